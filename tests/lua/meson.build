lua_tests = [
  'tracing',
  'calls',
  'command',
  'command_mpi',
  'definitions',
  'flag_fuzz',
  'launchers',
  'messages',
  'objects',
  'prompt',
  'script_files',
  'paper',
  'awkward',
  'answers',
  'features',
  'corrected',
  'order',
  'adapt',
  'unresolved',
  'honesty',
  'studies',
  'effective',
  'results',
  'laws',
  'lines',
  'laws_in_time',
  'steps',
  'long_runs',
  'moving',
  'images',
  'series',
  'arrays',
  'drawings',
  'drawings_random',
  'coupling',
  'file_fuzz',
  'posedness',
  'contacts',
  'probes',
  'jobs',
]

if is_variable('tjsim')
  lua_test_environment = {
    'LUA_PATH': meson.current_source_dir() / 'support' / '?.lua',
    'TJSIM': tjsim.full_path(),
    'TJSIM_LIBEDIT': libedit.found().to_string(),
    'TJSIM_SOURCE': meson.project_source_root(),
  }

  foreach name : lua_tests
    test(
      name,
      tjsim,
      args: files('test_' + name + '.lua'),
      env: lua_test_environment,
      depends: have_mpi ? [mpi_module] : [],
      protocol: 'tap',
      suite: 'lua',
      timeout: 600,
    )
  endforeach
endif
