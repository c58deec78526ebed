/* The nodes of this rank's cells, in batches of one material. A node may come more than once. */
#ifndef TJ_SOLUTION_NODES_H
#define TJ_SOLUTION_NODES_H

#include "space/patch.h"

typedef struct {
    int material;
    tj_points points;
    int32_t dof[TJ_BATCH];
    size_t share; /* as in tj_samples */
    /* Except in runs: where each node is, and a point well inside its piece. */
    bool located;
    int32_t cell[TJ_BATCH], triangle[TJ_BATCH];
    tj_point unit[TJ_BATCH], inward[TJ_BATCH];
    double x[TJ_BATCH], y[TJ_BATCH];
} tj_node_batch;

typedef struct {
    const tj_space *space;
    double t;
    bool all; /* at order 1, whether to take the vertices of cuts too, and not only the corners */
    tj_status (*consume)(void *context, const tj_node_batch *nodes, tj_error *error);
    void *context;
} tj_node_loop;

/* Only the runs are shared among threads, and two that run at once have no node in common. */
tj_status tj_for_nodes(const tj_node_loop *loop, const tj_task *task, const char *activity,
                       bool threaded);

/* Collective. Ends the setting of this rank's nodes, which tj_halo_forget began and whose outcome
 * is `status`. It fetches the halo's values, and gives the corners' modes no amplitude. */
tj_status tj_complete_nodes(const tj_space *space, tj_status status, double *values,
                            const tj_task *task);

#endif
