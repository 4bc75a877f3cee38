# What a build without Python installs, besides the static library.

export_list = '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'
shared = shared_library(
  'pyplume',
  link_whole: libpyplume,
  link_args: meson.get_compiler('c').get_supported_link_arguments(export_list),
  link_depends: 'exports.map',
  link_language: 'fortran',
  dependencies: openmp,
  version: meson.project_version(),
  install: true,
)

install_headers('../api/pyplume.h')

# Module files get a folder of their own, because pkg-config drops -I/usr/include and Fortran
# compilers do not look there. gfortran's pyplume.mod is complete; others refer to those it uses.
module_folders = []
foreach target : [libpyplume, core] + kernels
  module_folders += target.full_path() + '.p'
endforeach
meson.add_install_script(
  find_program('install_modules.py'),
  get_option('includedir') / 'pyplume',
  fc.get_id() == 'gcc' ? 'pyplume.mod' : 'pyplume*.mod',
  module_folders,
  install_tag: 'devel',
)

# What a C compiler must add to link the static library.
runtimes = []
if fc.get_id() == 'gcc'
  quadmath = fc.has_link_argument('-lquadmath') ? ['-lquadmath'] : []
  runtimes = ['-lgfortran', '-lgomp'] + quadmath + ['-lm']
endif
import('pkgconfig').generate(
  name: 'pyplume',
  description: 'Atmospheric dispersion: plume, puff and particle engines',
  libraries: ['-L${libdir}', '-lpyplume'],
  libraries_private: runtimes,
  subdirs: ['.', 'pyplume'],
)
