/* The outline of the pixels that have one value.
 *
 * Smoothing moves the pixels' corners, by a rule that looks at the borders between all values and
 * so is the same for each. A corner moves less than half a pixel, so borders never cross, and
 * each pixel keeps its centre. */
#include "shape/shape.h"

enum { REACH = 10 }; /* steps each way that smoothing fits; enough for a shallow staircase */
static const double LONGEST_MOVE = 0.45; /* in pixels, and safely below a half */

typedef struct {
    int column, row;
} corner;

/* Pixels from `first` up to but not including `last`. */
typedef struct {
    corner first, last;
} window;

typedef struct {
    const uint32_t *pixels;
    int width, height;
    uint32_t value;
    tj_box box;
    bool smooth;
    tj_pool *pool;
    TJ_LIST(tj_line_segment) edges;
    window used;
    tj_edge_range *bins;
} picture;

static const corner STEPS[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

static bool is_held(const picture *p, int column, int row)
{
    return column >= 0 && column < p->width && row >= 0 && row < p->height &&
           p->pixels[(size_t)row * p->width + column] == p->value;
}

/* One bit for each of the two steps by which a border passes through a corner. None at the
 * picture's edge and where borders meet, since those corners stay. */
static unsigned border_steps(const picture *p, corner c)
{
    if (c.column == 0 || c.column == p->width || c.row == 0 || c.row == p->height)
        return 0;
    const uint32_t *below = &p->pixels[(size_t)c.row * p->width + c.column];
    const uint32_t *above = below - p->width;
    unsigned steps = (above[0] != below[0]) | (below[-1] != below[0]) << 1 |
                     (above[-1] != below[-1]) << 2 | (above[-1] != above[0]) << 3;
    return __builtin_popcount(steps) == 2 ? steps : 0;
}

/* Follows a border from `start`, and fills `path` with offsets from there. Past a corner that
 * stays, the path goes on as its own reflection. Returns how many of its steps may be used. */
static int follow(const picture *p, corner start, int step, corner path[REACH + 1])
{
    corner at = start;
    path[0] = (corner){0, 0};
    for (int k = 1; k <= 4 * REACH; k++) {
        at = (corner){at.column + STEPS[step].column, at.row + STEPS[step].row};
        if (k <= REACH)
            path[k] = (corner){at.column - start.column, at.row - start.row};
        if (at.column == start.column && at.row == start.row)
            return k / 4; /* more would shrink a small loop */
        unsigned onward = border_steps(p, at) & ~(1U << (step ^ 2));
        if (!onward) {
            int usable = 2 * k < REACH ? 2 * k : REACH;
            for (int m = k + 1; m <= usable; m++)
                path[m] = (corner){2 * path[k].column - path[2 * k - m].column,
                                   2 * path[k].row - path[2 * k - m].row};
            return usable;
        }
        step = __builtin_ctz(onward);
    }
    return REACH;
}

/* The move to the parabola that fits the border nearby, by least squares with tapered weights. An
 * average would shrink curves. The m are the moments of the weights, and the s those of the
 * offsets. */
static tj_point smoothing(const picture *p, corner c)
{
    unsigned steps = border_steps(p, c);
    if (!steps)
        return (tj_point){0, 0};
    corner ahead[REACH + 1] = {0}, behind[REACH + 1] = {0};
    int reach = follow(p, c, __builtin_ctz(steps), ahead);
    int other = follow(p, c, __builtin_ctz(steps & (steps - 1)), behind);
    reach = other < reach ? other : reach;
    double m0 = 1, m2 = 0, m4 = 0;
    tj_point s0 = {0, 0}, s2 = {0, 0};
    for (int k = 1; k <= reach; k++) {
        double square = k * k, taper = 1 - square / ((reach + 1) * (reach + 1));
        double weight = taper * taper;
        tj_point pair = {ahead[k].column + behind[k].column, ahead[k].row + behind[k].row};
        m0 += 2 * weight;
        m2 += 2 * weight * square;
        m4 += 2 * weight * square * square;
        s0 = tj_along(s0, pair, weight);
        s2 = tj_along(s2, pair, weight * square);
    }
    double determinant = m0 * m4 - m2 * m2;
    return (tj_point){tj_clamp((m4 * s0.x - m2 * s2.x) / determinant, -LONGEST_MOVE, LONGEST_MOVE),
                      tj_clamp((m4 * s0.y - m2 * s2.y) / determinant, -LONGEST_MOVE, LONGEST_MOVE)};
}

static tj_point place(const picture *p, corner c, bool smooth)
{
    tj_point move = smooth ? smoothing(p, c) : (tj_point){0, 0};
    double u = (c.column + move.x) / p->width, v = (c.row + move.y) / p->height;
    return (tj_point){u == 1 ? p->box.x1 : p->box.x0 + u * (p->box.x1 - p->box.x0),
                      v == 1 ? p->box.y0 : p->box.y1 - v * (p->box.y1 - p->box.y0)};
}

static bool outline_pixel(picture *p, int column, int row)
{
    corner from = {column, row};
    for (int k = 0; k < 4; k++) {
        corner to = {from.column + STEPS[k].column, from.row + STEPS[k].row};
        if (!is_held(p, column + STEPS[k].row, row - STEPS[k].column) &&
            !TJ_PUSH(p->pool, p->edges,
                     (tj_line_segment){place(p, from, p->smooth), place(p, to, p->smooth)}))
            return false;
        from = to;
    }
    return true;
}

static bool outline_bin(picture *p, window w)
{
    size_t from = p->edges.count;
    for (int row = w.first.row; row < w.last.row; row++)
        for (int column = w.first.column; column < w.last.column; column++)
            if (is_held(p, column, row) && !outline_pixel(p, column, row))
                return false;
    size_t stride = (size_t)tj_pixel_bins(p->used.last.column - p->used.first.column);
    p->bins[tj_pixel_bins(w.first.row - p->used.first.row) * stride +
            tj_pixel_bins(w.first.column - p->used.first.column)] =
        (tj_edge_range){from, p->edges.count};
    return true;
}

/* Halves the window recursively, so that edges near in the list are near in the plane. */
static bool outline(picture *p, window w)
{
    int columns = tj_pixel_bins(w.last.column - w.first.column);
    int rows = tj_pixel_bins(w.last.row - w.first.row);
    if (columns <= 1 && rows <= 1)
        return columns == 0 || outline_bin(p, w);
    window low = w, high = w;
    if (columns > rows)
        low.last.column = high.first.column = w.first.column + columns / 2 * TJ_PIXEL_BIN;
    else
        low.last.row = high.first.row = w.first.row + rows / 2 * TJ_PIXEL_BIN;
    return outline(p, low) && outline(p, high);
}

/* The pixels of the value, and one more all round for smoothing to spread into. */
static window crop(const picture *p)
{
    tj_box used = TJ_NOWHERE;
    for (int row = 0; row < p->height; row++)
        for (int column = 0; column < p->width; column++)
            if (is_held(p, column, row))
                used = tj_box_hull(used, (tj_box){column - 1, column + 2, row - 1, row + 2});
    if (used.x0 > used.x1)
        return (window){{0, 0}, {0, 0}};
    used = tj_box_common(used, (tj_box){0, p->width, 0, p->height});
    return (window){{(int)used.x0, (int)used.y0}, {(int)used.x1, (int)used.y1}};
}

static bool fill(tj_polygon *polygon, picture *p, window w)
{
    polygon->width = w.last.column - w.first.column;
    polygon->height = w.last.row - w.first.row;
    polygon->follows_pixels = !p->smooth;
    bool *held = TJ_ARRAY(p->pool, bool, (size_t)polygon->width * polygon->height);
    p->used = w;
    polygon->bins = p->bins =
        TJ_ARRAY(p->pool, tj_edge_range,
                 (size_t)tj_pixel_bins(polygon->width) * tj_pixel_bins(polygon->height));
    if (!held || !p->bins)
        return false;
    polygon->pixels = held;
    for (int row = w.first.row; row < w.last.row; row++)
        for (int column = w.first.column; column < w.last.column; column++)
            *held++ = is_held(p, column, row);
    return outline(p, w) &&
           tj_box_tree_build(&polygon->edges, p->pool, p->edges.items, p->edges.count);
}

tj_status tj_shape_pixels(const uint32_t *pixels, int width, int height, uint32_t value, tj_box box,
                          bool smooth, tj_shape **shape, tj_error *error)
{
    *shape = NULL;
    if (!pixels || width < 1 || height < 1)
        return tj_fail(error, TJ_ERROR_INPUT, "an image has no pixels");
    if (!(box.x0 < box.x1 && box.y0 < box.y1 && tj_box_is_finite(box)))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "an image's x and y must each run from a lesser number to a greater");
    picture p = {.pixels = pixels,
                 .width = width,
                 .height = height,
                 .value = value,
                 .box = box,
                 .smooth = smooth};
    window w = crop(&p);
    tj_box frame = tj_box_around(place(&p, w.first, false), place(&p, w.last, false));
    tj_shape *made = tj_shape_new(TJ_SHAPE_POLYGON, frame);
    TJ_NEED(made, error);
    made->polygon.frame = frame;
    p.pool = &made->pool;
    return tj_shape_deliver(made, fill(&made->polygon, &p, w), shape, error);
}
