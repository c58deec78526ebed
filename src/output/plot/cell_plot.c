/* One function of one cell, as a surface. */
#include <math.h>

#include "output/plot/subject.h"

typedef struct {
    const tj_cell *cell;
    int k;
} cell_function;

static bool holds(const tj_cell_triangle *triangle, tj_point point)
{
    for (int k = 0; k < 3; k++) {
        tj_point a = triangle->vertices[k], b = triangle->vertices[(k + 1) % 3];
        if ((b.x - a.x) * (point.y - a.y) < (b.y - a.y) * (point.x - a.x))
            return false;
    }
    return true;
}

static int piece_at(const tj_cell *cell, tj_point point)
{
    for (int t = 0; t < cell->triangle_count; t++)
        if (holds(&cell->triangles[t], point))
            return cell->triangles[t].piece;
    return 0;
}

static tj_status sample_function(const void *context, tj_sample *samples, size_t count,
                                 double *values, tj_error *error)
{
    (void)error;
    const cell_function *function = context;
    const tj_cell *cell = function->cell;
    for (size_t s = 0; s < count; s++) {
        double result[3];
        bool inside = tj_cell_function(cell, function->k, TJ_ANY, samples[s].at, result);
        samples[s].material = inside ? piece_at(cell, samples[s].at) : TJ_ANY;
        values[s] = inside ? result[0] : NAN;
    }
    return TJ_OK;
}

static tj_status compose(const tj_figure *figure, const void *context)
{
    const cell_function *function = context;
    const tj_cell *cell = function->cell;
    int flux = function->k - cell->basis_count;
    char name[32];
    tj_format(name, sizeof name, TJ_ITALIC("%s") TJ_LOWERED("%d"), flux < 0 ? "φ" : "ψ",
              1 + (flux < 0 ? function->k : flux));
    tj_subject subject = {.values = {sample_function, function, cell->box, true},
                          .scale = {name, TJ_SCALE_LINEAR, 0, flux < 0 ? 1 : 0},
                          .cell = cell};
    return tj_compose_surface(figure, &subject);
}

static tj_status plot_function(const tj_cell *cell, int k, tj_task task, const char *path,
                               const tj_plot_options *options)
{
    if (k < 0 || k >= cell->basis_count + cell->flux_count)
        return tj_fail(task.error, TJ_ERROR_INPUT,
                       "the cell has no such function: it has %d nodal and %d flux functions",
                       cell->basis_count, cell->flux_count);
    return tj_figure_write(task, path, options, compose, &(cell_function){cell, k});
}

tj_status tj_space_plot(tj_space *space, int i, int j, int k, const char *path,
                        const tj_plot_options *options, tj_error *error)
{
    if (!space)
        return tj_fail(error, TJ_ERROR_INPUT, "there is no space to plot");
    TJ_TRY(tj_check_figure_options(options, 0, error));
    tj_cell *cell = NULL;
    TJ_TRY(tj_cell_new(space, i, j, &cell, error));
    tj_task task = tj_task_make(NULL, tj_space_interface(space)->mesh->communicator, NULL, error);
    task.threads = 1;
    tj_status status = plot_function(cell, k, task, path, options);
    tj_cell_release(cell);
    return status;
}
