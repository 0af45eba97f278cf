# MPI, p4est and HDF5, of which a cluster has several that do not go together.
# Sets mpi, p4est, hdf5 and library_dirs.

fs = import('fs')
locate = ['sh', files('locate')]
search_path = ':'.join(get_option('pkg_config_path'))
search_env = search_path == '' ? {} : {'PKG_CONFIG_PATH': search_path}
library_dirs = []
origins = {}

# A compiler wrapper, such as mpicc or Cray's cc, may bring either with it.
mpi_family = ''
foreach name, trial : {
  'MPI': '#include <mpi.h>\nint main(void) { return MPI_Finalize(); }',
  'HDF5': '#include <hdf5.h>\nint main(void) { return H5open(); }',
}
  compile_args = []
  link_args = []
  origin = ' '.join(cc.cmd_array())
  if not cc.links(trial, name: name + ' from the compiler itself')
    found = run_command(locate, name.to_lower(), mpi_family, env: search_env, check: false)
    if found.returncode() != 0
      error('@0@ was not found: @1@'.format(name, found.stderr().strip()))
    endif
    lines = found.stdout().strip().split('\n')
    origin = lines[0]
    foreach flag : lines
      if flag.startswith('-I') or flag.startswith('-D')
        compile_args += flag
      elif flag != origin
        link_args += flag
      endif
      if flag.startswith('-L') and not flag.startswith('-L/usr/lib')
        library_dirs += flag.substring(2)
        link_args += '-Wl,-rpath,' + flag.substring(2)
      endif
    endforeach
  endif
  origins += {name: origin}
  set_variable(name.to_lower(), declare_dependency(compile_args: compile_args, link_args: link_args))
  if name == 'MPI'
    mpi_family = cc.has_header_symbol('mpi.h', 'OPEN_MPI', dependencies: mpi) ? 'openmpi' : 'mpich'
  endif
endforeach

# GCC takes MPICH's MPI_STATUSES_IGNORE for an array without room.
if mpi_family == 'mpich' and cc.get_id() == 'gcc'
  mpi = declare_dependency(dependencies: mpi, compile_args: '-Wno-stringop-overflow')
endif

# p4est 2.2 has no pkg-config file. The one from a CMake build does not work, but shows the prefix.
p4est_prefix = get_option('p4est_prefix')
p4est = dependency(p4est_prefix == '' ? 'p4est' : '', method: 'pkg-config', required: false)
if p4est.found()
  origins += {'p4est': p4est.get_variable(pkgconfig: 'pcfiledir') / 'p4est.pc'}
else
  if p4est_prefix == ''
    p4est_prefix = run_command(locate, 'p4est', env: search_env, check: false).stdout().strip()
  endif
  p4est_args = []
  p4est_dirs = []
  if p4est_prefix != ''
    # A prefix may hold the libraries alone, if the compiler knows the headers.
    holds_p4est = false
    foreach file : ['include/p8est.h', 'lib/libp4est.so', 'lib/libp4est.a', 'lib64/libp4est.so',
                    'lib64/libp4est.a']
      holds_p4est = holds_p4est or fs.exists(p4est_prefix / file)
    endforeach
    if not holds_p4est
      error('p4est was not found: there is no ' + p4est_prefix / 'include/p8est.h')
    endif
    p4est_args = ['-isystem' + p4est_prefix / 'include']
    foreach directory : [p4est_prefix / 'lib', p4est_prefix / 'lib64']
      p4est_dirs += fs.is_dir(directory) ? [directory] : []
    endforeach
  elif not cc.has_header('p8est.h', dependencies: mpi)
    error('p4est was not found; say where it is installed with -Dp4est_prefix=DIRECTORY')
  endif
  p4est = declare_dependency(compile_args: p4est_args,
                             dependencies: [cc.find_library('p4est', dirs: p4est_dirs),
                                            cc.find_library('sc', dirs: p4est_dirs)])
  library_dirs += p4est_dirs
  origins += {'p4est': p4est_prefix == '' ? 'the compiler\'s own folders' : p4est_prefix}
endif

taken = 'MPI from @0@, p4est from @1@ and HDF5 from @2@'.format(origins['MPI'], origins['p4est'],
                                                               origins['HDF5'])
if not cc.has_header_symbol('p4est_config.h', 'P4EST_ENABLE_MPI', dependencies: [p4est, mpi])
  error('p4est from @0@ was built without MPI. '.format(origins['p4est']) +
        'Build it with --enable-mpi, or with CMake -DSC_ENABLE_MPI=ON')
endif

# A static p4est does not say what it needs, but its header does.
probe = files('probe.c')
if not cc.links(probe, dependencies: [mpi, p4est, hdf5, m], name: 'MPI, p4est and HDF5')
  foreach macro, name : {'SC_HAVE_ZLIB': 'z', 'SC_HAVE_JSON': 'jansson'}
    if cc.has_header_symbol('sc_config.h', macro, dependencies: [p4est, mpi])
      needed = cc.find_library(name, dirs: library_dirs, required: false)
      if not needed.found()
        error('p4est from @0@ needs lib@1@, which was not found'.format(origins['p4est'], name))
      endif
      p4est = declare_dependency(dependencies: [p4est, needed])
    endif
  endforeach
  if not cc.links(probe, dependencies: [mpi, p4est, hdf5, m], name: 'the same with p4est\'s needs')
    error(taken + ' do not link together. Were they built with the same MPI?')
  endif
endif

versions = ['unchecked', 'unchecked', 'unchecked']
if meson.can_run_host_binaries()
  rpaths = []
  foreach directory : library_dirs
    rpaths += '-Wl,-rpath,' + directory
  endforeach
  trial = cc.run(probe, args: rpaths, dependencies: [mpi, p4est, hdf5, m], name: 'one MPI in all')
  if trial.returncode() == 3
    error('@0@ do not go together: @1@. Build them with the same MPI'.format(taken, trial.stderr()))
  elif trial.returncode() == 0
    versions = trial.stdout().replace('\t', ' ').split('\n')
  else
    warning('A program with @0@ does not run here: @1@'.format(taken, trial.stderr()))
  endif
endif
summary({'MPI': '@0@, from @1@'.format(versions[0], origins['MPI']),
         'p4est': '@0@, from @1@'.format(versions[1], origins['p4est']),
         'HDF5': '@0@, from @1@'.format(versions[2], origins['HDF5'])}, section: 'Libraries')
