/* A program with no Lua, in C or C++: the heat that leaves a rod in a square sheath. */
#include <stdio.h>
#include <string.h>
#include <tjsim/tjsim.h>

/* A callback is given a batch of points. */
static tj_status heating(void *user, const tj_points *points, double *values, tj_error *error)
{
    (void)error;
    for (size_t k = 0; k < points->count; k++)
        values[k] = *(const double *)user * (1 + points->x[k]);
    return TJ_OK;
}

static tj_status heat_loss(void *user, tj_solution *u, double *value, tj_error *error)
{
    (void)user;
    return tj_solution_flow_between(u, 0, 1, value, error);
}

static tj_status make_problem(double *power, tj_problem **problem, tj_error *error)
{
    /* Zero means "not given". C++ has no `= {0}` without a warning, so these are cleared. */
    tj_callback callback;
    tj_material materials[2];
    tj_condition cold;
    tj_problem_spec spec;
    memset(&callback, 0, sizeof callback);
    memset(materials, 0, sizeof materials);
    memset(&cold, 0, sizeof cold);
    memset(&spec, 0, sizeof spec);

    const tj_box box = {-1, 1, -1, 1};
    const tj_point center = {0, 0};
    callback.evaluate = heating;
    callback.user = power;
    callback.thread_safe = true;
    cold.kind = TJ_VALUE;
    spec.box = box;
    spec.materials = materials;
    spec.material_count = 2;
    for (int side = TJ_LEFT; side <= TJ_TOP; side++) {
        spec.sides[side].parts = &cold;
        spec.sides[side].count = 1;
    }

    bool failed = tj_shape_circle(center, 0.5, &materials[0].region, error) ||
                  tj_field_from_callback(&callback, &materials[0].source, error) ||
                  tj_field_constant(20, &materials[0].beta, error) ||
                  tj_field_parse("1 + x^2 / 2", &materials[1].beta, error) ||
                  tj_field_constant(0, &cold.data, error) || tj_problem_new(&spec, problem, error);

    /* The problem holds its own references. */
    tj_shape_release(materials[0].region);
    tj_field_release(materials[0].source);
    tj_field_release(materials[0].beta);
    tj_field_release(materials[1].beta);
    tj_field_release(cold.data);
    return failed ? error->status : TJ_OK;
}

int main(void)
{
    double power = 4;
    tj_refine_spec study;
    memset(&study, 0, sizeof study);
    study.quantity = heat_loss;
    study.relative = 1e-4;

    tj_problem *problem = NULL;
    tj_refinement loss;
    tj_error error;
    tj_status status = make_problem(&power, &problem, &error);
    if (status == TJ_OK)
        status = tj_refine(problem, &study, NULL, &loss, &error);
    tj_problem_release(problem);
    if (status != TJ_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("heat loss %.5f, within %.0e\n", loss.value, loss.estimate);
    tj_solution_release(loss.solution);
    return 0;
}
