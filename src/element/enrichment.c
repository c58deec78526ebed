#include "element/enrichment.h"

/* A probe this near to the corner, in reference lengths, is taken to be at it. */
static const double AT_CORNER = 1e-12;

/* Rays whose ends are this close differ by rounding alone. */
static const double SAME_RAY = 2e-15;

/* One corner's functions on one patch. */
typedef struct {
    const tj_enrichment *enrichment;
    const tj_basis *basis;
    const tj_point *axes;
} family;

/* A function's value, and its derivatives by the reference coordinates. */
typedef struct {
    double value;
    tj_point slope;
} jet;

/* In reference lengths, from the corner if that is a vertex, and otherwise from the origin. */
TJ_INLINE tj_point offset_of(const family *f, const tj_spot *spot)
{
    const int vertex = f->enrichment->corner.vertex;
    if (vertex < 0)
        return spot->at;
    return spot->vertex == vertex ? spot->offset : tj_minus(spot->at, f->basis->nodes[vertex]);
}

TJ_INLINE bool is_at_corner(const family *f, const tj_spot *spot)
{
    const int vertex = f->enrichment->corner.vertex;
    const tj_point offset = offset_of(f, spot);
    return vertex >= 0 && spot->vertex != vertex &&
           tj_inner(offset, offset) <= AT_CORNER * AT_CORNER;
}

/* At most TJ_MODE_POINTS spots. What is found for one at the corner itself means nothing. */
TJ_INLINE void modes_at(const family *f, const tj_spot *spots, int count, tj_mode_jets *modes)
{
    const tj_enrichment *e = f->enrichment;
    const tj_point zero = {0, 0};
    const tj_point origin = tj_along(zero, e->corner.at, e->corner.vertex < 0 ? -1 / e->scale : 0);
    tj_mode_points points; /* too large to clear */
    points.sector = e->sector;
    points.bearing = e->bearing;
    points.count = count;
    for (int k = 0; k < 2; k++)
        points.directions[k] = tj_along(zero, f->axes[k], 1 / e->scale);
    for (int q = 0; q < count; q++) {
        const tj_point r = is_at_corner(f, &spots[q]) ? (tj_point){1, 0} : offset_of(f, &spots[q]);
        points.offsets[q] =
            tj_along(tj_along(origin, points.directions[0], r.x), points.directions[1], r.y);
        points.beyond[q] = spots[q].vertex == e->corner.vertex ? spots[q].beyond : 0;
    }
    tj_modes_at(e->wedge, &points, modes);
}

void tj_enrichment_interpolate(tj_enrichment *e, const tj_basis *basis, const tj_point axes[2])
{
    _Static_assert((int)TJ_SQUARE_NODES <= (int)TJ_MODE_POINTS, "the nodes go in one row");
    tj_spot nodes[TJ_SQUARE_NODES];
    tj_mode_jets modes[TJ_SQUARE_NODES];
    for (int k = 0; k < basis->count; k++)
        nodes[k] = tj_spot_at(basis->nodes[k]);
    modes_at(&(family){e, basis, axes}, nodes, basis->count, modes);
    for (int k = 0; k < basis->count; k++)
        e->nodal[k] = k == e->corner.vertex ? (tj_loose_quad){0} : modes[k].value;
}

/* Turns each m into m - I m. The nodal values enter as differences, since they may be nearly equal.
 */
TJ_INLINE void subtract_interpolants(const family *f, tj_values polynomials, tj_mode_jets *modes)
{
    const tj_loose_quad *nodal = f->enrichment->nodal;
    tj_mode_jets sum = {0};
    for (int k = 1; k < f->basis->count; k++) {
        const tj_loose_quad rise = nodal[k] - nodal[0];
        sum.value += rise * polynomials.value[k];
        sum.along[0] += rise * polynomials.along[0][k];
        sum.along[1] += rise * polynomials.along[1][k];
    }
    modes->value = modes->value - nodal[0] - sum.value;
    modes->along[0] -= sum.along[0];
    modes->along[1] -= sum.along[1];
}

/* Multiplies by the linear or bilinear function that is 1 at the vertices in a mask, and 0 at the
 * others. */
TJ_INLINE void apply_ramp(const tj_basis *basis, unsigned mask, tj_point p, tj_mode_jets *jets)
{
    const int first = (int)(mask & 1), last = (int)(mask >> (basis->sides - 1) & 1);
    const int by_x = (int)(mask >> 1 & 1) - first, by_y = last - first;
    const double twist = basis->shape == TJ_SQUARE ? (int)(mask >> 2 & 1) - last - by_x : 0;
    const jet ramp = {first + by_x * p.x + (by_y + twist * p.x) * p.y,
                      {by_x + twist * p.y, by_y + twist * p.x}};
    jets->along[0] = ramp.value * jets->along[0] + ramp.slope.x * jets->value;
    jets->along[1] = ramp.value * jets->along[1] + ramp.slope.y * jets->value;
    jets->value *= ramp.value;
}

