project('coppice', 'c', version: '0.1.0', meson_version: '>= 1.0.0',
        default_options: ['c_std=gnu11', 'optimization=2', 'debug=true', 'warning_level=2',
                          'libdir=lib', 'pkgconfig.relocatable=true'])

cc = meson.get_compiler('c')
root = include_directories('.')

# Same bits everywhere: the compiler never fuses a multiply and an add on its own.
kernel_args = ['-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']
if get_option('simd') != 'portable'
  kernel_args += cc.first_supported_argument('-march=native', '-mcpu=native')
endif
kernel_args += {'native': [], 'portable': ['-DCOP_LANES=2'],
                'scalar': ['-DCOP_LANES=1']}[get_option('simd')]
add_project_arguments(kernel_args, '-D_GNU_SOURCE', '-Wshadow', '-Wstrict-prototypes',
                      '-DCOP_VERSION="@0@"'.format(meson.project_version()), language: 'c')

m = cc.find_library('m')
openmp = dependency('openmp')
threads = dependency('threads')
subdir('dependencies')
png = dependency('libpng')
xxhash = dependency('libxxhash')
cjson = dependency('libcjson')

# Installed programs, users' included, remember the libraries that lie outside the system's folders.
foreach library : [p4est, png, xxhash, cjson]
  directory = library.get_variable(pkgconfig: 'libdir', default_value: '/usr/lib')
  if not directory.startswith('/usr/lib') and directory not in library_dirs
    library_dirs += directory
  endif
endforeach

subdir('base')
subdir('physics')
subdir('integrators')
subdir('amr')
subdir('problems')
subdir('src')
coppice = executable('coppice', 'src/main.c', dependencies: program, install: true,
                     install_rpath: ':'.join(library_dirs))
subdir('tests')

# Built on request, as in `ninja -C build bubble`. The linters take their flags from here.
foreach example : [
  'bubble',
  'isothermal',
  'vorticity',
]
  executable(example, 'docs/examples' / example + '.c', include_directories: 'src',
             dependencies: program, build_by_default: false)
endforeach

install_headers('src/coppice.h', subdir: 'coppice')
install_headers(
  'base/boundary.h',
  'base/box.h',
  'base/error.h',
  'base/field.h',
  'base/geometry.h',
  'base/parameter.h',
  'base/sizes.h',
  'base/vec.h',
  'integrators/block.h',
  'integrators/kernels.h',
  'integrators/step.h',
  'integrators/weno.h',
  'physics/source.h',
  'physics/system.h',
  'problems/problem.h',
  subdir: 'coppice', preserve_path: true)
install_subdir('integrators/kernel', install_dir: get_option('includedir') / 'coppice/integrators')
install_data(problem_inputs, install_dir: get_option('datadir') / 'coppice/problems')
install_subdir('docs', strip_directory: true, exclude_files: 'coppice.1',
               install_dir: get_option('datadir') / 'doc/coppice')
install_man('docs/coppice.1')

rpath_args = []
foreach directory : library_dirs
  rpath_args += '-Wl,-rpath,' + directory
endforeach
import('pkgconfig').generate(
  libcoppice, description: 'Fourth-order hydrodynamics on an adaptive mesh', subdirs: 'coppice',
  libraries: rpath_args, extra_cflags: kernel_args,
  variables: {'problemsdir': '${prefix}' / get_option('datadir') / 'coppice/problems'})
