/* The check of whole cells at order 1. The one second derivative that a bilinear function shows
 * is its twist, u_xy. The error in the cell is taken to have the same energy as that twist. */
#include "solver/check/linear.h"
#include "space/runs.h"

/* A varying beta is read in one of so many cells of a run, and stands for them all. */
enum { STRETCH = 32 };

/* The cell that is read moves on by so many from row to row. That is prime, so that no column is
 * passed over. */
enum { DRIFT = 13 };

static tj_status read_beta(const tj_solution *solution, int32_t cell, int material,
                           tj_conduction *c, tj_error *error)
{
    const tj_point units[4] = {tj_gauss_point(0), tj_gauss_point(1), tj_gauss_point(2),
                               tj_gauss_point(3)};
    return tj_check_beta(solution, cell, 0, material, units, 4, c, error);
}

/* Sums over whole cells of the differences across them, and of their twists. */
typedef struct {
    double xx, yy, xy, twist, worst;
    int32_t worst_cell;
} squares;

static void add_squares(tj_checker *checker, const squares *s, int material, const tj_conduction *c)
{
    const tj_space *space = checker->solution->space;
    const tj_point h = tj_grid_size(space->grid, s->worst_cell);
    const double x = tj_grid_point(space->grid, s->worst_cell, (tj_point){0.5, 0.5}).x;
    const double turn = tj_turn(space->interface->problem, x);
    const double across = turn * c->xx * h.y / h.x, up = turn * c->yy * h.x / h.y;
    const double energy = across * s->xx + up * s->yy + 2 * turn * c->xy * s->xy;
    const tj_check_site site = {s->worst_cell, material, c->mean};
    tj_check_add_size(checker, site, energy + (across + up) * s->twist / 12);
    tj_check_add_error(checker, site, TJ_CAUSE_CURVATURE, (across + up) * s->worst / 12);
    checker->sums.errors[TJ_CAUSE_CURVATURE][0] += (across + up) * (s->twist - s->worst) / 12;
    checker->sums.errors[TJ_CAUSE_CURVATURE][1] +=
        (across + up) * (s->twist - s->worst) / 12 / c->mean;
    tj_check_add_error(checker, site, TJ_CAUSE_BETA, energy * c->spread);
    if (space->interface->problem->spec.axisymmetric)
        tj_check_add_error(checker, site, TJ_CAUSE_BETA,
                           across * s->xx * tj_spread_of_radius(x, h.x));
}

static double twist_at(const double *below, const double *above, int k)
{
    return (above[k + 1] - above[k]) - (below[k + 1] - below[k]);
}

TJ_VECTORISED static squares sum_squares(const double *below, const double *above, int count)
{
    double xx = 0, yy = 0, xy = 0, twist = 0, worst = 0;
#pragma omp simd reduction(+ : xx, yy, xy, twist) reduction(max : worst)
    for (int k = 0; k < count; k++) {
        double t = twist_at(below, above, k);
        double dx = below[k + 1] - below[k] + t / 2, dy = above[k] - below[k] + t / 2;
        xx += dx * dx;
        yy += dy * dy;
        xy += dx * dy;
        twist += t * t;
        worst = t * t > worst ? t * t : worst;
    }
    return (squares){xx, yy, xy, twist, worst};
}

/* A layer along the grid's lines has no twist. A constant reaction shows it, as in
 *
 * tj_check_imbalance. */
static void add_reacting_cells(tj_checker *checker, tj_check_site site, int32_t first, int count)
{
    const tj_solution *solution = checker->solution;
    const tj_grid *grid = solution->space->grid;
    const tj_material_data *data = &solution->model->materials[site.material];
    if (data->reaction.field || data->source.field || data->reaction.constant == 0)
        return;
    const double *below = &solution->values[tj_grid_node(grid, first, 0)];
    const double *above = below + grid->nx + 1, q = data->reaction.constant;
    const tj_point h = tj_grid_size(grid, first);
    const double x = tj_grid_point(grid, first, (tj_point){0.5, 0.5}).x, width = fmin(h.x, h.y);
    double sum = 0, worst = 0;
    for (int k = 0; k < count; k++) {
        double u = (below[k] + below[k + 1] + above[k] + above[k + 1]) / 4;
        double imbalance = data->source.constant - q * u;
        double square = tj_turn(solution->model->problem, x + k * h.x) * imbalance * imbalance;
        site.cell = square > worst ? first + k : site.cell;
        worst = tj_greater(worst, square);
        sum += square;
    }
    tj_check_add_error(checker, site, TJ_CAUSE_LAYER,
                       sum * h.x * h.y / (12 * site.beta / (width * width) + fabs(q)));
}

tj_status tj_check_run(tj_checker *checker, int row, const tj_cell_run *run, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const tj_grid *grid = solution->space->grid;
    const int most = tj_form_varies(&solution->assembly->form, run->material) ? STRETCH : INT32_MAX;
    for (int from = run->from, count = 0; from < run->to; from += count) {
        count = run->to - from < most ? run->to - from : most;
        const int32_t first = row * grid->nx + from;
        const double *below = &solution->values[tj_grid_node(grid, first, 0)];
        const double *above = below + grid->nx + 1;
        squares s = sum_squares(below, above, count);
        tj_conduction c;

        s.worst_cell = first + (int32_t)((int64_t)grid->row[row] * DRIFT % count);
        TJ_TRY(read_beta(solution, s.worst_cell, run->material, &c, error));
        bool matters =
            s.worst * c.mean > checker->worst[0].energy || s.worst > checker->worst[1].energy;
        const double rounding = 1e-9; /* the vectorised sums may round otherwise */
        for (int k = 0; matters && k < count; k++)
            if (twist_at(below, above, k) * twist_at(below, above, k) >= s.worst * (1 - rounding))
                s.worst_cell = first + k;
        add_squares(checker, &s, run->material, &c);
        add_reacting_cells(checker, (tj_check_site){first, run->material, c.mean}, first, count);
    }
    return TJ_OK;
}

tj_status tj_check_whole_cell(tj_checker *checker, const tj_patch *patch, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const double *u = solution->values;
    tj_conduction c;
    TJ_TRY(read_beta(solution, patch->cell, patch->material, &c, error));
    squares s = sum_squares((double[2]){u[patch->dof[0]], u[patch->dof[1]]},
                            (double[2]){u[patch->dof[3]], u[patch->dof[2]]}, 1);
    s.worst_cell = patch->cell;
    add_squares(checker, &s, patch->material, &c);
    double turn =
        tj_turn(solution->model->problem,
                tj_grid_point(solution->space->grid, patch->cell, (tj_point){0.5, 0.5}).x);
    tj_check_imbalance(checker, patch, (tj_check_site){patch->cell, patch->material, c.mean},
                       turn * patch->size.x * patch->size.y, fmin(patch->size.x, patch->size.y));
    return TJ_OK;
}
