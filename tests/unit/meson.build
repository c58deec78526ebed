unit_tests = [
  'coarsening',
  'cut_random',
  'linear',
  'field',
  'field_operations',
  'field_split',
]

foreach name : unit_tests
  test(
    name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: [engine_dep, cmocka]),
    suite: 'unit',
    timeout: 600,
  )
endforeach

test(
  'trace',
  executable('test_trace', 'test_trace.c', trace_sources, dependencies: [engine_dep, cmocka, lua]),
  suite: 'unit',
  timeout: 600,
)
