core_sources += files('weighting.f90')
kernel_sources += files('relaxation_isa.f90', 'smoothing_isa.f90', 'upwind_isa.f90')
kernel_sources += files('weighting_isa.f90')
engine_sources += files(
  'analysis.f90',
  'ascent.f90',
  'boundary_layer.f90',
  'cell_air.f90',
  'continuity.f90',
  'diagnosis.f90',
  'domain.f90',
  'extrapolation.f90',
  'kernels.f90',
  'land_layer.f90',
  'multigrid.f90',
  'observations.f90',
  'observed_winds.f90',
  'relief.f90',
  'settings.f90',
  'stratification.f90',
  'temperature.f90',
  'terrain_effects.f90',
  'water_layer.f90',
  'weather_model.f90',
)
