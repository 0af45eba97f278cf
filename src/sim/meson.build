sim_sources = files(
  'advance.c',
  'criteria.c',
  'estimate.c',
  'refine.c',
  'sample.c',
  'simulation.c',
  'step.c',
  'stepper.c',
  'survey.c',
)