/* The s of a point at an offset from a vertex. */
TJ_INLINE jet share_of_way(const tj_basis *basis, int vertex, tj_point offset)
{
    static const tj_point IN_TRIANGLE[3] = {{1, 1}, {-1, 0}, {0, -1}};
    tj_point slope = fabs(offset.x) > fabs(offset.y) ? (tj_point){copysign(1, offset.x), 0}
                                                     : (tj_point){0, copysign(1, offset.y)};
    if (basis->shape == TJ_TRIANGLE)
        slope = IN_TRIANGLE[vertex];
    return (jet){tj_inner(slope, offset), slope};
}

/* Where the rays from the corner through some spots meet the far side. Successive spots of a rule
 * mostly lie on one ray. */
typedef struct {
    int count;
    tj_spot ends[TJ_MODE_POINTS];
    int of_spot[TJ_MODE_POINTS]; /* -1 for a probe that is just behind the corner */
    jet shares[TJ_MODE_POINTS];  /* by spot */
} ray_list;

TJ_INLINE void find_rays(const family *f, const tj_spot *spots, int count, ray_list *rays)
{
    const int vertex = f->enrichment->corner.vertex;
    tj_point last = {INFINITY, INFINITY};
    rays->count = 0;
    for (int q = 0; q < count; q++) {
        const tj_point offset = offset_of(f, &spots[q]);
        rays->shares[q] = share_of_way(f->basis, vertex, offset);
        rays->of_spot[q] = -1;
        if (!(rays->shares[q].value > 0))
            continue;
        const tj_point end = tj_along((tj_point){0}, offset, 1 / rays->shares[q].value);
        if (fabs(end.x - last.x) + fabs(end.y - last.y) > SAME_RAY) {
            last = end;
            rays->ends[rays->count++] =
                (tj_spot){tj_along(f->basis->nodes[vertex], end, 1), vertex, end};
        }
        rays->of_spot[q] = rays->count - 1;
    }
}

/* Subtracts s^2 g, where g is what the ramp takes away at the end of each spot's ray. */
TJ_INLINE void match_far_side(const family *f, const tj_spot *spots, int count, tj_mode_jets *modes)
{
    ray_list rays;
    tj_mode_jets taken[TJ_MODE_POINTS];
    find_rays(f, spots, count, &rays);
    modes_at(f, rays.ends, rays.count, taken);
    for (int r = 0; r < rays.count; r++) {
        double room[3][TJ_SQUARE_NODES];
        const tj_values polynomials = {room[0], {room[1], room[2]}};
        tj_basis_evaluate(f->basis, rays.ends[r].at, polynomials);
        subtract_interpolants(f, polynomials, &taken[r]);
        apply_ramp(f->basis, ~f->enrichment->ramp, rays.ends[r].at, &taken[r]);
    }
    for (int q = 0; q < count; q++) {
        if (rays.of_spot[q] < 0)
            continue;
        const tj_mode_jets *g = &taken[rays.of_spot[q]];
        const tj_point end = rays.ends[rays.of_spot[q]].offset;
        const jet s = rays.shares[q];
        const tj_loose_quad outward = 2 * g->value - g->along[0] * end.x - g->along[1] * end.y;
        modes[q].value -= s.value * s.value * g->value;
        modes[q].along[0] -= s.value * (g->along[0] + s.slope.x * outward);
        modes[q].along[1] -= s.value * (g->along[1] + s.slope.y * outward);
    }
}

/* The lanes after the last mode are zero, and the first of them takes minus the sum. */
TJ_INLINE void store(tj_loose_quad functions, int count, double *row)
{
    row[0] = functions[0];
    if (count > 1)
        row[1] = functions[1];
    if (count > 2)
        row[2] = functions[2];
    row[count] = -(functions[0] + functions[1] + functions[2]);
}

TJ_VECTORISED void tj_enrichment_tabulate(const tj_enrichment *e, const tj_basis *basis,
                                          const tj_point axes[2], tj_spot_rows rows, int column)
{
    _Static_assert(TJ_MOST_MODES == 3, "store takes three lanes");
    const family f = {e, basis, axes};
    const bool touches = e->corner.vertex >= 0, ramped = e->ramp != (1U << basis->sides) - 1;
    for (int from = 0; from < rows.count; from += TJ_MODE_POINTS) {
        const int count = rows.count - from < TJ_MODE_POINTS ? rows.count - from : TJ_MODE_POINTS;
        const tj_spot *spots = rows.spots + from;
        tj_mode_jets modes[TJ_MODE_POINTS];
        modes_at(&f, spots, count, modes);
        if (touches && ramped)
            match_far_side(&f, spots, count, modes);
        for (int q = 0; q < count; q++) {
            const tj_values row = tj_values_row(rows.functions, from + q, rows.stride);
            tj_mode_jets own = modes[q];
            subtract_interpolants(&f, row, &own);
            if (!touches && ramped)
                apply_ramp(basis, e->ramp, spots[q].at, &own);
            if (is_at_corner(&f, &spots[q]))
                own = (tj_mode_jets){0};
            store(own.value, e->wedge->mode_count, row.value + column);
            store(own.along[0], e->wedge->mode_count, row.along[0] + column);
            store(own.along[1], e->wedge->mode_count, row.along[1] + column);
        }
    }
}
