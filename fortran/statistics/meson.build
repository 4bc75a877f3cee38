core_sources += files('averager.f90', 'exposure.f90', 'footprint.f90', 'highest.f90')
