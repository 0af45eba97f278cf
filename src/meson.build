subdir('input')
subdir('sim')
subdir('diagnostics')
subdir('io')

program_sources = files(
  'begin.c',
  'command.c',
  'loop.c',
  'machine.c',
  'output.c',
  'output_times.c',
  'prepare.c',
  'program.c',
  'progress.c',
  'resume.c',
  'stop.c',
)

program_dependencies = [base, physics, integrators, systems, amr, problems, hdf5, png, xxhash,
                        cjson, threads]

# Everything but main(): the program and the unit tests link against this.
libcoppice = static_library('coppice', program_sources, input_sources, sim_sources,
                            diagnostics_sources, io_sources, dependencies: program_dependencies,
                            install: true)
program = declare_dependency(link_with: libcoppice, dependencies: program_dependencies)
