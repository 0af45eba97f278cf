io_sources = files(
  'file.c',
  'h5.c',
  'picture.c',
  'picture_canvas.c',
  'picture_font.c',
  'picture_raster.c',
  'snapshot.c',
  'snapshot_fields.c',
  'snapshot_header.c',
  'snapshot_tree.c',
  'xdmf.c',
)
