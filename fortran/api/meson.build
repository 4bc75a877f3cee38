engine_sources += files('status_out.f90')
f2py_sources += files('python_weather_hour.f90')
f2cmap = files('f2cmap')
f2py_sources += files(
  'python_boundary_layer_classes.f90',
  'python_boundary_layer_scales.f90',
  'python_boundary_layer_series.f90',
  'python_boundary_layer_sky.f90',
)
engine_sources += files('averager_handle.f90', 'handles.f90', 'model.f90')
f2py_sources += files('python_model.f90', 'python_runtime.f90', 'python_statistics.f90')
f2py_sources += files('python_model_field.f90')
f2py_sources += files('python_state.f90', 'python_terrain.f90')
engine_sources += files('exposure_handle.f90')
f2py_sources += files('python_accident.f90')
f2py_sources += files('python_presets.f90', 'python_rise.f90', 'python_surroundings.f90')
engine_sources += files('state_handle.f90', 'wind_model.f90')
f2py_sources += files('python_windfield.f90')
engine_sources += files(
  'c_binding.f90',
  'f77_double.f90',
  'f77_handles.f90',
  'f77_single.f90',
  'objects/average_object.f90',
  'objects/calls.f90',
  'objects/dispersion_object.f90',
  'objects/engine_needs.f90',
  'objects/formulas.f90',
  'objects/named_field.f90',
  'objects/named_value.f90',
  'objects/object.f90',
  'objects/ordinary_weather.f90',
  'objects/setting_limits.f90',
  'objects/wind_object.f90',
  'plain_callers.f90',
  'pyplume.f90',
)
