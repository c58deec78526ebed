#include "assembly/thin.h"

/* A triangle is thin if its longest side is this many times its height. Blunter ones lose less than
 * 1e-11 of u at order 6. */
static const double THIN = 1e3;

bool tj_block_is_thin(const tj_assembly *assembly, int32_t block)
{
    tj_patch patch;
    if (assembly->space->order == 1 || block >= assembly->first_facet ||
        assembly->blocks[block].count == 0)
        return false;
    tj_patch_numbered(assembly->space, block, &patch);
    tj_point axes[2];
    tj_patch_axes(&patch, axes);
    double longest = tj_greater(tj_inner(axes[0], axes[0]), tj_inner(axes[1], axes[1]));
    return longest > THIN * tj_cross(axes[0], axes[1]);
}

typedef struct {
    const tj_assembly *assembly;
    const double *values;
    double *rows;
} job;

static bool choose(void *context, const tj_element *element, int32_t patch, int material,
                   tj_purpose *purpose)
{
    (void)element;
    const job *j = context;
    const tj_assembly *assembly = j->assembly;
    *purpose = tj_matrix_purpose(assembly, material);
    if (!tj_block_is_thin(assembly, patch))
        return false;
    for (int i = 0; i < assembly->blocks[patch].count; i++)
        j->rows[assembly->blocks[patch].first_row + i] = 0;
    return true;
}

static tj_status consume(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const job *j = context;
    tj_coefficients c;
    tj_jets u;
    TJ_TRY(tj_form_coefficients(&j->assembly->form, batch->material, &batch->points, &c, error));
    tj_batch_evaluate(batch, j->values, true, &u);
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++) {
        double *rows = &j->rows[j->assembly->blocks[p->patch.number].first_row];
        for (int q = p->first, k = 0; q < p->end; q++, k += p->stride) {
            tj_point flux = tj_beta_times(&c.beta, (size_t)q, (tj_point){u.dx[q], u.dy[q]});
            double stored = c.has_mass ? c.mass[q] * u.u[q] : 0;
            for (int i = 0; i < p->patch.count; i++)
                rows[i] += batch->weight[q] * (flux.x * p->functions.along[0][k + i] +
                                               flux.y * p->functions.along[1][k + i] +
                                               stored * p->functions.value[k + i]);
        }
    }
    return TJ_OK;
}

tj_status tj_multiply_thin(const tj_assembly *assembly, const double *values, double *rows,
                           const tj_task *task)
{
    tj_patch_loop loop = {assembly->space, assembly->form.t, true,
                          choose,          consume,          &(job){assembly, values, rows}};
    return tj_for_patches(&loop, task, "assembly", assembly->form.model->thread_safe);
}
