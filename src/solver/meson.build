engine_sources += files(
  'islands.c',
  'level.c',
  'review.c',
  'solve.c',
  'solver.c',
)
