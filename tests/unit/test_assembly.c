/* The fast paths against the general one. A space without runs takes every cell through batches,
 * and numbers its dofs alike, so its matrix, its load, its residual and its Jacobian must be the
 * same. */
#include "assembly/load.h"
#include "assembly/matrix.h"
#include "assembly/nonlinear/residual.h"
#include "cuts.h"

/* The matrix times a fixed rough vector, and the load. */
typedef struct {
    int32_t size, stencil_rows, stored_rows;
    double *product, *load;
} system_sample;

static double *rough_vector(int32_t size)
{
    double *vector = tj_vector_new(&made.pool, (size_t)size);
    CHECK(vector);
    for (int32_t k = 0; k < size; k++)
        vector[k] = sin(1.0 * k * k);
    return vector;
}

static void multiply(const tj_assembly *assembly, const tj_task *task, system_sample *sample)
{
    tj_matrix matrix = {0};
    SUCCEED(tj_assemble_matrix(assembly, &matrix, task));
    tj_matrix_apply(&matrix, rough_vector(matrix.size), sample->product, 1);
    for (int32_t k = 0; k < matrix.size; k++) {
        sample->stencil_rows += matrix.slot[k] <= TJ_SLOT_STENCIL;
        sample->stored_rows += matrix.slot[k] == TJ_SLOT_STORED;
    }
    tj_matrix_clear(&matrix);
}

static void load(const tj_assembly *assembly, const tj_task *task, system_sample *sample)
{
    const int32_t dofs = assembly->space->dof_count;
    tj_forcing forcing = {.data.model = assembly->form.model};
    if (assembly->form.inertia > 0)
        forcing.history.values = rough_vector(dofs);
    double *loads = NULL;
    SUCCEED(tj_load_blocks(assembly, &forcing, rough_vector(dofs), &made.pool, &loads, task));
    SUCCEED(tj_load_runs(assembly, &forcing, sample->load, task));
    tj_load_gather(assembly, loads, sample->load);
}

static system_sample sample_of(tj_interface *interface, double inertia, bool without_runs)
{
    const tj_options options = {.threads = 1};
    tj_warnings warnings = {0};
    tj_task task = tj_task_make(&options, NULL, &warnings, &made.error);
    tj_space *space = NULL;
    tj_form form = {.inertia = inertia};
    tj_assembly *assembly = NULL;
    SUCCEED(tj_space_new_for(interface, &options, (tj_space_request){.without_runs = without_runs},
                             &space, &made.error));
    CHECK(!tj_space_fault(space) && (space->runs.count == 0) == without_runs);
    SUCCEED(tj_model_new(interface->problem, (tj_reading){.through = TJ_GROUP_ALL}, &task,
                         &form.model));
    SUCCEED(tj_assembly_new(space, form, &options, &task, &assembly));
    system_sample sample = {.size = space->unknown_count,
                            .product = tj_vector_new(&made.pool, (size_t)space->unknown_count),
                            .load = tj_vector_new(&made.pool, (size_t)space->unknown_count)};
    CHECK(sample.product && sample.load);
    multiply(assembly, &task, &sample);
    load(assembly, &task, &sample);
    tj_assembly_release(assembly);
    tj_model_release(form.model);
    tj_space_release(space);
    tj_warnings_clear(&warnings);
    return sample;
}

/* As a share of the largest entry. */
static double difference(const double *a, const double *b, int32_t size)
{
    double most = 0, largest = 0;
    for (int32_t k = 0; k < size; k++) {
        CHECK(isfinite(a[k]) && isfinite(b[k]));
        most = fmax(most, fabs(a[k] - b[k]));
        largest = fmax(largest, fabs(b[k]));
    }
    CHECK(largest > 0);
    return most / largest;
}

/* A hole, a disc and the rest, in a box that starts at the axis. The caller may change them. */
static tj_problem_spec composite(tj_material **materials, const char *source)
{
    static const tj_condition insulated = {.kind = TJ_INSULATED};
    tj_shape *regions[3] = {rectangle(0.1, 0.25, 0.5, 0.71), disc(0.62, 0.43, 0.27), NULL};
    tj_material *m = *materials = materials_of(regions, 3);
    m[0] = (tj_material){.region = regions[0], .hole = {&insulated, 1}};
    m[1].beta = formula("10");
    m[1].source = formula("2 * (%s)", source);
    m[2].source = formula("%s", source);
    return (tj_problem_spec){.box = UNIT_BOX, .materials = m, .material_count = 3};
}

