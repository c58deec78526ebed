config.set10('TJ_HAVE_MPI', false)
