core_sources += files(
  'case.f90',
  'field_checks.f90',
  'particle_settings.f90',
  'puff_settings.f90',
  'removal.f90',
  'schemes.f90',
  'setting.f90',
  'source.f90',
  'species.f90',
  'split_settings.f90',
  'steps.f90',
)
