engine_sources += files(
  'errors.c',
  'field.c',
  'flows.c',
  'interpolate.c',
  'ledger.c',
  'places.c',
  'probe.c',
  'results.c',
  'solution.c',
  'totals.c',
  'view.c',
)
