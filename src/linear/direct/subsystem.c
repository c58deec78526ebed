#include "linear/direct/subsystem.h"

tj_subsystem tj_subsystem_view(const tj_matrix *matrix)
{
    const tj_band *band = &matrix->band;
    const size_t entries = tj_band_entries(band);
    return (tj_subsystem){
        .symmetric = true,
        .unknown = band->unknown,
        .couplings = {band->count, band->start, {band->column, entries}, {band->value, entries}},
        .excess = band->excess,
        .columns = matrix->size,
        .row_of = matrix->slot,
        .supports = matrix->supports};
}

/* `place` gives the subsystem's row, or -1, for each unknown or, if `by_slot`, each row of the
 * band. */
static bool take_rows(tj_pool *pool, const tj_matrix *matrix, int32_t count, const int32_t *place,
                      bool by_slot, tj_subsystem *subsystem)
{
    size_t entries = 0;
    for (int32_t k = 0; k < count; k++) {
        int32_t slot = matrix->slot[subsystem->unknown[k]];
        entries += slot < 0 ? 8 : matrix->band.start[slot + 1] - matrix->band.start[slot];
    }
    *subsystem = (tj_subsystem){matrix->symmetric, subsystem->unknown, .columns = count};
    subsystem->excess = TJ_ARRAY(pool, double, count);
    if (!subsystem->excess || !tj_sparse_begin(pool, count, entries, &subsystem->couplings))
        return false;
    for (int32_t k = 0; k < count; k++) {
        tj_row row;
        tj_matrix_row(matrix, subsystem->unknown[k], &row);
        subsystem->excess[k] = row.excess;
        for (int32_t at = 0; at < row.count; at++) {
            int32_t key = by_slot ? matrix->slot[row.column[at]] : row.column[at];
            if (key >= 0 && place[key] >= 0)
                tj_sparse_put(&subsystem->couplings, place[key], row.value[at]);
            else
                subsystem->excess[k] -= row.value[at];
        }
        tj_sparse_end_row(&subsystem->couplings, k);
    }
    return true;
}

bool tj_subsystem_of_free(tj_pool *pool, const tj_matrix *matrix, tj_subsystem *subsystem)
{
    int32_t count = 0, *place = TJ_ARRAY(pool, int32_t, matrix->size);
    subsystem->unknown = TJ_ARRAY(pool, int32_t, matrix->size);
    if (!place || !subsystem->unknown)
        return false;
    for (int32_t i = 0; i < matrix->size; i++) {
        place[i] = matrix->slot[i] == TJ_SLOT_FIXED ? -1 : count;
        if (place[i] >= 0)
            subsystem->unknown[count++] = i;
    }
    return take_rows(pool, matrix, count, place, false, subsystem);
}

bool tj_subsystem_of_band(tj_pool *pool, const tj_matrix *matrix, const bool *chosen,
                          tj_subsystem *subsystem)
{
    int32_t count = 0, *place = TJ_ARRAY(pool, int32_t, matrix->band.count);
    subsystem->unknown = TJ_ARRAY(pool, int32_t, matrix->band.count);
    if (!place || !subsystem->unknown)
        return false;
    for (int32_t k = 0; k < matrix->band.count; k++) {
        place[k] = chosen[k] ? count : -1;
        if (place[k] >= 0)
            subsystem->unknown[count++] = matrix->band.unknown[k];
    }
    return take_rows(pool, matrix, count, place, true, subsystem);
}

double tj_subsystem_diagonal(const tj_subsystem *subsystem, int32_t row)
{
    double diagonal = subsystem->excess[row];
    for (int64_t at = subsystem->couplings.start[row]; at < subsystem->couplings.start[row + 1];
         at++)
        diagonal -= subsystem->couplings.value.items[at];
    return diagonal;
}
