engine_sources += files('status_out.f90')
f2py_sources += files('python_weather_hour.f90')
f2cmap = files('f2cmap')
f2py_sources += files(
  'python_boundary_layer_classes.f90',
  'python_boundary_layer_scales.f90',
  'python_boundary_layer_sky.f90',
)
