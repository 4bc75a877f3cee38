project(
  'pyplume',
  'fortran',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'fortran_std=f2018', 'b_staticpic=true'],
)

subdir('fortran')
if get_option('python')
  subdir('python')
endif
