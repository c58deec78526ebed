public_includes = include_directories('../include')
engine_includes = [public_includes, include_directories('.')]

config = configuration_data()
config.set_quoted('TJ_VERSION', meson.project_version())

engine_sources = []
engine_deps = [
  cc.find_library('m', required: false),
  dependency('dl'),
  dependency('openmp', required: get_option('openmp')),
]

# A layer includes only those before it. Each adds to the sources, dependencies and configuration.
foreach layer : [
  'base',
  'linear',
  'field',
  'shape',
  'problem',
  'interface',
  'space',
  'assembly',
  'solution',
  'solver',
  'output',
  'study',
]
  subdir(layer)
endforeach

configure_file(output: 'config.h', configuration: config)

# Unit tests link this archive, in which the internal names can be reached.
engine = static_library(
  'tjsim-engine',
  engine_sources,
  include_directories: engine_includes,
  dependencies: engine_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
engine_dep = declare_dependency(
  link_with: engine,
  include_directories: engine_includes,
  dependencies: engine_deps,
)

libtjsim = library(
  'tjsim',
  link_whole: engine,
  dependencies: engine_deps,
  version: meson.project_version(),
  install: true,
)
tjsim_dep = declare_dependency(link_with: libtjsim, include_directories: public_includes)

subdir('lua')
subdir('cli')
