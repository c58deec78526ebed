lua = dependency('lua5.4', 'lua54', 'lua', version: ['>=5.4', '<5.5'], required: false)
if not lua.found()
  lua = dependency('lua-5.4', version: ['>=5.4', '<5.5'], default_options: ['default_library=static'])
endif
lua_headers = lua.partial_dependency(compile_args: true, includes: true)

# The embedded scripts become C strings. Meson configures again whenever a file that it has read changes.
c_string_escapes = [['\\', '\\\\'], ['"', '\\"'], ['?', '\\?'], ['\n', '\\n']]
embedded_texts = ''
foreach name : ['arguments', 'parameters', 'source']
  text = fs.read('embedded' / name + '.lua')
  foreach escape : c_string_escapes
    text = text.replace(escape[0], escape[1])
  endforeach
  embedded_texts += '{"' + name + '", "' + text + '"},'
endforeach
configure_file(output: 'embedded_texts.h', configuration: {'TJ_EMBEDDED_TEXTS': embedded_texts})

subdir('trace')

iconv = dependency('iconv')

bindings = static_library(
  'tjsim-bindings',
  files(
    'boundary.c',
    'call.c',
    'cell.c',
    'conductances.c',
    'context.c',
    'corners.c',
    'data.c',
  'drawing.c',
    'image.c',
    'interface.c',
    'law.c',
  'mesh.c',
    'message.c',
    'module.c',
    'object.c',
    'options.c',
    'embedded.c',
    'penalty.c',
    'place.c',
    'probe.c',
    'problem.c',
    'profile.c',
    'result.c',
    'shape.c',
    'signature.c',
    'solution.c',
    'solver.c',
    'space.c',
    'spec.c',
    'store.c',
    'study.c',
    'table.c',
    'value.c',
  ),
  trace_sources,
  include_directories: engine_includes,
  dependencies: [lua_headers, iconv],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
bindings_deps = [tjsim_dep, iconv, cc.find_library('m', required: false)]

libtjsim_lua = library(
  'tjsim-lua',
  link_whole: bindings,
  dependencies: [bindings_deps, lua],
  soversion: soversion,
  install: true,
  install_rpath: origin,
)
tjsim_lua_dep = declare_dependency(link_with: libtjsim_lua, dependencies: [tjsim_dep, lua])

# This takes Lua's functions from the interpreter that loads it. It stays loaded after lua_close,
# because OpenMP's idle threads outlive the state.
tjsim_module = shared_module(
  'tjsim',
  link_whole: bindings,
  dependencies: bindings_deps,
  link_args: cc.get_supported_link_arguments('-Wl,-z,nodelete'),
  name_prefix: '',
  name_suffix: 'so',
  install: true,
  install_dir: get_option('libdir') / 'lua' / '5.4',
  install_rpath: origin / '..' / '..',
)

install_data('definitions/tjsim.lua', install_dir: get_option('datadir') / 'tjsim' / 'luals')
