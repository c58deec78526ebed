cmocka = dependency('cmocka', required: false)
sanitized = get_option('b_sanitize') != 'none'

if cmocka.found()
  subdir('unit')
else
  message('Without cmocka, the tests in C are skipped.')
endif
subdir('lua')
subdir('mpi')
subdir('bench')
subdir('files')
if cmocka.found()
  subdir('robust')
endif
subdir('project')
subdir('install')
