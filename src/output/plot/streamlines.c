/* A line grows both ways from a seed until it comes near another. Each point claims its square of
 * a coarse grid, which is all the test of nearness that the eye needs. */
#include "output/plot/streamlines.h"

#include <math.h>

enum {
    SQUARES_PER_SPACING = 6,
    STEPS_PER_SQUARE = 2,
    SEED_CLEARANCE = 5, /* in squares */
    LINE_CLEARANCE = 2,
    MAX_STEPS = 4000, /* each way */
    MIN_STEPS = 3 * SQUARES_PER_SPACING * STEPS_PER_SQUARE / 2,
    RECENT_STEPS = 4 * (LINE_CLEARANCE + 1) * STEPS_PER_SQUARE,
    ARROW_STEPS = 7 * SQUARES_PER_SPACING * STEPS_PER_SQUARE
};

typedef struct {
    int line, step; /* line 0 is none */
} claim;

typedef struct {
    tj_lines *lines;
    const tj_raster *directions;
    double square;
    int columns, rows; /* of squares */
    claim *claims;
    int line;
    tj_point *path; /* by step, from -MAX_STEPS to MAX_STEPS */
} tracer;

/* A unit vector on the lines' lattice; NaN outside it and where nothing flows. */
static tj_point direction(const tracer *trace, tj_point at)
{
    const tj_lattice *own = &trace->lines->lattice, *known = &trace->directions->lattice;
    double s = (at.x + 0.5) / own->columns, t = (at.y + 0.5) / own->rows;
    if (!(s >= 0 && s < 1 && t >= 0 && t < 1))
        return (tj_point){NAN, NAN};
    size_t row = (size_t)(t * known->rows), column = (size_t)(s * known->columns);
    double angle = trace->directions->values[row * known->columns + column];
    return (tj_point){cos(angle), -sin(angle)};
}

static claim *claim_at(const tracer *trace, tj_point at, int dc, int dr)
{
    int c = (int)((at.x + 0.5) / trace->square) + dc, r = (int)((at.y + 0.5) / trace->square) + dr;
    bool inside = c >= 0 && c < trace->columns && r >= 0 && r < trace->rows;
    return inside ? &trace->claims[r * trace->columns + c] : NULL;
}

static bool is_clear(const tracer *trace, tj_point at, int step, int clearance)
{
    for (int dr = -clearance; dr <= clearance; dr++)
        for (int dc = -clearance; dc <= clearance; dc++) {
            const claim *other = claim_at(trace, at, dc, dr);
            if (!other || !other->line || dc * dc + dr * dr > clearance * (clearance + 1))
                continue;
            if (other->line != trace->line || fabs((double)other->step - step) > RECENT_STEPS)
                return false;
        }
    return true;
}

/* Follows the flow from step 0 by the midpoint rule, forwards or backwards. Returns the last. */
static int grow(tracer *trace, int sense)
{
    double length = sense * trace->square / STEPS_PER_SQUARE;
    for (int step = 0;; step += sense) {
        tj_point at = trace->path[step], start = direction(trace, at);
        *claim_at(trace, at, 0, 0) = (claim){trace->line, step};
        tj_point way =
            direction(trace, (tj_point){at.x + length / 2 * start.x, at.y + length / 2 * start.y});
        tj_point next = {at.x + length * way.x, at.y + length * way.y},
                 end = direction(trace, next);
        bool goes_on = start.x * end.x + start.y * end.y > -0.2;
        if (!goes_on || step * sense == MAX_STEPS || !is_clear(trace, next, step, LINE_CLEARANCE))
            return step;
        trace->path[step + sense] = next;
    }
}

static void add_arrowhead(tracer *trace, int step)
{
    tj_point tip = trace->path[step], way = direction(trace, tip);
    double back = 1.3 * trace->square, out = 0.6 * trace->square;
    for (int side = -1; side <= 1; side += 2)
        tj_lines_add(trace->lines, tip,
                     (tj_point){tip.x - back * way.x + side * out * way.y,
                                tip.y - back * way.y - side * out * way.x});
}

static void trace_line(tracer *trace, tj_point seed)
{
    trace->line++;
    trace->path[0] = seed;
    int first = grow(trace, -1), last = grow(trace, 1), steps = last - first;
    if (steps < MIN_STEPS) {
        for (int step = first; step <= last; step++)
            *claim_at(trace, trace->path[step], 0, 0) = (claim){0};
        return;
    }
    for (int step = first; step < last; step++)
        tj_lines_add(trace->lines, trace->path[step], trace->path[step + 1]);
    int arrows = 1 + steps / ARROW_STEPS;
    for (int k = 0; k < arrows; k++)
        add_arrowhead(trace, first + steps * (2 * k + 1) / (2 * arrows));
}

tj_status tj_add_streamlines(tj_lines *lines, const tj_raster *directions, double spacing,
                             tj_pool *pool, tj_error *error)
{
    tracer trace = {.lines = lines, .directions = directions};
    trace.square = spacing / SQUARES_PER_SPACING;
    trace.columns = 1 + (int)(lines->lattice.columns / trace.square);
    trace.rows = 1 + (int)(lines->lattice.rows / trace.square);
    trace.claims = TJ_ARRAY(pool, claim, trace.columns * trace.rows);
    tj_point *path = TJ_ARRAY(pool, tj_point, 2 * MAX_STEPS + 1);
    TJ_NEED(trace.claims && path, error);
    trace.path = path + MAX_STEPS;
    for (int r = 2; r < trace.rows; r++)
        for (int c = 2; c < trace.columns; c++) {
            tj_point seed = {(c + 0.5) * trace.square, (r + 0.5) * trace.square};
            if (!isnan(direction(&trace, seed).x) &&
                is_clear(&trace, seed, -2 * MAX_STEPS, SEED_CLEARANCE))
                trace_line(&trace, seed);
        }
    return TJ_OK;
}
