/* A tape: the operations of an expression in order, with a register for each result. */
#ifndef TJ_FIELD_TAPE_H
#define TJ_FIELD_TAPE_H

#include "field/graph.h"

typedef struct {
    tj_operation operation; /* its operands are earlier instructions */
    int32_t out, in[3];     /* registers */
    uint8_t uniform;        /* bit k: operand k is the same at every point */
    /* A comparison, floor, remainder or callback depends on it, so its last bit may matter. It is
     * then computed by the scalar functions, as Lua would. */
    bool strict;
} tj_instruction;

typedef struct {
    tj_instruction *instructions;
    int32_t count, registers;
    int32_t *results; /* instructions; a lone result is the last instruction */
    int result_count;
    unsigned flags;
} tj_tape;

/* Compiles into `pool`, and retains the callbacks until tj_tape_release_callbacks. */
tj_status tj_tape_compile(tj_tape *tape, tj_pool *pool, const tj_graph *graph, const tj_node *roots,
                          int count, tj_error *error);
void tj_tape_release_callbacks(const tj_tape *tape);

/* Evaluates in vector instructions. */
tj_status tj_tape_evaluate(const tj_tape *tape, const tj_points *points, double *const *values,
                           tj_error *error);

/* The values of a variable other than t, or NULL if the points lack them. */
static inline const double *tj_points_variable(const tj_points *p, tj_variable variable)
{
    return (const double *[]){
        p->x, p->y, NULL, p->nx, p->ny, p->u, p->ux, p->uy, p->qx, p->qy}[variable];
}

/* Fails if the tape reads a variable other than x, y and t that the points lack. */
tj_status tj_tape_check_variables(const tj_tape *tape, const tj_points *points, tj_error *error);

/* Room for a tape's registers: `local`, on the caller's stack, if that is enough. Else it comes
 * from `pool`, and may be NULL. */
static inline void *tj_tape_registers(const tj_tape *tape, size_t size, void *local,
                                      size_t local_bytes, tj_pool *pool)
{
    return tape->registers * size <= local_bytes ? local : tj_allocate(pool, tape->registers, size);
}

#endif
