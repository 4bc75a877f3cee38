core_sources += files('cells.f90', 'column.f90', 'losses.f90', 'swarm.f90')
kernel_sources += files('walk_isa.f90', 'spread_isa.f90')
engine_sources += files('engine.f90', 'ensemble.f90', 'ledger.f90', 'release.f90', 'scene.f90')
