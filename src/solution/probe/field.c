/* A solution as a field of another problem. */
#include "solution/solution.h"

typedef struct {
    tj_solution *solution;
    int material;
    tj_probed member;
    bool extended; /* it reaches into holes and fails beyond them, where a probe gives NaN */
} prober;

static tj_status evaluate(void *user, const tj_points *points, double *values, tj_error *error)
{
    const prober *p = user;
    for (size_t k = 0; k < points->count; k++) {
        const tj_point at = {points->x[k], points->y[k]};
        if (p->extended) {
            tj_probe probe;
            TJ_TRY(tj_solution_extend(p->solution, at, &probe, error));
            values[k] = (double[]){probe.u, probe.dx, probe.dy}[p->member];
        } else {
            values[k] = tj_solution_probed(p->solution, at, p->material, p->member);
        }
    }
    return TJ_OK;
}

static void release(void *user)
{
    tj_solution_release(((prober *)user)->solution);
    tj_delete(user);
}

static tj_status wrap(prober given, tj_field *const slopes[2], tj_field **field, tj_error *error)
{
    prober *own = tj_new(sizeof *own);
    TJ_NEED(own, error);
    *own = given;
    tj_solution_retain(own->solution);
    const tj_callback callback = {
        evaluate,       .release = release, .user = own,    .thread_safe = true,
        .steady = true, .dx = slopes[0],    .dy = slopes[1]};
    return tj_field_from_callback(&callback, field, error);
}

/* The field of u has those of the gradient as its derivatives. */
static tj_status make_field(prober given, tj_field **field, tj_error *error)
{
    tj_field *slopes[2] = {NULL, NULL};
    tj_status status = TJ_OK;
    for (int k = 0; k < 2 && given.member == TJ_PROBED_U && status == TJ_OK; k++)
        status = wrap((prober){given.solution, given.material, TJ_PROBED_DX + k, given.extended},
                      (tj_field *[2]){NULL}, &slopes[k], error);
    if (status == TJ_OK)
        status = wrap(given, slopes, field, error);
    tj_field_release(slopes[0]);
    tj_field_release(slopes[1]);
    return status;
}

tj_status tj_solution_field(tj_solution *solution, tj_field **field, tj_error *error)
{
    TJ_CLEAR(field, error);
    TJ_GIVEN(solution, error);
    return make_field((prober){solution, TJ_ANY, TJ_PROBED_U, true}, field, error);
}

tj_status tj_solution_probe_field(tj_solution *solution, int material, tj_probed member,
                                  tj_field **field, tj_error *error)
{
    TJ_CLEAR(field, error);
    TJ_GIVEN(solution, error);
    if ((unsigned)member > TJ_PROBED_DY)
        return tj_fail(error, TJ_ERROR_INPUT, "%d is no member of a probe", (int)member);
    TJ_TRY(tj_check_solved(solution->space->interface->problem, material, error));
    return make_field((prober){solution, material, member, false}, field, error);
}
