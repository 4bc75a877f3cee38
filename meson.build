project(
  'pyplume',
  'fortran',
  'c',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'fortran_std=f2018', 'b_staticpic=true'],
)

# A build installs either the Python package or the library. A subproject is linked into its
# parent's programs, and installs nothing.
for_python = get_option('python') and not meson.is_subproject()
install_library = not get_option('python') and not meson.is_subproject()

subdir('fortran')
if for_python
  subdir('python')
elif install_library
  subdir('fortran/library')
  subdir('fortran/vdisp')
endif
