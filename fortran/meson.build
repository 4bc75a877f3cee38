fs = import('fs')
fc = meson.get_compiler('fortran')
openmp = dependency('openmp', language: 'fortran')

# -frecursive keeps local arrays off static storage, so that models can run side by side.
fortran_flags = fc.get_supported_arguments('-frecursive', '-fno-trapping-math', '-fno-math-errno')
if get_option('checks')
  fortran_flags += '-fcheck=bounds,do,mem,pointer'
endif

# Each folder adds its files to these lists.
core_sources = files()    # schemes and types: compiled once
engine_sources = files()  # whatever calls a kernel
f2py_sources = files()    # external procedures, wrapped for Python
subdir('base')
subdir('weather')
subdir('physics')
subdir('engines')
subdir('statistics')
subdir('api')

core = static_library('pyplume_core', core_sources, fortran_args: fortran_flags, dependencies: openmp)

libpyplume = static_library(
  'pyplume',
  engine_sources,
  fortran_args: fortran_flags,
  link_whole: core,
  dependencies: openmp,
)
pyplume_dep = declare_dependency(link_with: libpyplume, dependencies: openmp)
