#include "solution/given.h"

#include "space/facet_batch.h"
#include "space/ranks.h"

typedef struct {
    const tj_interface *interface;
    const tj_model *model;
    double extremes[2]; /* minus the least, and the greatest */
} finder;

static void take(finder *f, double value)
{
    f->extremes[0] = fmax(f->extremes[0], -value);
    f->extremes[1] = fmax(f->extremes[1], value);
}

static bool choose(void *context, int32_t number, const tj_facet *facet)
{
    (void)number;
    const finder *f = context;
    return tj_grid_owns(&f->interface->grid, facet->half[0].cell) &&
           tj_facet_traits(f->interface, facet)->robin && !f->model->parts[facet->part].data.law;
}

static tj_status consume(void *context, const tj_facet_batch *batch, tj_error *error)
{
    finder *f = context;
    const tj_facet *facet = batch->facets->facet;
    const tj_datum *ambient = &f->model->parts[facet->part].data;
    double values[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(ambient->given ? ambient
                                            : &f->model->materials[facet->half[0].material].exact,
                             &batch->at.points[0], values, error));
    for (int q = 0; q < batch->count; q++)
        take(f, values[q]);
    return TJ_OK;
}

tj_status tj_given_range(const tj_space *space, const tj_model *model, double t,
                         const double *values, tj_interval *range, const tj_task *task)
{
    finder f = {space->interface, model, {-INFINITY, -INFINITY}};
    for (size_t k = 0; k < space->pins.count; k++)
        if (tj_space_holds(space, space->pins.items[k].dof))
            take(&f, values[space->pins.items[k].dof]);
    TJ_TRY(tj_agree(task, tj_for_facets(&(tj_facet_loop){space, t, choose, consume, &f}, task,
                                        "conditions", false)));
    tj_reduce(task->communicator, TJ_GREATEST, f.extremes, 2);
    *range = (tj_interval){-f.extremes[0], f.extremes[1]};
    return TJ_OK;
}
