/* The coarse level's slots and nine-point rows.
 *
 * A coarse row has nine points if the 3 x 3 fine rows round it have, all with one slot, and if only
 * bilinear interpolation enters it. Each of its entries in P^T A P is then a fixed weighted sum of
 * nearby fine entries, so constant stencils stay constant. Every other free node joins the coarse
 * band. */
#include "linear/grid/coarsening.h"

/* A coarse entry is a weighted sum of fine ones, at these offsets from its node. */
typedef struct {
    int count;
    struct {
        int plane, x, y;
        double weight;
    } term[TJ_PLANES * 25];
} fine_terms;

/* A coupling a_ij adds -a_ij (v_j - v_i)(w_j - w_i) to v . A w, and an excess adds e_i v_i w_i.
 * Here v is the node's hat, and w its neighbour's, or 1 for the coarse excess. */
static double galerkin_weight(int coarse, int fine, int x, int y)
{
    int to_x = x - 2 * tj_step_x(coarse), to_y = y - 2 * tj_step_y(coarse);
    if (coarse == TJ_EXCESS)
        return fine == TJ_EXCESS ? tj_hat(x, y) : 0;
    if (fine == TJ_EXCESS)
        return tj_hat(x, y) * tj_hat(to_x, to_y);
    return -(tj_hat(x + tj_step_x(fine), y + tj_step_y(fine)) - tj_hat(x, y)) *
           (tj_hat(to_x + tj_step_x(fine), to_y + tj_step_y(fine)) - tj_hat(to_x, to_y));
}

static void list_terms(int coarse, fine_terms *r)
{
    r->count = 0;
    for (int fine = 0; fine < TJ_PLANES; fine++)
        for (int y = -2; y <= 2; y++)
            for (int x = -2; x <= 2; x++) {
                r->term[r->count].plane = fine;
                r->term[r->count].x = x;
                r->term[r->count].y = y;
                r->term[r->count].weight = galerkin_weight(coarse, fine, x, y);
                r->count += r->term[r->count].weight != 0;
            }
}

typedef struct {
    const tj_matrix *fine;
    const bool *bilinear;
    tj_matrix *coarse;
    fine_terms terms[TJ_PLANES];
} levels;

static bool has_stored_run(const tj_matrix *matrix, int32_t j)
{
    for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++)
        if (matrix->runs[k].slot == TJ_SLOT_STORED)
            return true;
    return false;
}

/* Fills every entry that a row off the border could read, whether or not it is stored. */
TJ_VECTORISED static void coarsen_plane_row(const levels *l, int plane, int32_t j)
{
    const tj_matrix *fine = l->fine, *coarse = l->coarse;
    ptrdiff_t from = tj_step_x(plane) == 1 ? 0 : 1;
    ptrdiff_t to = coarse->columns - (tj_step_x(plane) == -1 ? 0 : 1);
    double *result = coarse->planes[plane] + (size_t)j * coarse->columns;
    const fine_terms *r = &l->terms[plane];
    for (int k = 0; k < r->count; k++) {
        const double *values = fine->planes[r->term[k].plane];
        ptrdiff_t first = (2 * (ptrdiff_t)j + r->term[k].y) * fine->columns + r->term[k].x;
        double weight = r->term[k].weight;
        if (values)
#pragma omp simd
            for (ptrdiff_t i = from; i < to; i++)
                result[i] += weight * values[first + 2 * i];
    }
}

static tj_pass_sums coarsen_planes(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    const levels *l = context;
    for (int32_t j = from; j < to; j++)
        if (has_stored_run(l->coarse, j) || has_stored_run(l->coarse, j + 1))
            for (int plane = 0; plane < TJ_PLANES; plane++)
                if (l->coarse->planes[plane] && (j > 0 || tj_step_y(plane)))
                    coarsen_plane_row(l, plane, j);
    return TJ_NO_SUMS;
}

static tj_status coarsen_rows(levels *l, const tj_task *task)
{
    const tj_matrix *fine = l->fine;
    tj_matrix *coarse = l->coarse;
    coarse->stencil_count = fine->stencil_count;
    coarse->stencils = TJ_ARRAY(&coarse->pool, tj_stencil, fine->stencil_count);
    TJ_NEED(coarse->stencils, task->error);
    bool stored = false;
    for (int32_t j = 0; j < coarse->rows; j++)
        stored = stored || has_stored_run(coarse, j);
    for (int plane = 0; plane < TJ_PLANES; plane++) {
        fine_terms *r = &l->terms[plane];
        list_terms(plane, r);
        for (int32_t s = 0; s < fine->stencil_count; s++)
            for (int k = 0; k < r->count; k++)
                coarse->stencils[s].entry[plane] +=
                    r->term[k].weight * fine->stencils[s].entry[r->term[k].plane];
        if (stored && fine->planes[plane]) {
            coarse->planes[plane] = TJ_ARRAY(&coarse->pool, double, coarse->rows * coarse->columns);
            TJ_NEED(coarse->planes[plane], task->error);
        }
    }
    if (stored)
        tj_strips(coarse->rows - 1, 4 * fine->columns, task->threads, coarsen_planes, l);
    return TJ_OK;
}

