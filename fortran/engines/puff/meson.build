core_sources += files(
  'birth.f90',
  'growth.f90',
  'layers.f90',
  'lid.f90',
  'merging.f90',
  'profiles.f90',
  'puff.f90',
  'rules.f90',
  'splitting.f90',
  'stretching.f90',
  'sweep.f90',
)
kernel_sources += files('section_isa.f90', 'footprint_isa.f90', 'kernel_isa.f90')
engine_sources += files('engine.f90', 'losses.f90', 'motion.f90', 'profile_growth.f90', 'trail.f90')
engine_sources += files('state.f90')
