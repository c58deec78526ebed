/* The residual and the Jacobian on facets: <outflow, v> for each function v of each half. */
#include "assembly/nonlinear/residual.h"

typedef struct {
    const tj_residual *residual;
    const tj_residual_request *request;
} job;

static bool choose_facet(void *context, int32_t number, const tj_facet *facet)
{
    (void)facet;
    return ((const job *)context)->request->layout->facet_blocks[number];
}

/* A law may read the gradient, so the columns are all the functions of the halves' patches. Each
 * gets what it adds to the mean's three arguments, and to the jump. */
static void fill_columns(const tj_space *space, const tj_facet *facet, const tj_spot *along,
                         double columns[TJ_ARGUMENTS + 1][TJ_BLOCK_SIZE])
{
    const int halves = tj_facet_halves(facet);
    for (int h = 0, first = 0; h < halves; h++) {
        double room[3][TJ_MOST_FUNCTIONS];
        tj_patch patch;
        tj_point chain[2];
        tj_patch_of_half(space, &facet->half[h], &patch);
        const tj_spot spot = tj_spot_on_half(&patch, &facet->half[h], along);
        const tj_mapped mapped = tj_patch_map(&patch, spot.at);
        tj_patch_tabulate(&patch, (tj_spot_rows){&spot, 1, 0, {room[0], {room[1], room[2]}}});
        tj_patch_chain(&patch, &mapped, chain);
        for (int k = 0; k < patch.count; k++, first++) {
            const tj_point slope = {room[1][k], room[2][k]};
            columns[0][first] = room[0][k] / halves;
            columns[1][first] = tj_inner(chain[0], slope) / halves;
            columns[2][first] = tj_inner(chain[1], slope) / halves;
            columns[3][first] = h ? room[0][k] : -room[0][k];
        }
    }
    for (int v = 0; v <= TJ_ARGUMENTS; v++)
        columns[v][0] = v == 0;
}

static void add_facet_slopes(const tj_facet_terms *terms, int h, int q, double weight,
                             double columns[TJ_ARGUMENTS + 1][TJ_BLOCK_SIZE], int count,
                             double *row)
{
    for (int v = 0; v < TJ_ARGUMENTS; v++)
        for (int j = 0; terms->outflow[h].used[v] && j < count; j++)
            row[j] += weight * terms->outflow[h].by[v][q] * columns[v][j];
    for (int j = 0; terms->resists && j < count; j++)
        row[j] += (h ? weight : -weight) * terms->conductance[q] * columns[TJ_ARGUMENTS][j];
}

static void add_facet(const job *j, const tj_facet_batch *batch, const tj_batch_facet *own,
                      const tj_facet_terms *terms)
{
    const tj_assembly *layout = j->request->layout;
    const int32_t block = layout->facet_blocks[own->number];
    const tj_jacobian_block *slopes = &j->residual->blocks[block];
    double *rows = &j->residual->rows[layout->blocks[block].first_row];
    tj_half_functions halves[2];
    for (int h = 0; h < tj_facet_halves(own->facet); h++)
        tj_half_functions_get(layout->space, &own->facet->half[h], &halves[h]);
    for (int q = own->first; q < own->end; q++) {
        double columns[TJ_ARGUMENTS + 1][TJ_BLOCK_SIZE], value[TJ_MOST_FUNCTIONS];
        if (j->request->slopes)
            fill_columns(layout->space, own->facet, &batch->spots[q], columns);
        for (int h = 0, row = 0; h < tj_facet_halves(own->facet); h++) {
            tj_half_functions_at(&halves[h], &batch->spots[q], 1, value);
            for (int i = 0; i < halves[h].count; i++, row++) {
                rows[row] -= batch->weight[q] * value[i] * terms->outflow[h].value[q];
                if (j->request->slopes)
                    add_facet_slopes(terms, h, q, batch->weight[q] * value[i], columns,
                                     slopes->columns, slopes->entry + row * slopes->columns);
            }
        }
    }
}

static tj_status consume_facets(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const job *j = context;
    tj_facet_terms terms;
    TJ_TRY(tj_facet_terms_of(&j->request->form, j->request->layout->space, batch, &terms, error));
    for (int f = 0; f < batch->facet_count; f++)
        add_facet(j, batch, &batch->facets[f], &terms);
    return TJ_OK;
}

tj_status tj_facet_residual(const tj_residual *residual, const tj_residual_request *request,
                            bool threaded, const tj_task *task)
{
    const tj_form *form = &request->form;
    const tj_space *space = request->layout->space;
    tj_rough_set rough = {0};
    const tj_facet_loop loop = {
        space, form->t, choose_facet, consume_facets, &(job){residual, request}, &rough};
    tj_status status = tj_rough_add_facets(&rough, space, form->model, form->t, task->error);
    if (status == TJ_OK)
        status = tj_for_facets(&loop, task, "residual", threaded);
    tj_rough_clear(&rough);
    return status;
}
