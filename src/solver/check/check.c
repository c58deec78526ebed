/* From the cells' sums to a warning. The error is taken as the largest of three shares: of the
 * energy with beta, of that without, and of the load. If it is not negligible, the worst cell is
 * examined for a singular corner, beside which the cells show only a part of the true error. */
#include "solver/check/check.h"

#include "base/communicator.h"
#include "solution/flat.h"
#include "solver/check/unseen.h"
#include "space/corners.h"

/* The relative error above which the user is warned. */
static const double NOTICEABLE = 0.02;

/* Below this figure, not even the strongest singularity would make it noticeable. */
static const double NEGLIGIBLE = 2e-4;

/* A mean suffers less than a flow from an error in the gradient. */
static const double SHARE_OF_MEANS = 0.3;

/* Near a corner where u goes as r^exponent, the true error is about this over the exponent times
 * what the cells show. */
static const double SINGULAR_FACTOR = 0.8;

/* A corner with a larger exponent is not named as the cause. */
static const double WORTH_NAMING = 0.99;

/* u is flat on each side of a wall if its gradient accounts for less than this share of its
 * range. */
static const double FLAT_BUT_FOR_JUMPS = 1e-6;

static _Thread_local tj_check_figures *listener;

tj_check_figures *tj_listen_to_checks(tj_check_figures *figures)
{
    tj_check_figures *earlier = listener;
    listener = figures;
    return earlier;
}

void tj_check_add_size(tj_checker *checker, tj_check_site site, double energy)
{
    checker->sums.size[0] += energy;
    checker->sums.size[1] += energy / site.beta;
}

static void note(tj_trouble *worst, tj_check_site site, tj_cause cause, double energy)
{
    if (energy > worst->energy)
        *worst = (tj_trouble){energy, .cell = site.cell, site.material, cause};
}

void tj_check_add_error(tj_checker *checker, tj_check_site site, tj_cause cause, double energy)
{
    const double both[2] = {energy, energy / site.beta};
    for (int k = 0; k < 2 && energy > 0; k++) {
        checker->sums.errors[cause][k] += both[k];
        note(&checker->worst[k], site, cause, both[k]);
    }
}

void tj_check_add_missed(tj_checker *checker, tj_check_site site, tj_cause cause, double load)
{
    checker->sums.missed[cause] += load;
    note(&checker->worst_load, site, cause, load);
}

/* What one rank holds against the solution. */
typedef struct {
    tj_trouble trouble;
    double exponent; /* of a singular corner there, or 1 */
} finding;

static tj_status find_corner(const tj_solution *solution, finding *found, tj_error *error)
{
    const tj_space *space = solution->space;
    const tj_box window =
        tj_box_around(tj_grid_position(space->grid, found->trouble.cell, (tj_point){-1.5, -1.5}),
                      tj_grid_position(space->grid, found->trouble.cell, (tj_point){2.5, 2.5}));
    tj_corner_search search = {space->interface, solution->model, solution->t, true,
                               .window = &window};
    tj_pool pool = {0};
    tj_corner_wedges wedges = {0};
    tj_status status = tj_find_wedges(&search, &pool, &wedges, error);
    for (size_t k = 0; status == TJ_OK && k < wedges.count; k++)
        if (wedges.items[k].modes.least < fmin(found->exponent, WORTH_NAMING)) {
            found->exponent = wedges.items[k].modes.least;
            found->trouble.at = tj_mesh_point(space->grid->mesh, wedges.items[k].legs->position);
        }
    tj_pool_clear(&pool);
    return status;
}

/* Collective. The worst of all ranks' troubles. */
static tj_status find_worst(const tj_solution *solution, tj_trouble own, finding *worst,
                            const tj_task *task)
{
    *worst = (finding){own, 1};
    tj_status status = TJ_OK;
    if (own.energy > 0) {
        worst->trouble.at = tj_grid_point(solution->space->grid, own.cell, (tj_point){0.5, 0.5});
        if (own.cause == TJ_CAUSE_CURVATURE)
            status = find_corner(solution, worst, task->error);
    }
    TJ_TRY(tj_agree(task, status));
    tj_pool pool = {0};
    finding *all = NULL;
    size_t bytes = 0;
    status = tj_gather(task, worst, sizeof *worst, &pool, (void **)&all, &bytes);
    for (size_t k = 0; status == TJ_OK && k < bytes / sizeof *all; k++)
        if (k == 0 || all[k].trouble.energy > worst->trouble.energy)
            *worst = all[k];
    tj_pool_clear(&pool);
    return status;
}

