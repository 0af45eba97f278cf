sim_sources = files(
  'advance.c',
  'criteria.c',
  'estimate.c',
  'fault.c',
  'refine.c',
  'sample.c',
  'signals.c',
  'simulation.c',
  'step.c',
  'stepper.c',
  'survey.c',
)
