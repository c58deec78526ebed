#include "space/bends.h"

#include "base/machine.h"

enum { ROWS = 64, STRAIGHT = -1 };

typedef struct {
    const tj_space *space;
    const double *values;
    tj_bends *bends;
    int32_t *materials[2]; /* of the edges, listed as their bends are; or STRAIGHT */
    bool *split;           /* by node, whether u has several values there; NULL if nowhere */
} finder;

static int32_t common_material(int32_t label, int32_t other)
{
    return label == other && label >= 0 ? label : STRAIGHT;
}

/* The labels of a local row of cells. Past a side of the box they are those of the row `inside`
 * it; past a seam or the halo there are none. */
static const int32_t *labels_of(const tj_interface *interface, int row, int inside)
{
    const tj_grid *grid = &interface->grid;
    if (row >= 0 && row < grid->rows)
        return &interface->labels[row * grid->nx];
    bool at_side = !grid->periodic_y && grid->row[inside] == (row < 0 ? 0 : grid->mesh->ny - 1);
    return at_side ? &interface->labels[inside * grid->nx] : NULL;
}

static void label_edges(const finder *f, int row)
{
    const tj_grid *grid = f->space->grid;
    const int32_t nx = grid->nx, first = row * (nx + 1);
    const int32_t *below = labels_of(f->space->interface, row - 1, row);
    const int32_t *above = labels_of(f->space->interface, row, row - 1);
    int32_t *across = &f->materials[0][first], *upward = &f->materials[1][first];
    for (int32_t i = 0; i <= nx; i++) {
        bool seam = grid->periodic_x && (i == 0 || i == nx);
        across[i] = i < nx && below && above ? common_material(below[i], above[i]) : STRAIGHT;
        upward[i] = row < grid->rows && above && !seam
                        ? common_material(above[i - (i > 0)], above[i - (i == nx)])
                        : STRAIGHT;
    }
    for (int axis = 0; f->split && axis < 2; axis++)
        for (int32_t node = first; node <= first + nx; node++)
            if (f->materials[axis][node] != STRAIGHT &&
                (f->split[node] || f->split[node + (axis ? nx + 1 : 1)]))
                f->materials[axis][node] = STRAIGHT;
}

/* That of the parabola through u[0] and its two neighbours. */
static double parabola_bend(const double *u, int32_t step)
{
    return ((u[0] - u[-step]) - (u[step] - u[0])) / 8;
}

/* For the edge from u[0] to u[step]. Unlike their plain mean, the harmonic mean of its ends'
 * parabolas never makes rising or falling values overshoot, as at a step or a kink. */
static double inner_bend(const double *u, int32_t step)
{
    double first = parabola_bend(u, step), second = parabola_bend(u + step, step);
    bool agree = (first > 0 && second > 0) || (first < 0 && second < 0);
    return agree ? 2 * first * (second / (first + second)) : 0;
}

/* The same if the line of edges begins at u[0]. The one parabola is trusted fully if the next is
 * within a factor of 2 of it, and not at all beyond 3. */
static double end_bend(const double *u, int32_t step)
{
    double own = parabola_bend(u + step, step), size = fabs(own);
    double next = copysign(1, own) * parabola_bend(u + 2 * step, step);
    double limit = tj_greater(0, tj_lesser(2 * (3 * next - size), 3 * size - next));
    return copysign(tj_lesser(size, limit), own);
}

/* A line ends with a STRAIGHT edge, or before the first node. */
static bool goes_on(const int32_t *materials, int32_t node, int32_t step)
{
    return node + step >= 0 && materials[node + step] == materials[node];
}

static void bend_edges(const finder *f, int row)
{
    const int32_t up = f->bends->up;
    for (int axis = 0; axis < 2; axis++) {
        const int32_t step = axis ? up : 1, *materials = f->materials[axis];
        double *bends = f->bends->along[axis];
        for (int32_t node = row * up; node < (row + 1) * up; node++) {
            if (materials[node] == STRAIGHT)
                continue;
            const double *u = &f->values[node];
            bool before = goes_on(materials, node, -step), after = goes_on(materials, node, step);
            if (before && after)
                bends[node] = inner_bend(u, step);
            else if (after && goes_on(materials, node + step, step))
                bends[node] = end_bend(u, step);
            else if (before && goes_on(materials, node - step, -step))
                bends[node] = end_bend(u + step, -step);
        }
    }
}

typedef struct {
    const finder *finder;
    void (*visit)(const finder *f, int row);
} pass;

static tj_status visit_rows(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    (void)error;
    const pass *p = context;
    int from = (int)chunk * ROWS;
    for (int row = from; row < from + ROWS && row <= p->finder->space->grid->rows; row++)
        p->visit(p->finder, row);
    return TJ_OK;
}

static tj_status find(finder *f, tj_pool *pool, tj_pool *scratch, const tj_task *task)
{
    const tj_space *space = f->space;
    TJ_TRY(tj_check_memory(24.0 * space->node_count, "the corrected scheme", task->error));
    for (int axis = 0; axis < 2; axis++) {
        f->bends->along[axis] = TJ_ARRAY(pool, double, space->node_count);
        f->materials[axis] = TJ_ARRAY(scratch, int32_t, space->node_count);
        TJ_NEED(f->bends->along[axis] && f->materials[axis], task->error);
    }
    if (space->twin_count > 0)
        TJ_NEED(f->split = TJ_ARRAY(scratch, bool, space->unknown_count), task->error);
    for (int32_t k = 0; k < space->twin_count; k++)
        f->split[space->sites.items[space->first_twin + k].base] = true;
    size_t chunks = space->grid->rows > 0 ? tj_chunks((size_t)space->grid->rows + 1, ROWS) : 0;
    TJ_TRY(tj_parallel(task, "correction", chunks, true, visit_rows, &(pass){f, label_edges}));
    return tj_parallel(task, "correction", chunks, true, visit_rows, &(pass){f, bend_edges});
}

tj_status tj_bends_find(const tj_space *space, const double *values, tj_pool *pool, tj_bends *bends,
                        const tj_task *task)
{
    tj_pool scratch = {0};
    finder f = {.space = space, .values = values, .bends = bends};
    bends->up = space->grid->nx + 1;
    tj_status status = find(&f, pool, &scratch, task);
    tj_pool_clear(&scratch);
    return status;
}