/* Whether the 3 x 3 fine nodes round `centre` galerkin_weight its slot, and the ring round them is
 * interpolated bilinearly. A fixed node in the ring counts if its parents are fixed too. */
static bool is_regular(const levels *l, const int32_t *centre)
{
    ptrdiff_t columns = l->fine->columns;
    for (int y = -2; y <= 2; y++)
        for (int x = -2; x <= 2; x++) {
            const int32_t *slot = centre + y * columns + x;
            ptrdiff_t to_parent = (x & 1) + (y & 1) * columns;
            if (*slot == *centre)
                continue;
            if (tj_hat(x, y) != 0 ||
                !(*slot >= 0 ? l->bilinear[*slot]
                             : *slot == TJ_SLOT_FIXED && slot[to_parent] == TJ_SLOT_FIXED &&
                                   slot[-to_parent] == TJ_SLOT_FIXED))
                return false;
        }
    return true;
}

enum { CHUNK = 64 };

/* Where a node has the slot of all its 5 x 5 neighbours, that slot; elsewhere zero. False if there
 * is surely no zero. The count is at most CHUNK. */
TJ_VECTORISED static bool copy_uniform_slots(const int32_t *fine, ptrdiff_t columns, int count,
                                             int32_t *coarse)
{
    int32_t upright[2 * CHUNK + 3], any = 0; /* the differences within each column, from -2 */
#pragma omp simd reduction(| : any)
    for (int i = -2; i <= 2 * count; i++) {
        const int32_t *s = fine + i;
        upright[i + 2] =
            (s[-2 * columns] ^ *s) | (s[-columns] ^ *s) | (s[columns] ^ *s) | (s[2 * columns] ^ *s);
        any |= upright[i + 2] | (*s ^ *fine);
    }
    if (!any) {
        for (int i = 0; i < count; i++)
            coarse[i] = *fine;
        return false;
    }
    for (int i = 0; i < count; i++) {
        int32_t differences = 0;
        for (int x = -2; x <= 2; x++)
            differences |= upright[2 * i + x + 2] | (fine[2 * i + x] ^ fine[2 * i]);
        coarse[i] = differences ? 0 : fine[2 * i];
    }
    return true;
}

/* Rows of the band are left at zero. */
static tj_pass_sums find_slots(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    const levels *l = context;
    int32_t last = l->coarse->columns - 1, up = l->fine->columns;
    for (int32_t j = from; j < to; j++) {
        const int32_t *fine = l->fine->slot + 2 * (size_t)j * up;
        int32_t *coarse = l->coarse->slot + (size_t)j * l->coarse->columns;
        for (ptrdiff_t first = 0, end = 0; first <= last; first = end) {
            bool inner = j > 0 && j < l->coarse->rows - 1 && first > 0 && first < last;
            end = !inner ? first + 1 : first + CHUNK < last ? first + CHUNK : last;
            if (inner &&
                !copy_uniform_slots(fine + 2 * first, up, (int)(end - first), coarse + first))
                continue;
            for (ptrdiff_t i = first; i < end; i++)
                if (coarse[i] == 0 && fine[2 * i] < 0 &&
                    (fine[2 * i] == TJ_SLOT_FIXED || (inner && is_regular(l, fine + 2 * i))))
                    coarse[i] = fine[2 * i];
        }
    }
    return TJ_NO_SUMS;
}

tj_status tj_coarsen_grid(const tj_coarsening *c, tj_matrix *coarse)
{
    *coarse = (tj_matrix){
        .columns = c->columns, .rows = c->rows, .size = c->size, .symmetric = c->fine->symmetric};
    levels l = {.fine = c->fine, .coarse = coarse, .bilinear = c->bilinear};
    coarse->slot = TJ_ARRAY(&coarse->pool, int32_t, coarse->size);
    TJ_NEED(coarse->slot, c->task->error);
    tj_strips(coarse->rows, c->fine->columns, c->task->threads, find_slots, &l);
    /* Every coarse node that a band row interpolates from is in the coarse band. */
    for (int64_t at = 0; at < c->weights.start[c->fine->band.count]; at++)
        coarse->slot[c->weights.column.items[at]] = 0;
    TJ_TRY(tj_matrix_index(coarse, "coarsening", c->task));
    return coarsen_rows(&l, c->task);
}
