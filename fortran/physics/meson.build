core_sources += files(
  'building_wake.f90',
  'rise/briggs.f90',
  'rise/path.f90',
  'rise/schemes.f90',
  'rise/schulman_scire.f90',
  'sigma/curves.f90',
  'sigma/mcelroy_pooler.f90',
  'sigma/pasquill_gifford.f90',
  'sigma/schemes.f90',
  'sigma/table.f90',
)
