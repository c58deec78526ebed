/* The check that a matrix is as matrix.h describes it. */
#include <math.h>

#include "base/assert.h"
#include "linear/matrix.h"

static const char *run_fault(const tj_matrix *matrix)
{
    for (int32_t j = 0; j < matrix->rows; j++)
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            const tj_run run = matrix->runs[k];
            TJ_REQUIRE(j > 0 && j < matrix->rows - 1);
            TJ_REQUIRE(0 < run.from && run.from < run.to && run.to < matrix->columns);
            TJ_REQUIRE(k == matrix->run_start[j] || matrix->runs[k - 1].to <= run.from);
            TJ_REQUIRE(run.slot == matrix->slot[j * matrix->columns + run.from]);
            TJ_REQUIRE(run.slot == TJ_SLOT_STORED
                           ? matrix->planes[TJ_EAST] != NULL
                           : TJ_SLOT_STENCIL - run.slot < matrix->stencil_count);
        }
    return NULL;
}

/* An irregular number for each pair, which changes its sign if the two are exchanged. */
static int32_t signature(int32_t row, int32_t column)
{
    const uint64_t low = row < column ? row : column, high = row < column ? column : row;
    const int32_t size = 1 + (int32_t)((low << 32 | high) * 0x9E3779B97F4A7C15U >> 44);
    return row < column ? size : -size;
}

/* Looking up each mirror entry would take long in a long row. Instead the signatures of all
 * entries are added up, alone and times the values, and they cancel if the band is symmetric. */
static const char *band_fault(const tj_matrix *matrix)
{
    const double rounding = 1e-9;
    const tj_band *band = &matrix->band;
    int64_t of_pattern = 0;
    double of_values = 0, size = 0;
    for (int32_t k = 0; k < band->count; k++) {
        const int32_t row = band->unknown[k];
        TJ_REQUIRE(matrix->slot[row] == k && (k == 0 || band->unknown[k - 1] < row));
        for (int64_t at = band->start[k]; at < band->start[k + 1]; at++) {
            const int32_t column = band->column[at];
            TJ_REQUIRE(column >= 0 && column < matrix->size && column != row);
            const int32_t weight = matrix->slot[column] >= 0 ? signature(row, column) : 0;
            of_pattern += weight;
            of_values += weight * band->value[at];
            size += fabs(weight * band->value[at]);
        }
    }
    TJ_REQUIRE(of_pattern == 0);
    TJ_REQUIRE(!matrix->symmetric || !isnormal(rounding * size) ||
               fabs(of_values) <= rounding * size);
    return NULL;
}

const char *tj_matrix_fault(const tj_matrix *matrix)
{
    const char *fault = run_fault(matrix);
    return fault ? fault : band_fault(matrix);
}
