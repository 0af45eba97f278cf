diagnostics_sources = files(
  'exact_sum.c',
  'history.c',
  'measure.c',
  'tally.c',
)
