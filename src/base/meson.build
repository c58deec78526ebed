engine_sources += files('machine.c', 'memory.c', 'status.c', 'task.c')
engine_sources += files('library.c')
