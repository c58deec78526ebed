#include "linear/matrix.h"

static bool is_nine_point(int32_t slot)
{
    return slot <= TJ_SLOT_STORED;
}

tj_status tj_matrix_finish(tj_matrix *matrix, tj_error *error)
{
    TJ_LIST(tj_run) runs = {0};
    matrix->run_start = TJ_ARRAY(&matrix->pool, int32_t, matrix->rows + 1);
    TJ_NEED(matrix->run_start, error);
    for (int32_t j = 0; j < matrix->rows; j++) {
        const int32_t *slot = matrix->slot + (size_t)j * matrix->columns;
        for (int32_t from = 0, to = 0; from < matrix->columns; from = to) {
            while (to < matrix->columns && slot[to] == slot[from])
                to++;
            if (is_nine_point(slot[from]))
                TJ_NEED(TJ_PUSH(&matrix->pool, runs, (tj_run){from, to, slot[from]}), error);
        }
        matrix->run_start[j + 1] = (int32_t)runs.count;
    }
    matrix->runs = runs.items;
    return TJ_OK;
}

void tj_matrix_clear(tj_matrix *matrix)
{
    tj_pool_clear(&matrix->pool);
    *matrix = (tj_matrix){0};
}

void tj_matrix_row(const tj_matrix *matrix, int32_t unknown, tj_row *row)
{
    int32_t slot = matrix->slot[unknown];
    if (slot >= 0) {
        const tj_band *band = &matrix->band;
        row->count = (int32_t)(band->start[slot + 1] - band->start[slot]);
        row->column = band->column + band->start[slot];
        row->value = band->value + band->start[slot];
        row->excess = band->excess[slot];
        return;
    }
    row->count = 0;
    row->column = row->own_column;
    row->value = row->own_value;
    row->excess = 0;
    if (slot == TJ_SLOT_FIXED)
        return;
    const int32_t step[] = {1, matrix->columns, matrix->columns + 1, matrix->columns - 1};
    const double *entry =
        slot == TJ_SLOT_STORED ? NULL : matrix->stencils[TJ_SLOT_STENCIL - slot].entry;
    for (int plane = 0; plane < TJ_EXCESS; plane++) {
        int32_t behind = unknown - step[plane];
        row->own_column[row->count] = unknown + step[plane];
        row->own_value[row->count++] = entry ? entry[plane] : matrix->planes[plane][unknown];
        row->own_column[row->count] = behind;
        row->own_value[row->count++] = entry ? entry[plane] : matrix->planes[plane][behind];
    }
    if (entry)
        row->excess = entry[TJ_EXCESS];
    else if (matrix->planes[TJ_EXCESS])
        row->excess = matrix->planes[TJ_EXCESS][unknown];
}

void tj_matrix_apply(const tj_matrix *matrix, const double *u, double *result, int threads)
{
#pragma omp parallel for num_threads(threads)
    for (int32_t i = 0; i < matrix->size; i++) {
        tj_row row;
        tj_matrix_row(matrix, i, &row);
        double sum = row.count || row.excess != 0 ? row.excess * u[i] : 0;
        for (int32_t k = 0; k < row.count; k++)
            sum += row.value[k] * (u[row.column[k]] - u[i]);
        result[i] = sum;
    }
}
