/* LAPACK, loaded when first used: OpenBLAS starts threads and reserves memory as it loads, which a
 * host that only links this library should not pay for. */
#ifndef TJ_BASE_LAPACK_H
#define TJ_BASE_LAPACK_H

#include "base/status.h"

typedef struct {
    void (*dgesv_)(const int *n, const int *nrhs, double *a, const int *lda, int *ipiv, double *b,
                   const int *ldb, int *info);
    void (*dsyev_)(const char *jobz, const char *uplo, const int *n, double *a, const int *lda,
                   double *w, double *work, const int *lwork, int *info, size_t jobz_length,
                   size_t uplo_length);
    void (*set_threads)(int threads);
    int own_threads; /* OpenBLAS's, to be restored */
} tj_lapack;

/* For tiny systems, which that many threads may solve at once. OpenBLAS would share each among its
 * own threads, which is ten times slower, so it is kept to one until tj_lapack_close. */
tj_status tj_lapack_open(tj_lapack *lapack, int callers, tj_error *error);
void tj_lapack_close(const tj_lapack *lapack);

/* OpenBLAS tries for ever if a resource limit denies it a buffer. This fails instead, unless there
 * is room for its buffers and for `bytes` more. */
tj_status tj_blas_check_room(int callers, double bytes, tj_error *error);

#endif
