libedit = dependency('libedit', required: get_option('libedit'))
configure_file(output: 'config.h', configuration: {'TJ_HAVE_LIBEDIT': libedit.found().to_int()})

embedded_texts = ''
foreach name : [
  'command',
  'flags',
  'help',
  'json',
  'lockstep',
  'prompt',
  'report',
  'script',
  'summary',
]
  text = fs.read('embedded' / name + '.lua')
  foreach escape : c_string_escapes
    text = text.replace(escape[0], escape[1])
  endforeach
  embedded_texts += '{"' + name + '", "' + text + '"},'
endforeach
configure_file(output: 'embedded_texts.h', configuration: {'TJ_EMBEDDED_TEXTS': embedded_texts})

# The bindings are linked in, which spares every start one shared library.
tjsim = executable(
  'tjsim',
  files('ending.c', 'heap.c', 'line.c', 'main.c', 'protect.c', 'streams.c'),
  include_directories: engine_includes,
  link_with: bindings,
  dependencies: [bindings_deps, lua, libedit, cc.find_library('dl', required: false)],
  export_dynamic: lua.type_name() == 'internal', # so that C modules find a Lua that is built in
  install: true,
  install_rpath: command_rpath,
)
