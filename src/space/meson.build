engine_sources += files(
  'cell.c',
  'elements.c',
  'immersed.c',
  'kinds.c',
  'known.c',
  'numbering.c',
  'patch.c',
  'pins.c',
  'quadrature.c',
  'ranks.c',
  'space.c',
  'sweep.c',
  'ties.c',
  'trace.c',
)

engine_deps += dependency('openblas', 'lapack')
