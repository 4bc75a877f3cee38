core_sources += files('engine.f90', 'receptor_tiles.f90')
subdir('plume')
