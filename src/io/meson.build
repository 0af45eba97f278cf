io_sources = files(
  'file.c',
  'h5.c',
)
