sim_sources = files(
  'advance.c',
  'arrays.c',
  'cautions.c',
  'cell_formulas.c',
  'criteria.c',
  'fault.c',
  'operations.c',
  'regions.c',
  'sample.c',
  'scales.c',
  'signals.c',
  'simulation.c',
)
