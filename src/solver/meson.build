engine_sources += files(
  'islands.c',
  'level.c',
  'remainder.c',
  'review.c',
  'solve.c',
  'solver.c',
  'steps.c',
)
