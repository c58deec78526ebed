cmocka = dependency('cmocka', required: get_option('tests'))
sanitized = get_option('b_sanitize') != 'none'

if cmocka.found()
  subdir('unit')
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
