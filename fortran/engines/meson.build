core_sources += files('engine.f90', 'mass_balance.f90', 'receptor_tiles.f90')
subdir('plume')
subdir('puff')
kernel_sources += files('kernels_isa.f90')