static tj_status warn(const tj_solution *solution, double error, const finding *worst,
                      const tj_task *task)
{
    static const char *const CAUSES[TJ_CAUSES] = {
        [TJ_CAUSE_CURVATURE] = "u bends sharply, as at a small detail, a source or a thin layer",
        [TJ_CAUSE_LAYER] = "a source, a reaction or a transfer makes a layer thinner than a cell",
        [TJ_CAUSE_BETA] = "beta, or the radius, changes greatly within a cell",
        [TJ_CAUSE_CURVE] = "a curve is too tight for its cells, or too near to another",
        [TJ_CAUSE_SAMPLES] = "a function that can only be sampled changes within a cell",
        [TJ_CAUSE_UNSEEN] = "the data have a peak or a step that is narrower than a cell"};
    char amount[48], cause[96];
    const double saturated = 0.3; /* the figure rises no further where nothing is resolved */
    tj_format(amount, sizeof amount, error < saturated ? "about %.0f%%" : "%.0f%% or far more",
              100 * fmin(error, saturated));
    tj_format(cause, sizeof cause, "a corner makes u go as r^%.2g", worst->exponent);
    return tj_warn(
        task,
        "flows and means may be off by %s. The error is largest in %s near (%.4g, %.4g), "
        "where %s. Give 'accuracy', such as accuracy = 1e-3, to have the grid refined",
        amount, tj_material_label(solution->model->problem, worst->trouble.material).text,
        worst->trouble.at.x, worst->trouble.at.y,
        worst->exponent < 1 ? cause : CAUSES[worst->trouble.cause]);
}

static tj_status add_up(tj_checker *checker, tj_error *error)
{
    TJ_TRY(checker->solution->space->order == 1 ? tj_check_linear(checker, error)
                                                : tj_check_polynomial(checker, error));
    return tj_check_sampled(checker, error);
}

/* Collective. */
static tj_status add_unseen(tj_checker *checker, double range, const tj_task *task)
{
    tj_unseen found;
    const tj_status status = tj_find_unseen(checker->solution, true, range, &found, task);
    checker->unseen = found.share;
    for (size_t k = 0; status == TJ_OK && k < found.findings.count; k++) {
        const tj_finding *own = &found.findings.items[k];
        note(&checker->worst_unseen, (tj_check_site){own->cell, own->material}, TJ_CAUSE_UNSEEN,
             own->share);
    }
    tj_pool_clear(&found.pool);
    return status;
}

/* The relative errors by cause, with beta, without it, and of the load. */
static void share_out(const tj_check_sums *sums, double range,
                      double shares[TJ_CHECK_KINDS][TJ_CAUSES])
{
    double flow = range > 0 ? sums->size[0] / range : 0;
    for (int cause = 0; cause < TJ_CAUSES; cause++) {
        for (int k = 0; k < 2; k++)
            shares[k][cause] =
                range > 0 && sums->size[k] > 0
                    ? (k ? SHARE_OF_MEANS : 1) * sums->errors[cause][k] / sums->size[k]
                    : 0;
        shares[2][cause] =
            sums->missed[cause] > 0
                ? sums->missed[cause] / fmax(fmax(sums->load, flow), sums->missed[cause])
                : 0;
    }
}

tj_status tj_check_solution(const tj_solution *solution, const tj_task *task)
{
    if (!listener && (solution->model->problem->has_exact || solution->options.accuracy > 0))
        return TJ_OK;
    tj_checker checker = {solution};
    TJ_TRY(tj_agree(task, add_up(&checker, task->error)));
    const tj_interval nodal = tj_nodal_range(solution);
    const double range = nodal.hi - nodal.lo;
    TJ_TRY(add_unseen(&checker, range, task));
    tj_reduce(task->communicator, TJ_SUM, (double *)&checker.sums,
              sizeof checker.sums / sizeof(double));
    const bool flat = tj_is_noise(range, nodal, TJ_ITERATION_NOISE) ||
                      tj_change_by_gradient(solution->model->problem, checker.sums.size[1]) <=
                          FLAT_BUT_FOR_JUMPS * range;
    double shares[TJ_CHECK_KINDS][TJ_CAUSES];
    share_out(&checker.sums, flat ? 0 : range, shares);
    shares[2][TJ_CAUSE_UNSEEN] = checker.unseen;
    tj_check_figures figures = {0};
    int largest = 0;
    for (int k = 0; k < TJ_CHECK_KINDS; k++) {
        double hidden = 0;
        for (int cause = TJ_CAUSE_LAYER; cause < TJ_CAUSES; cause++)
            hidden += shares[k][cause];
        largest = hidden + shares[k][TJ_CAUSE_CURVATURE] > figures.error ? k : largest;
        figures.error = fmax(figures.error, hidden + shares[k][TJ_CAUSE_CURVATURE]);
        figures.hidden[k] = hidden;
    }
    if (listener) {
        listener->error = fmax(listener->error, figures.error);
        for (int k = 0; k < TJ_CHECK_KINDS; k++)
            listener->hidden[k] = fmax(listener->hidden[k], figures.hidden[k]);
        return TJ_OK;
    }
    if (!(figures.error > NEGLIGIBLE))
        return TJ_OK;
    finding worst;
    const tj_trouble of_data =
        2 * checker.unseen > figures.error ? checker.worst_unseen : checker.worst_load;
    TJ_TRY(find_worst(solution, largest < 2 ? checker.worst[largest] : of_data, &worst, task));
    if (!solution->space->enriched)
        figures.error *= fmax(1, SINGULAR_FACTOR / worst.exponent);
    else
        worst.exponent = 1; /* its modes are in the space */
    return figures.error > NOTICEABLE ? tj_agree(task, warn(solution, figures.error, &worst, task))
                                      : TJ_OK;
}
