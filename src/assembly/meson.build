engine_sources += files(
  'assembly.c',
  'bilinear.c',
  'correction.c',
  'edges.c',
  'facets.c',
  'load.c',
  'matrix.c',
  'patch_load.c',
  'plain.c',
  'plain_row.c',
  'spans.c',
  'volume.c',
)
