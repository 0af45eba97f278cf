project('coppice', 'c', version: '0.1.0', meson_version: '>= 1.0.0',
        default_options: ['c_std=gnu11', 'optimization=2', 'debug=true', 'warning_level=2'])

cc = meson.get_compiler('c')
root = include_directories('.')

# Same bits everywhere: the compiler never fuses a multiply and an add on its own.
kernel_args = ['-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']
if get_option('simd') == 'native'
  kernel_args += cc.first_supported_argument('-march=native', '-mcpu=native')
endif
add_project_arguments(kernel_args, '-D_GNU_SOURCE', '-Wshadow', '-Wstrict-prototypes',
                      '-DCOP_VERSION="@0@"'.format(meson.project_version()), language: 'c')

m = cc.find_library('m')
mpi = dependency('mpi', language: 'c')
openmp = dependency('openmp')
p4est = dependency('p4est', required: false)
if not p4est.found()
  p4est = [cc.find_library('p4est'), cc.find_library('sc')]
endif
hdf5 = dependency('hdf5-openmpi', 'hdf5-mpich', 'hdf5')
if not cc.has_header_symbol('H5pubconf.h', 'H5_HAVE_PARALLEL', dependencies: [hdf5, mpi])
  error('coppice needs a parallel build of HDF5')
endif
inih = dependency('inih')
muparser = dependency('muparser')
png = dependency('libpng')
xxhash = dependency('libxxhash')
cjson = dependency('libcjson')

subdir('base')
subdir('physics')
subdir('integrators')
subdir('amr')
subdir('problems')
subdir('src')
coppice = executable('coppice', 'src/main.c', dependencies: program)
subdir('tests')
