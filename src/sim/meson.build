sim_sources = files(
  'advance.c',
  'cautions.c',
  'criteria.c',
  'fault.c',
  'operations.c',
  'regions.c',
  'sample.c',
  'scales.c',
  'signals.c',
  'simulation.c',
)
