install_subdir(
  meson.current_source_dir(),
  install_dir: get_option('datadir') / 'tjsim',
  exclude_directories: ['setup'],
  exclude_files: ['meson.build', 'microstructure.py', 'run', 'test', 'tjsim-dev-1.rockspec'],
)
