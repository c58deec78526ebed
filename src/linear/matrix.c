#include "linear/matrix.h"

#include "linear/kernel.h"

/* Long runs are the rule, so whole blocks are tried first. */
static int32_t end_of_run(const int32_t *slot, int32_t from, int32_t columns)
{
    enum { BLOCK = 16 };
    int32_t to = from + 1;
    for (; to + BLOCK <= columns; to += BLOCK) {
        int32_t differences = 0;
#pragma omp simd reduction(| : differences)
        for (int k = 0; k < BLOCK; k++)
            differences |= slot[to + k] ^ slot[from];
        if (differences)
            break;
    }
    while (to < columns && slot[to] == slot[from])
        to++;
    return to;
}

tj_status tj_matrix_finish(tj_matrix *matrix, tj_error *error)
{
    TJ_LIST(tj_run) runs = {0};
    matrix->run_start = TJ_ARRAY(&matrix->pool, int32_t, matrix->rows + 1);
    TJ_NEED(matrix->run_start, error);
    for (int32_t j = 0; j < matrix->rows; j++) {
        const int32_t *slot = matrix->slot + (size_t)j * matrix->columns;
        for (int32_t from = 0, to = 0; from < matrix->columns; from = to) {
            to = slot[from] < 0 ? end_of_run(slot, from, matrix->columns) : from + 1;
            if (tj_is_nine_point(slot[from]))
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

int32_t tj_matrix_free_count(const tj_matrix *matrix)
{
    int32_t count = matrix->band.count;
    for (int32_t k = 0; k < matrix->run_start[matrix->rows]; k++)
        count += matrix->runs[k].to - matrix->runs[k].from;
    return count;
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
    row->count = 2 * TJ_EXCESS;
    row->excess = tj_nine_point_row(matrix, unknown, row->own_value, row->own_value + TJ_EXCESS);
    for (int plane = 0; plane < TJ_EXCESS; plane++) {
        int32_t step = tj_step_y(plane) * matrix->columns + tj_step_x(plane);
        row->own_column[plane] = unknown + step;
        row->own_column[TJ_EXCESS + plane] = unknown - step;
    }
}
