engine_sources += files('matrix.c')

# hypre ships no pkg-config file, and distributions differ on where its headers lie.
mpi = dependency('mpi', language: 'c', required: get_option('mpi'))
hypre = cc.find_library('HYPRE', required: get_option('mpi'))
have_mpi = mpi.found() and hypre.found()
if have_mpi and not cc.has_header('HYPRE.h', dependencies: mpi)
  have_mpi = cc.has_header('hypre/HYPRE.h', dependencies: mpi, required: get_option('mpi'))
  hypre = declare_dependency(dependencies: hypre, compile_args: '-isystem/usr/include/hypre')
endif
config.set10('TJ_HAVE_MPI', have_mpi)
if have_mpi
  subdir('mpi')
endif
