core_sources += files('averager.f90', 'exposure.f90', 'footprint.f90', 'highest.f90')
core_sources += files('averager_state.f90')
