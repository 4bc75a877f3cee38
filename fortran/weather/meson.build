core_sources += files('hour.f90')
