core_sources += files('plume.f90', 'plume_maker.f90')
kernel_sources += files(
  'gaussian_isa.f90',
  'tiles_isa.f90',
  'point_kernel_isa.f90',
  'area_nodes_isa.f90',
  'area_kernel_isa.f90',
  'low_wind_kernel_isa.f90',
  'kernel_isa.f90',
)
engine_sources += files('engine.f90')
subdir('similarity')
