# Containers often run as root, and on fewer cores than these tests have ranks.
mpi_test_environment = {
  'OMPI_ALLOW_RUN_AS_ROOT': '1',
  'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1',
  'OMPI_MCA_rmaps_base_oversubscribe': '1',
  'PRTE_MCA_rmaps_default_mapping_policy': ':oversubscribe',
  'OMPI_MCA_mpi_yield_when_idle': '1',
  'OMPI_MCA_orte_execute_quiet': '1', # Open MPI 4.1's mpirun may crash as it reports an abort
}

mpirun = find_program('mpirun', 'mpiexec', required: false)
if have_mpi and mpirun.found()
  launch_environment = lua_test_environment + mpi_test_environment + {
    'TJSIM_MPIRUN': mpirun.full_path(),
    'OMP_NUM_THREADS': '1',
    'ASAN_OPTIONS': 'detect_leaks=0', # MPI never frees all that it allocates
  }
  test(
    'ranks',
    tjsim,
    args: files('test_ranks.lua'),
    depends: mpi_module,
    env: launch_environment,
    protocol: 'tap',
    suite: 'mpi',
    timeout: 900,
  )
  test(
    'host_communicator',
    mpirun,
    args: ['-n', '3', executable('host', 'host.c', dependencies: [tjsim_dep, mpi])],
    depends: mpi_module,
    env: launch_environment,
    suite: 'mpi',
    timeout: 120,
  )
endif
