engine_sources += files(
  'check.c',
  'compare.c',
  'conditions.c',
  'datum.c',
  'derive.c',
  'heat.c',
  'law.c',
  'model.c',
  'names.c',
  'power.c',
  'problem.c',
  'traits.c',
)
