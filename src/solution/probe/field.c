/* A solution as a field of another problem. */
#include "solution/solution.h"

typedef enum { VALUE, DX, DY } component;

static tj_status evaluate(const tj_solution *solution, component which, const tj_points *points,
                          double *values, tj_error *error)
{
    for (size_t k = 0; k < points->count; k++) {
        tj_probe probe;
        TJ_TRY(tj_solution_extend(solution, (tj_point){points->x[k], points->y[k]}, TJ_ANY, &probe,
                                  error));
        values[k] = which == VALUE ? probe.u : which == DX ? probe.dx : probe.dy;
    }
    return TJ_OK;
}

static tj_status evaluate_value(void *user, const tj_points *points, double *values,
                                tj_error *error)
{
    return evaluate(user, VALUE, points, values, error);
}

static tj_status evaluate_dx(void *user, const tj_points *points, double *values, tj_error *error)
{
    return evaluate(user, DX, points, values, error);
}

static tj_status evaluate_dy(void *user, const tj_points *points, double *values, tj_error *error)
{
    return evaluate(user, DY, points, values, error);
}

static void release(void *user)
{
    tj_solution_release(user);
}

static tj_status wrap(tj_solution *solution, tj_callback callback, tj_field **field,
                      tj_error *error)
{
    callback.user = tj_solution_retain(solution);
    callback.release = release;
    callback.thread_safe = callback.steady = true;
    return tj_field_from_callback(&callback, field, error);
}

tj_status tj_solution_field(tj_solution *solution, tj_field **field, tj_error *error)
{
    TJ_CLEAR(field, error);
    TJ_GIVEN(solution, error);
    tj_callback value = {.evaluate = evaluate_value};
    tj_status status = wrap(solution, (tj_callback){.evaluate = evaluate_dx}, &value.dx, error);
    if (status == TJ_OK)
        status = wrap(solution, (tj_callback){.evaluate = evaluate_dy}, &value.dy, error);
    if (status == TJ_OK)
        status = wrap(solution, value, field, error);
    tj_field_release(value.dx);
    tj_field_release(value.dy);
    return status;
}

typedef struct {
    tj_solution *solution;
    int material;
    tj_probed member;
} prober;

static tj_status evaluate_probe(void *user, const tj_points *points, double *values,
                                tj_error *error)
{
    (void)error;
    const prober *p = user;
    for (size_t k = 0; k < points->count; k++)
        values[k] = tj_solution_probed(p->solution, (tj_point){points->x[k], points->y[k]},
                                       p->material, p->member);
    return TJ_OK;
}

static void release_prober(void *user)
{
    tj_solution_release(((prober *)user)->solution);
    tj_delete(user);
}

static tj_status wrap_prober(prober given, tj_field *dx, tj_field *dy, tj_field **field,
                             tj_error *error)
{
    prober *own = tj_new(sizeof *own);
    TJ_NEED(own, error);
    *own = given;
    tj_solution_retain(own->solution);
    return tj_field_from_callback(&(tj_callback){.evaluate = evaluate_probe,
                                                 .release = release_prober,
                                                 .user = own,
                                                 .thread_safe = true,
                                                 .steady = true,
                                                 .dx = dx,
                                                 .dy = dy},
                                  field, error);
}

tj_status tj_solution_probe_field(tj_solution *solution, int material, tj_probed member,
                                  tj_field **field, tj_error *error)
{
    TJ_CLEAR(field, error);
    TJ_GIVEN(solution, error);
    const tj_problem *problem = solution->space->interface->problem;
    if ((unsigned)member > TJ_PROBED_DY)
        return tj_fail(error, TJ_ERROR_INPUT, "%d is no member of a probe", (int)member);
    TJ_TRY(tj_check_solved(problem, material, error));
    tj_field *slopes[2] = {NULL, NULL};
    tj_status status = TJ_OK;
    for (int k = 0; k < 2 && member == TJ_PROBED_U && status == TJ_OK; k++)
        status = wrap_prober((prober){solution, material, TJ_PROBED_DX + k}, NULL, NULL, &slopes[k],
                             error);
    if (status == TJ_OK)
        status =
            wrap_prober((prober){solution, material, member}, slopes[0], slopes[1], field, error);
    tj_field_release(slopes[0]);
    tj_field_release(slopes[1]);
    return status;
}
