fs = import('fs')
fc = meson.get_compiler('fortran')
# Every test that Meson 1.12 makes of flang fails, so its flags are stated outright.
flang = fc.get_id() == 'llvm-flang'
if flang
  openmp = declare_dependency(compile_args: '-fopenmp', link_args: '-fopenmp')
else
  openmp = dependency('openmp', language: 'fortran')
endif

# -frecursive keeps local arrays off static storage, so that models can run side by side.
# -fno-semantic-interposition lets public procedures be inlined in position-independent code.
fortran_flags = fc.get_supported_arguments(
  '-frecursive',
  '-fno-math-errno',
  '-fno-semantic-interposition',
  '-fno-trapping-math',
)
if flang
  fortran_flags += '-fwrapv'
elif get_option('checks')
  fortran_flags += '-fcheck=bounds,do,mem,pointer'
endif

# Each folder adds its files to these lists.
core_sources = files()    # schemes and types: compiled once
kernel_sources = files()  # hot loops, each after those it uses: compiled for each instruction set
engine_sources = files()  # whatever calls a kernel
f2py_sources = files()    # external procedures, wrapped for Python
subdir('base')
subdir('weather')
subdir('physics')
subdir('case')
subdir('windfield')
subdir('engines')
subdir('statistics')
subdir('api')

x86 = host_machine.cpu_family() == 'x86_64'
core = static_library(
  'pyplume_core',
  core_sources,
  c_args: x86 ? ['-DPYPLUME_X86_KERNELS'] : [],
  fortran_args: fortran_flags,
  dependencies: openmp,
)

# Other processors get four copies of the plain kernel and run the first. On x86 the plain one is
# scalar, so that it is an independent check of the others.
avx2_flags = ['-mavx2', '-mfma']
instruction_sets = {
  'plain': ['-fno-tree-vectorize'],
  'sse2': [],
  'avx2': avx2_flags,
  'avx512': avx2_flags + ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mprefer-vector-width=512'],
}
if flang
  instruction_sets += {
    'plain': ['-fno-vectorize', '-fno-slp-vectorize'],
    'avx2': ['-march=x86-64-v3'],
    'avx512': ['-march=x86-64-v4'],
  }
endif
# Loops over a tile's lanes must reach the vectoriser whole, and the vector maths must be inlined.
# -fwrapv is for the hash behind the random numbers.
kernel_flags = fortran_flags + fc.get_supported_arguments(
  '--param=max-inline-insns-auto=250',
  '--param=large-function-growth=5000',
  '--param=inline-unit-growth=1000',
  '-fno-inline-functions-called-once',
  '-fwrapv',
  '--param=max-completely-peel-times=4',
)

# The hot loops are joined into one file for each instruction set, because a compiler inlines only
# within a file. Module names end in the set's name in place of `_isa`.
hot_loops = ''
foreach file : kernel_sources
  hot_loops += fs.read(file)
endforeach
# A developer's build has one set, and the others are only its aliases.
tuned = get_option('tuned')
alias = '''module pyplume_kernels_@0@
   use pyplume_kernels_@1@
end module
'''
names = tuned == 'all' ? [] : [tuned]
foreach name, flags : instruction_sets
  names += name == tuned ? [] : [name]
endforeach
kernels = []
foreach name : names
  whole = tuned in ['all', name]
  kernels += static_library(
    'pyplume_' + name,
    configure_file(
      input: 'kernels.in',
      output: 'kernels_' + name + '.f90',
      configuration: {
        'HOT_LOOPS': whole ? hot_loops.replace('_isa', '_' + name) : alias.format(name, tuned),
      },
    ),
    fortran_args: kernel_flags + (x86 ? instruction_sets[name] : []),
    link_with: whole ? [core] : [core, kernels[0]],
  )
endforeach

libpyplume = static_library(
  'pyplume',
  engine_sources,
  fortran_args: fortran_flags + fc.get_supported_arguments('-fwrapv'),
  link_whole: [core, kernels],
  dependencies: openmp,
  install: install_library,
)
pyplume_dep = declare_dependency(
  link_with: libpyplume,
  include_directories: 'api',
  dependencies: openmp,
)
meson.override_dependency('pyplume', pyplume_dep)
