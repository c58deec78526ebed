unit_tests = [
  'assembly',
  'bases',
  'coarsening',
  'cut_awkward',
  'cut_outlines',
  'cut_random',
  'immersed',
  'shapes',
  'singular',
  'linear',
  'factor',
  'slices',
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

host_deps = [tjsim_lua_dep, cmocka, dependency('threads')]
test_lua_host = executable('test_lua_host', 'test_lua_host.c', dependencies: host_deps)
test('lua_host', test_lua_host, suite: 'unit', timeout: 600)
