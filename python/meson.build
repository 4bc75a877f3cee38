py = import('python').find_installation(pure: false)

numpy_includes = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().split('\n')

wrapper = custom_target(
  'f2py',
  input: f2py_sources,
  output: '_coremodule.c',
  depend_files: f2cmap,
  command: [
    py, '-m', 'numpy.f2py', '@INPUT@', '-m', '_core', '--lower', '--quiet',
    '--f2cmap', f2cmap, '--skip-empty-wrappers', '--build-dir', '@OUTDIR@',
  ],
)

# The C only passes arguments on, and is slow to optimise.
py.extension_module(
  '_core',
  [wrapper, f2py_sources, configure_file(input: numpy_includes[1] / 'fortranobject.c', output: 'fortranobject.c', copy: true)],
  c_args: ['-O0', '-I' + numpy_includes[0], '-I' + numpy_includes[1]],
  fortran_args: fortran_flags,
  dependencies: pyplume_dep,
  link_language: 'fortran',
  install: true,
  subdir: 'pyplume',
)

install_subdir(
  'pyplume',
  install_dir: py.get_install_dir(),
  install_tag: 'python-runtime',
  exclude_directories: run_command(
    py, '-c',
    'import pathlib; print(*(p.relative_to("pyplume") for p in pathlib.Path("pyplume").rglob("__pycache__")))',
    check: true,
  ).stdout().split(),
)
install_subdir(
  meson.project_source_root() / 'data' / 'examples',
  install_dir: py.get_install_dir() / 'pyplume',
  install_tag: 'python-runtime',
)
