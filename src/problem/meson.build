engine_sources += files(
  'check.c',
  'conditions.c',
  'datum.c',
  'derive.c',
  'model.c',
  'names.c',
  'problem.c',
)