/* Returns the fast path's sample. */
static system_sample compare(const tj_problem_spec *spec, tj_options options, double inertia,
                             double load_tolerance)
{
    tj_interface *interface = NULL;
    SUCCEED(try_cut(spec, options, &interface));
    system_sample fast = sample_of(interface, inertia, false),
                  general = sample_of(interface, inertia, true);
    CHECK(fast.size == general.size && general.stencil_rows + general.stored_rows == 0);
    NEAR(difference(fast.product, general.product, fast.size), 0, 1e-13);
    NEAR(difference(fast.load, general.load, fast.size), 0, load_tolerance);
    return fast;
}

enum {
    VARYING = 1,
    TENSOR = 2,
    REACTION = 4,
    TIME_STEP = 8,
    AXISYMMETRIC = 16,
    PERIODIC = 32,
    MIXES = 64
};

static void the_matrix_and_the_load_match_for_every_mix_of_features(void **state)
{
    for (int mix = 0; mix < MIXES; mix++) {
        tj_material *m = NULL;
        tj_problem_spec spec = composite(&m, "sin(3*x + y)");
        const tj_condition sides[2] = {
            {.kind = TJ_VALUE, .data = formula("y")},
            {.kind = TJ_TRANSFER, .data = formula("1"), .transfer = formula("2 + x")}};
        spec.sides[TJ_RIGHT] = (tj_outline){&sides[0], 1};
        spec.sides[TJ_TOP] = (tj_outline){&sides[1], !(mix & PERIODIC)};
        spec.axisymmetric = mix & AXISYMMETRIC;
        spec.periodic_y = mix & PERIODIC;
        m[2].beta = formula(mix & VARYING ? "1 + x*y" : "1");
        if (mix & TENSOR) {
            m[2].xx = m[2].beta;
            m[2].yy = formula("1.2");
            m[2].xy = formula(mix & VARYING ? "0.1 * x" : "0.1");
            m[2].beta = NULL;
        }
        m[2].reaction = mix & REACTION ? formula(mix & VARYING ? "30 * y" : "30") : NULL;
        m[1].capacity = formula(mix & VARYING ? "2 + x" : "2");
        system_sample fast =
            compare(&spec, (tj_options){.n = {.x = 23, .y = 21}}, mix & TIME_STEP ? 50 : 0, 1e-13);
        CHECK((mix & (VARYING | AXISYMMETRIC) ? fast.stored_rows : fast.stencil_rows) > 100);
        release_all(state);
    }
}

static void they_match_on_stretched_cells_and_around_refined_ones(void **state)
{
    (void)state;
    tj_material *m = NULL;
    tj_problem_spec spec = composite(&m, "exp(x - y)");
    const tj_detail detail = {.point = {0.85, 0.85}, .size = 0.005};
    compare(&spec, (tj_options){.n = {.x = 70, .y = 9}}, 0, 1e-13);
    compare(&spec, (tj_options){.n.n = 20, .detail = &detail, .detail_count = 1}, 3, 1e-13);
}

/* On a fine grid a smooth source is read at the cells' centres alone. That rule is exact for
 * quadratics but for the term in x y, and otherwise differs from Gauss's by about (k h)^2 / 144 of
 * that term, which cancels between the cells around a node. A step falls back to Gauss's rule. */
static void the_load_of_a_fine_grid_matches(void **state)
{
    const struct {
        const char *source;
        bool axisymmetric;
        double tolerance;
    } cases[] = {{"1 + x - 2*y + 3*x^2 - y^2", false, 1e-13},
                 {"sin(3*x + 2*y)", false, 1e-6},
                 {"sin(3*x + 2*y)", true, 1e-6},
                 {"abs(x - 0.777)", false, 1e-13}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        tj_material *m = NULL;
        tj_problem_spec spec = composite(&m, cases[k].source);
        spec.axisymmetric = cases[k].axisymmetric;
        compare(&spec, (tj_options){.n = {.x = 300, .y = 256}}, 0, cases[k].tolerance);
        release_all(state);
    }
}

