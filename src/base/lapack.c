#include "base/lapack.h"

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/library.h"
#include "base/machine.h"
#include "config.h"

static const double CODE_BYTES = 64e6, BYTES_PER_THREAD = 144e6; /* a buffer and a stack */

/* The number of threads that OpenBLAS chooses as it loads, or more. */
static double blas_threads(void)
{
    static const char *const variables[] = {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"};
    double cores = (double)sysconf(_SC_NPROCESSORS_CONF);
    for (size_t k = 0; k < sizeof variables / sizeof *variables; k++) {
        const char *text = getenv(variables[k]);
        double wanted = text ? tj_parse_number(text, NULL) : 0;
        if (wanted >= 1)
            return fmin(wanted, cores);
    }
    return cores;
}

tj_status tj_blas_check_room(int callers, double bytes, tj_error *error)
{
    double left = tj_address_space_left();
    if (isinf(left))
        return TJ_OK;
    bytes += BYTES_PER_THREAD * callers;
    void *loaded = dlopen(TJ_LAPACK_SONAME, RTLD_LAZY | RTLD_NOLOAD);
    if (loaded)
        dlclose(loaded);
    else
        bytes += CODE_BYTES + BYTES_PER_THREAD * (blas_threads() - 1);
    if (bytes <= left)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_MEMORY,
                   "with LAPACK's buffers this needs about %.2f GB of memory, and the process's "
                   "limit leaves %.2f GB; raise it with ulimit, or set OMP_NUM_THREADS=1",
                   bytes / 1e9, left / 1e9);
}

tj_status tj_lapack_open(tj_lapack *lapack, int callers, tj_error *error)
{
    static const tj_symbol symbols[] = {{"dgesv_", offsetof(tj_lapack, dgesv_)},
                                        {"dsyev_", offsetof(tj_lapack, dsyev_)}};
    *lapack = (tj_lapack){0};
    TJ_TRY(tj_blas_check_room(callers, 0, error));
    TJ_TRY(
        tj_library_load_with_blas(TJ_LAPACK_SONAME, "an immersed cell", symbols, 2, lapack, error));

    void *library = dlopen(TJ_LAPACK_SONAME, RTLD_LAZY);
    int (*get_threads)(void) = dlsym(library, "openblas_get_num_threads");
    lapack->set_threads = dlsym(library, "openblas_set_num_threads");
    lapack->own_threads = get_threads && lapack->set_threads ? get_threads() : 1;
    dlclose(library);
    if (lapack->own_threads > 1)
        lapack->set_threads(1);
    return TJ_OK;
}

void tj_lapack_close(const tj_lapack *lapack)
{
    if (lapack->own_threads > 1)
        lapack->set_threads(lapack->own_threads);
}
