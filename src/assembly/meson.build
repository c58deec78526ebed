engine_sources += files(
  'assembly.c',
  'edges.c',
  'facets.c',
  'load.c',
  'matrix.c',
  'plain.c',
  'spans.c',
  'volume.c',
)
