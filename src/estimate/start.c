/* The order and the first mesh of automatic refinement. */
#include "base/communicator.h"
#include "estimate/adapt.h"
#include "estimate/grading.h"

/* About so many roots across a square box, which is few enough to cost nothing. A thin box has at
 * most LONGEST along it. */
enum { ROOTS = 4, LONGEST = 1024 };

/* A level set or a field without bounds is known only by samples, which must be fine enough to find
 * things. */
enum { ROOTS_IF_SAMPLED = 64 };

/* Grading compares the corners of a root with all its facets. So if most roots have more facets
 * than this, there are to be more roots. */
enum { CROWDED = 200, ROOTS_IF_CROWDED = 1024 };

static double root_count(tj_box box, tj_resolution n)
{
    double width = box.x1 - box.x0, height = box.y1 - box.y0, longer = (double)n.n;
    return n.n ? longer * fmax(1, longer * fmin(width / height, height / width))
               : (double)n.x * (double)n.y;
}

/* Each order is the fastest, on real problems, down to its bound here. */
int tj_order_for(double bound)
{
    static const double LEAST_BOUND[TJ_HIGHEST_ORDER] = {[3] = 3e-3, [4] = 3e-5, [5] = 3e-8};
    int order = 3;
    while (order < TJ_HIGHEST_ORDER && bound < LEAST_BOUND[order])
        order++;
    return order;
}

int tj_choose_order(const tj_goal *goal, const tj_options *options)
{
    if (options->order > 0)
        return options->order;
    if (options->cells == TJ_CELLS_IMMERSED || options->fixed_penalty ||
        options->scheme != TJ_SCHEME_SYMMETRIC)
        return 1;
    int order = tj_order_for(tj_relative_bound(goal));
    /* Slices in time are too thick for the orders below 3, with which order 3 is compared. */
    if (goal->soonest > 0 && order < 4)
        order = 4;
    /* A given grid must leave room to refine. */
    double roots = root_count(goal->problem->spec.box, options->n);
    while (order > 1 && 2 * roots * order * order > tj_most_unknowns(options))
        order--;
    return order;
}

/* Nearly square cells, about as many as a square box has with `across` on each side. */
static tj_resolution square_roots(tj_box box, int across)
{
    double width = box.x1 - box.x0, height = box.y1 - box.y0;
    double aspect = fmax(width / height, height / width);
    double shorter = fmax(1, round(across / sqrt(aspect)));
    int64_t few = (int64_t)shorter, many = (int64_t)fmin(round(shorter * aspect), LONGEST);
    return width > height ? (tj_resolution){.x = many, .y = few}
                          : (tj_resolution){.x = few, .y = many};
}

/* Collective. */
static bool is_crowded(const tj_interface *interface)
{
    double crowded = 0;
    for (int32_t cell = 0; cell < interface->grid.cell_count; cell++) {
        const size_t last = tj_first_facet(interface, cell) + CROWDED;
        crowded += tj_grid_owns(&interface->grid, cell) && last < interface->facets.count &&
                   interface->facets.items[last].half[0].cell == cell;
    }
    tj_reduce(interface->mesh->communicator, TJ_SUM, &crowded, 1);
    return 2 * crowded > (double)interface->mesh->nx * (double)interface->mesh->ny;
}

/* A level set with much detail refuses to be cut in few cells, so more are tried. */
static tj_status cut_roots(tj_problem *problem, int first, tj_options options,
                           tj_interface **interface, tj_error *error)
{
    for (int across = first;; across *= 4) {
        options.n = square_roots(problem->spec.box, across);
        tj_status status = tj_cut_problem(problem, &options, interface, error);
        bool too_few = status == TJ_OK ? ((*interface)->sampled && across < ROOTS_IF_SAMPLED) ||
                                             (across < ROOTS_IF_CROWDED && is_crowded(*interface))
                                       : status == TJ_ERROR_LIMIT && across < ROOTS_IF_SAMPLED * 4;
        if (!too_few)
            return status;
        tj_interface_release(*interface);
    }
}

static bool has_sampled_fields(const tj_model *model)
{
    for (int m = 0; m < model->problem->spec.material_count; m++) {
        const tj_material_data *data = &model->materials[m];
        if (tj_datum_is_sampled(&data->source) || tj_datum_is_sampled(&data->reaction) ||
            tj_datum_is_sampled(&data->xx) || tj_datum_is_sampled(&data->yy) ||
            tj_datum_is_sampled(&data->xy))
            return true;
    }
    return false;
}

static tj_status make_mesh(const tj_goal *goal, const tj_model *model, const tj_options *options,
                           tj_mesh **mesh, const tj_task *task)
{
    tj_options straight = *options;
    straight.order = 1;
    tj_interface *interface = NULL;
    const int roots = has_sampled_fields(model) ? ROOTS_IF_SAMPLED : ROOTS;
    TJ_TRY(tj_has_grid(options)
               ? tj_cut_problem(goal->problem, &straight, &interface, task->error)
               : cut_roots(goal->problem, roots, straight, &interface, task->error));
    tj_status status =
        tj_grade_mesh(interface, model, goal->time, options->order > 4 ? 2 : 4, mesh, task);
    tj_interface_release(interface);
    return status;
}

tj_status tj_first_mesh(const tj_goal *goal, const tj_options *options, tj_mesh **mesh,
                        tj_error *error)
{
    const tj_task task = tj_task_make(options, options->communicator, NULL, error);
    const tj_reading reading = {.through = TJ_GROUP_ALL, .measured_only = true};
    tj_model *model = tj_model_retain(goal->model);
    tj_status status =
        model ? TJ_OK : tj_agree(&task, tj_model_new(goal->problem, reading, &task, &model));
    if (status == TJ_OK)
        status = make_mesh(goal, model, options, mesh, &task);
    tj_model_release(model);
    return status;
}
