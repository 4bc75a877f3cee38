core_sources += files(
  'constants.f90',
  'cpu_level.c',
  'geometry.f90',
  'host.c',
  'host.f90',
  'instruction_set.f90',
  'kinds.f90',
  'status.f90',
  'words.f90',
)
kernel_sources += files('random_isa.f90', 'vector_math_isa.f90')
core_sources += files('packed_state.f90')
