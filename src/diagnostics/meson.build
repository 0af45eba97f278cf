diagnostics_sources = files(
  'columns.c',
  'exact_sum.c',
  'history.c',
  'measure.c',
  'probe.c',
  'tally.c',
)