/* At a fixed iterate: -R, the Jacobian times a rough vector, and that product by differences. */
typedef struct {
    int32_t size;
    double *residual, *product, *differences;
} newton_sample;

static newton_sample newton_sample_of(tj_interface *interface, double inertia, bool without_runs)
{
    const double shift = 1e-7;
    const tj_options options = {.threads = 1};
    tj_task task = tj_task_make(&options, NULL, NULL, &made.error);
    tj_space *space = NULL;
    SUCCEED(tj_space_new_for(interface, &options, (tj_space_request){.without_runs = without_runs},
                             &space, &made.error));
    CHECK((space->runs.count == 0) == without_runs);
    const int32_t size = space->unknown_count;
    const double *change = rough_vector(size);
    double *u = rough_vector(size), *moved = rough_vector(size);
    const tj_law_state iterate = {u, .homotopy = 1, .scale = 1};
    const tj_history history = {.past_count = inertia > 0, .pasts = {{1, change}}};
    tj_form form = {.inertia = inertia, .state = &iterate};
    tj_assembly *assembly = NULL;
    tj_residual residual = {0};
    SUCCEED(tj_model_new(interface->problem, (tj_reading){.through = TJ_GROUP_ALL}, &task,
                         &form.model));
    SUCCEED(tj_assembly_new(space, form, &options, &task, &assembly));
    newton_sample sample = {size, rough_vector(size), rough_vector(size), moved};
    SUCCEED(tj_residual_find(&residual, &(tj_residual_request){assembly, form, &history, true},
                             sample.residual, &task));
    tj_jacobian_apply(&residual, assembly, change, sample.product, 1);
    for (int32_t k = 0; k < size; k++)
        u[k] += shift * change[k];
    SUCCEED(tj_residual_find(&residual, &(tj_residual_request){assembly, form, &history, false},
                             moved, &task));
    for (int32_t k = 0; k < size; k++)
        sample.differences[k] = (sample.residual[k] - moved[k]) / shift;
    tj_pool_clear(&residual.pool);
    tj_assembly_release(assembly);
    tj_model_release(form.model);
    tj_space_release(space);
    return sample;
}

static void the_residual_and_the_jacobian_match_and_one_is_the_slope_of_the_other(void **state)
{
    for (int mix = 0; mix < PERIODIC; mix++) {
        tj_material *m = NULL;
        tj_problem_spec spec = composite(&m, mix & VARYING ? "x * exp(u)" : "1");
        const tj_condition side = {
            .kind = TJ_TRANSFER, .data = formula("y"), .transfer = formula("9 + u^2")};
        const tj_contact contact = {1, 2, .resistance = formula("0.1 + u^2"),
                                    .source = formula("nx * u")};
        spec.sides[TJ_RIGHT] = (tj_outline){&side, 1};
        spec.contacts = &contact;
        spec.contact_count = 1;
        spec.axisymmetric = mix & AXISYMMETRIC;
        m[2].beta = formula("2 + sin(u) + ux^2 / 1000");
        if (mix & TENSOR) {
            m[2].xx = m[2].beta;
            m[2].yy = formula("1 + u^2");
            m[2].xy = formula("0.1 * sin(uy / 30)");
            m[2].beta = NULL;
        }
        m[2].reaction = mix & REACTION ? formula("300 * u^2") : NULL;
        tj_interface *interface = NULL;
        SUCCEED(try_cut(&spec, (tj_options){.n = {.x = 23, .y = 21}}, &interface));
        const double inertia = mix & TIME_STEP ? 500 : 0;
        const newton_sample fast = newton_sample_of(interface, inertia, false),
                            general = newton_sample_of(interface, inertia, true);
        CHECK(fast.size == general.size);
        NEAR(difference(fast.residual, general.residual, fast.size), 0, 1e-13);
        NEAR(difference(fast.product, general.product, fast.size), 0, 1e-13);
        NEAR(difference(fast.product, fast.differences, fast.size), 0, 1e-5);
        release_all(state);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GEOMETRY_TEST(the_matrix_and_the_load_match_for_every_mix_of_features),
        GEOMETRY_TEST(they_match_on_stretched_cells_and_around_refined_ones),
        GEOMETRY_TEST(the_load_of_a_fine_grid_matches),
        GEOMETRY_TEST(the_residual_and_the_jacobian_match_and_one_is_the_slope_of_the_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
