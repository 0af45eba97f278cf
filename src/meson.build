subdir('systems')
subdir('input')
subdir('sim')
subdir('io')

program_sources = files(
  'begin.c',
  'command.c',
  'loop.c',
  'machine.c',
  'output.c',
  'program.c',
  'progress.c',
  'schedule.c',
  'stop.c',
)

program_dependencies = [base, physics, integrators, systems, amr, problems, hdf5, inih, muparser, png,
                        xxhash, cjson]

# Everything but main(): the program and the unit tests link against this.
program = declare_dependency(
  link_with: static_library('program', program_sources, input_sources, sim_sources, io_sources,
                            dependencies: program_dependencies),
  dependencies: program_dependencies)
