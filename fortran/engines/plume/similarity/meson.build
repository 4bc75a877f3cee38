core_sources += files('plume.f90', 'receptor_kinds.f90')
kernel_sources += files('air_isa.f90')
kernel_sources += files('images_isa.f90', 'forms_isa.f90', 'sections_isa.f90', 'kernel_isa.f90')
engine_sources += files('engine.f90')
