# Linked with the static library, so that the one file can be copied next to AUSTAL2000.
executable(
  'vdisp',
  files('cases.f90', 'listing.f90', 'main.f90', 'site.f90', 'text.f90'),
  fortran_args: fortran_flags,
  dependencies: pyplume_dep,
  link_language: 'fortran',
  install: true,
)
