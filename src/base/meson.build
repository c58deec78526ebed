engine_sources += files(
  'communicator.c',
  'lapack.c',
  'library.c',
  'machine.c',
  'memory.c',
  'mpi_module.c',
  'status.c',
  'task.c',
)

# LAPACK is loaded by the first immersed cell.
lapack = dependency('openblas', 'lapack', method: 'pkg-config')
if host_machine.system() == 'darwin'
  lapack_soname = lapack.get_variable('libdir') / 'lib' + lapack.name() + '.dylib'
else
  lapack_soname = lapack.name() == 'openblas' ? 'libopenblas.so.0' : 'liblapack.so.3'
endif
config.set_quoted('TJ_LAPACK_SONAME', lapack_soname)
