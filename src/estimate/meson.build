engine_sources += files(
  'accuracy.c',
  'adapt.c',
  'grading.c',
  'indicators.c',
  'marking.c',
  'measures.c',
  'misfit.c',
  'start.c',
  'trial.c',
)
