engine_sources += files('communicator.c', 'machine.c', 'memory.c', 'mpi_module.c', 'status.c', 'task.c')
engine_sources += files('library.c')
