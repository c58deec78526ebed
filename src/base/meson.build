engine_sources += files(
  'communicator.c',
  'consensus.c',
  'gauss.c',
  'lapack.c',
  'launcher.c',
  'library.c',
  'machine.c',
  'memory.c',
  'mpi_module.c',
  'sign_change.c',
  'status.c',
  'task.c',
  'threads.c',
)

# LAPACK is loaded by the first immersed cell.
lapack = dependency('openblas', 'lapack', method: 'pkg-config')
config.set_quoted(
  'TJ_LAPACK_SONAME',
  library_file.format(
    lapack.get_variable(pkgconfig: 'libdir'),
    lapack.name(),
    lapack.name() == 'openblas' ? 0 : 3,
  ),
)
