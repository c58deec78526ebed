#include "data/extremes.h"

#include <math.h>

#include "base/machine.h"

enum { FIRST_SHIFT = 3 };

static const tj_interval EMPTY = {INFINITY, -INFINITY};

static int bins(int count, int level)
{
    return ((count - 1) >> (FIRST_SHIFT + level)) + 1;
}

static void include(tj_interval *range, tj_interval more)
{
    *range = (tj_interval){tj_lesser(range->lo, more.lo), tj_greater(range->hi, more.hi)};
}

static void fill_level(tj_extremes *e, int level)
{
    int shift = level ? 1 : FIRST_SHIFT;
    size_t width = (size_t)bins(e->columns, level);
    size_t columns = (size_t)(level ? bins(e->columns, level - 1) : e->columns);
    size_t rows = (size_t)(level ? bins(e->rows, level - 1) : e->rows);
    for (size_t k = 0; k < width * bins(e->rows, level); k++)
        e->levels[level][k] = EMPTY;
    for (size_t j = 0, k = 0; j < rows; j++)
        for (size_t i = 0; i < columns; i++, k++)
            include(&e->levels[level][(j >> shift) * width + (i >> shift)],
                    level ? e->levels[level - 1][k] : (tj_interval){e->values[k], e->values[k]});
}

bool tj_extremes_build(tj_extremes *extremes, tj_pool *pool, const double *values, int columns,
                       int rows)
{
    *extremes = (tj_extremes){.values = values, .columns = columns, .rows = rows};
    for (size_t count = 0; count != 1;) {
        int level = extremes->level_count++;
        count = (size_t)bins(columns, level) * bins(rows, level);
        extremes->levels[level] = TJ_ARRAY(pool, tj_interval, count);
        if (!extremes->levels[level])
            return false;
        fill_level(extremes, level);
    }
    return true;
}

static int clamp(int value, int least, int greatest)
{
    return value < least ? least : value > greatest ? greatest : value;
}

static void scan(const tj_extremes *e, tj_window w, tj_interval *range)
{
    for (int j = w.j0; j <= w.j1; j++)
        for (int i = w.i0; i <= w.i1; i++) {
            double value = e->values[(size_t)j * e->columns + i];
            include(range, (tj_interval){value, value});
        }
}

/* Takes in the part of the window that lies in the bin (i, j) of a level. */
static void visit(const tj_extremes *e, tj_window w, int level, int i, int j, tj_interval *range)
{
    int shift = FIRST_SHIFT + level;
    if (i < w.i0 >> shift || i > w.i1 >> shift || j < w.j0 >> shift || j > w.j1 >> shift)
        return;
    tj_interval own = e->levels[level][(size_t)j * bins(e->columns, level) + i];
    if (own.lo >= range->lo && own.hi <= range->hi)
        return;
    tj_window bin = {i << shift, clamp(((i + 1) << shift) - 1, 0, e->columns - 1), j << shift,
                     clamp(((j + 1) << shift) - 1, 0, e->rows - 1)};
    tj_window part = {clamp(w.i0, bin.i0, bin.i1), clamp(w.i1, bin.i0, bin.i1),
                      clamp(w.j0, bin.j0, bin.j1), clamp(w.j1, bin.j0, bin.j1)};
    if (part.i0 == bin.i0 && part.i1 == bin.i1 && part.j0 == bin.j0 && part.j1 == bin.j1)
        include(range, own);
    else if (level == 0)
        scan(e, part, range);
    else
        for (int k = 0; k < 4; k++)
            visit(e, w, level - 1, 2 * i + k % 2, 2 * j + k / 2, range);
}

tj_interval tj_extremes_in(const tj_extremes *extremes, tj_window window)
{
    tj_interval range = EMPTY;
    if (window.i1 - window.i0 < 1 << FIRST_SHIFT && window.j1 - window.j0 < 1 << FIRST_SHIFT)
        scan(extremes, window, &range);
    else
        visit(extremes, window, extremes->level_count - 1, 0, 0, &range);
    return range;
}
