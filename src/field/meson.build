engine_sources += files(
  'beyond.c',
  'bounds.c',
  'decompose.c',
  'derivative.c',
  'evaluate.c',
  'expand.c',
  'field.c',
  'fingerprint.c',
  'graph.c',
  'in_time.c',
  'interval.c',
  'limit.c',
  'parse.c',
  'point.c',
  'rewrite.c',
  'steps.c',
  'substitute.c',
  'tape.c',
  'terms.c',
  'vector_math.c',
  'vectorised.c',
  'walk.c',
)

vector_math = get_option('vector_math').require(
  host_machine.cpu_family() == 'x86_64',
  error_message: 'vector_math needs an x86-64 machine',
)
mvec = cc.find_library('mvec', required: vector_math)
engine_deps += mvec
config.set10('TJ_HAVE_VECTOR_MATH', mvec.found())
config.set10(
  'TJ_HAVE_VECTOR_TAN',
  mvec.found() and cc.has_function('_ZGVdN4v_tan', dependencies: mvec),
)
