engine_sources += files(
  'convergence.c',
  'effective.c',
  'evolve.c',
  'refine.c',
  'transient.c',
)
