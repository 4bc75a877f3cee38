core_sources += files('constants.f90', 'kinds.f90', 'status.f90')
