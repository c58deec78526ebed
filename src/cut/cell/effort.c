/* Stops the cutting of a level set that changes sign far more often than the grid can show. The
 * work grows with that detail and not with the grid, so it would otherwise have no useful bound. It
 * is counted for each window of the sweep, so the outcome depends on neither the clock nor the
 * threads. */
#include "cut/cell/cutter.h"

/* What a curve may take in every cell. It is enough for about one island in each. */
static const tj_effort ALLOWED_PER_CELL = {.brackets = 4000, .chords = 32};

/* What the crowded cells of a window may take beyond that. Each is a second or two of work. */
static const tj_effort SPARE_PER_WINDOW = {.brackets = 4000000, .chords = 80000};

void tj_allow_effort(tj_cutter *cell)
{
    cell->excess.brackets -= ALLOWED_PER_CELL.brackets;
    cell->excess.chords -= ALLOWED_PER_CELL.chords;
}

void tj_spend_effort(tj_cutter *cell, int32_t gate, tj_effort effort)
{
    cell->excess.brackets += effort.brackets;
    cell->excess.chords += effort.chords;
    bool spent = cell->excess.brackets > SPARE_PER_WINDOW.brackets ||
                 cell->excess.chords > SPARE_PER_WINDOW.chords;
    if (!spent || cell->sampler.status != TJ_OK)
        return;
    tj_point place = tj_box_middle(&cell->box);
    cell->sampler.culprit = tj_cutter_primitive(cell, gate)->owner;
    cell->sampler.status =
        tj_fail(cell->sampler.error, TJ_ERROR_LIMIT,
                "near (%.6g, %.6g) its level set has far more detail than cells of %.3g can hold; "
                "check its units, use a larger n, or solve one period as a periodic problem",
                place.x, place.y, tj_greater(cell->h.x, cell->h.y));
}
