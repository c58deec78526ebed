/* OpenBLAS starts a thread for each core as it loads, and they spin while they wait for work, on
 * the cores that the solve's own threads need. Only a large direct solve could use them. */
#include <dlfcn.h>
#include <stdlib.h>

#include "cli/cli.h"

enum { OPENBLAS_OWN_THREADS = 1 };

void stop_blas_threads(void)
{
    int (*kind_of_threads)(void) = dlsym(RTLD_DEFAULT, "openblas_get_parallel");
    void (*set_threads)(int) = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    /* What OpenBLAS itself calls before a fork. It starts its threads again if it is asked to. */
    int (*shut_down)(void) = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (getenv("OPENBLAS_NUM_THREADS") || !kind_of_threads || !set_threads || !shut_down ||
        kind_of_threads() != OPENBLAS_OWN_THREADS)
        return;
    set_threads(1);
    shut_down();
}
