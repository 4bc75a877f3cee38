core_sources += files('averager.f90', 'highest.f90')
