core_sources += files('hour.f90', 'wind_profile.f90')
core_sources += files(
  'air.f90',
  'cloud_of_humidity.f90',
  'coriolis.f90',
  'energy_balance.f90',
  'mixing_gb3840.f90',
  'mixing_heat_budget.f90',
  'mixing_ta_luft.f90',
  'stability_gb3840.f90',
  'stability_golder.f90',
  'stability_klug_manier.f90',
  'stability_pasquill.f90',
  'stability_turner.f90',
  'sun.f90',
  'surface_fluxes.f90',
  'surface_layer.f90',
  'wind_vane.f90',
)
