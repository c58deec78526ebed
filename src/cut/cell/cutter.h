/* One thread's workbench for cutting cells. Points are in the cell's unit square. Functions that
 * return a bool return false if memory ran out; a field's failure is left in the sampler. */
#ifndef TJ_CUT_CELL_CUTTER_H
#define TJ_CUT_CELL_CUTTER_H

#include "base/sign_change.h"
#include "cut/cell/arrangement.h"
#include "cut/cell/delaunay.h"
#include "cut/interface.h"
#include "shape/region.h"

/* The most that a curve may stray from a chord, in chord lengths. With this, a circle whose radius
 * is four cells has one chord in each. */
#define TJ_BEND 0.05

/* A straight stretch of the outline of a leaf's primitive, or a chord of its curve, which has
 * the inside on its left. */
typedef struct {
    tj_point a, b;
    int32_t gate;
} tj_stroke;

/* Where a curve crosses the cell's left side. */
typedef struct {
    double y;
    int32_t gate;
} tj_entry;

/* A point of a curve. */
typedef struct {
    tj_point point;
    int32_t next; /* with the inside on the left; -1 where the curve leaves the cell */
    bool sharp, visited;
} tj_mark;

/* A box in the cell, with the marks on each tj_side in rising order. */
typedef struct {
    tj_box box;
    int32_t from[4], to[4];
    bool inside; /* at the lower left corner */
} tj_pane;

/* The budget for finding the zeros on one line. */
enum { TJ_MOST_BRACKETS = 1024 };

/* A point of the true curve that a stroke must be led through. */
typedef struct {
    int32_t stroke;
    double t;
    tj_point point;
} tj_detour;

/* A cut in the making. It may have unused vertices, and its edges are in any order. */
typedef struct {
    tj_edge edge;
    int32_t stroke; /* negative on the border and on lines */
} tj_draft_edge;

typedef struct {
    int32_t degree, in, out; /* two of its edges */
    int32_t index;           /* in the finished cut */
    bool dropped, on_line;
} tj_draft_vertex;

typedef struct {
    double thickness; /* of its fattest triangle */
    tj_point inner;
    int32_t material, parent, piece;
} tj_face;

/* The work of following curves: the brackets searched for zeros, and the chords drawn. */
typedef struct {
    int64_t brackets, chords;
} tj_effort;

typedef struct {
    const tj_problem *problem;
    tj_point h;
    double tolerance;
    /* While the cell is cut, a level set that has bounds and may have steps is read this far inside
     * the border. On a step there it could give the next cell's value, and its bounds would show no
     * change that leads to the cell's own. */
    double inset;
    tj_sampler sampler;
    tj_pool pool;
    size_t searched;  /* small panes that were divided to look for loops across steps */
    tj_effort excess; /* over what is allowed, in this window of the sweep */

    tj_box box;
    tj_regions *regions; /* narrowed to the cell */

    TJ_LIST(tj_stroke) strokes;
    size_t first_chord;       /* the strokes from here on are those of curves */
    TJ_LIST(tj_stroke) lines; /* those of no thickness once more, with any along the border */
    TJ_LIST(tj_entry) entries;
    TJ_LIST(bool) starts_inside; /* by gate: whether a curve holds the lower left corner */
    bool may_be_nan;

    struct {
        double items[TJ_MOST_BRACKETS / 2];
        size_t count;
    } zeros;
    tj_bracket brackets[TJ_MOST_BRACKETS];
    TJ_LIST(tj_mark) marks, path;
    TJ_LIST(tj_pane) panes;
    TJ_LIST(tj_detour) detours;
    TJ_LIST(tj_line_segment) diagonals; /* by stroke, of a box that holds all that it stands for */
    tj_box_tree nearby;                 /* of those */
    tj_arrangement arrangement;
    tj_delaunay delaunay;
    TJ_LIST(tj_face) faces;

    TJ_LIST(tj_draft_vertex) vertices; /* those of the arrangement */
    TJ_LIST(tj_draft_edge) edges;
    TJ_LIST(int32_t) materials;
} tj_cutter;

/* cutter.c */

/* The spacing at which a level set without bounds is sampled, in cells of a level. */
tj_point tj_sample_spacing(const tj_mesh *mesh, int level);

/* `cell` starts zeroed; clearing its pool ends it. */
void tj_cutter_start(tj_cutter *cell, const tj_mesh *mesh, const tj_problem *problem);

/* Sets the box, the size and the tolerance to those of a cell. */
void tj_cutter_move(tj_cutter *cell, const tj_grid *grid, int32_t index);

/* Cuts the cell at `box`. If nothing passes through it, the cut has no vertices or edges, and
 * `material` fills it. Otherwise the arrays come from `pool`; there are no triangles yet. */
tj_status tj_cutter_cut(tj_cutter *cell, tj_pool *pool, tj_cut *cut, int32_t *material);

/* Fails if a field has, or if the verdict at a point is not a material. */
tj_status tj_cutter_check(const tj_cutter *cell, tj_verdict verdict, tj_point point);

/* Exact on the border, so that neighbours see the same values there. */
static inline tj_point tj_cutter_point(const tj_cutter *cell, tj_point unit)
{
    return (tj_point){unit.x == 1 ? cell->box.x1 : cell->box.x0 + unit.x * cell->h.x,
                      unit.y == 1 ? cell->box.y1 : cell->box.y0 + unit.y * cell->h.y};
}

static inline tj_point tj_cutter_unit(const tj_cutter *cell, tj_point point)
{
    return (tj_point){(point.x - cell->box.x0) / cell->h.x, (point.y - cell->box.y0) / cell->h.y};
}

/* The vector from a to b, turned to the right by a physical right angle. */
static inline tj_point tj_cutter_normal(const tj_cutter *cell, tj_point a, tj_point b)
{
    double aspect = cell->h.y / cell->h.x;
    return (tj_point){(b.y - a.y) * aspect, (a.x - b.x) / aspect};
}

static inline const tj_primitive *tj_cutter_primitive(const tj_cutter *cell, int32_t gate)
{
    return &cell->regions->primitives[cell->regions->gates.items[gate].a];
}

/* Where a gate's level set is read for a point of the cell. */
static inline tj_point tj_cutter_reading(const tj_cutter *cell, int32_t gate, tj_point unit)
{
    const tj_primitive *primitive = tj_cutter_primitive(cell, gate);
    const double inset = cell->inset;
    if (primitive->kind == TJ_PRIMITIVE_FIELD && !primitive->smooth)
        unit = tj_box_nearest(&(tj_box){inset, 1 - inset, inset, 1 - inset}, unit);
    return tj_cutter_point(cell, unit);
}

static inline tj_box tj_cutter_box(const tj_cutter *cell, int32_t gate, tj_box unit)
{
    return tj_box_around(tj_cutter_reading(cell, gate, (tj_point){unit.x0, unit.y0}),
                         tj_cutter_reading(cell, gate, (tj_point){unit.x1, unit.y1}));
}

static inline double tj_cutter_value(tj_cutter *cell, int32_t gate, tj_point unit)
{
    return tj_primitive_value(tj_cutter_primitive(cell, gate), tj_cutter_reading(cell, gate, unit),
                              &cell->sampler);
}

/* NaN counts as outside; whether it matters is found when faces are labelled. */
static inline bool tj_cutter_inside(tj_cutter *cell, int32_t gate, tj_point unit)
{
    return tj_cutter_value(cell, gate, unit) <= 0;
}

/* effort.c */

/* Grants the work that one curve may take in one cell. */
void tj_allow_effort(tj_cutter *cell);

/* Counts work on a curve. Past the limit it leaves a failure in the sampler. */
void tj_spend_effort(tj_cutter *cell, int32_t gate, tj_effort effort);

/* zeros.c */

static inline bool tj_is_bounded(tj_interval interval)
{
    return isfinite(interval.hi - interval.lo);
}

static inline bool tj_is_monotone(tj_interval slope)
{
    return slope.lo >= 0 || slope.hi <= 0;
}

/* Fills `zeros` with each t at which a curve crosses the segment from a to b, in rising order.
 * Their number is odd exactly if the values at the ends, as given, lie on different sides. */
void tj_curve_zeros(tj_cutter *cell, int32_t gate, tj_line_segment segment, double at_a,
                    double at_b, bool monotone);

/* The nearest point, in the cell and within `reach` of `point` either way, at which the direction
 * of `reach` leads out of the curve. False if there is none. */
bool tj_curve_meet(tj_cutter *cell, int32_t gate, tj_point point, tj_point reach, tj_point *met);

/* The point of the curve that lies square to the point at `t` of one of its chords. */
tj_point tj_curve_over(tj_cutter *cell, const tj_stroke *chord, double t);

/* The same for an edge from a to b that stands for the `curve` of a tj_arc. */
tj_point tj_arc_point(tj_cutter *cell, const tj_primitive *primitives, int32_t curve, tj_point a,
                      tj_point b, double t);

/* follow.c: joins marks along a curve, and adds its entries and start. */
bool tj_follow_curve(tj_cutter *cell, int32_t gate);

/* chords.c: adds few strokes that follow the marks. */
bool tj_add_chords(tj_cutter *cell, int32_t gate);

/* arcs.c */

/* Adds the chords of a polygon's arc. */
bool tj_draw_arc(tj_cutter *cell, int32_t gate);

/* Whether a point lies between such a chord and its arc. */
bool tj_is_cut_off(tj_cutter *cell, const tj_stroke *chord, tj_point unit);

/* strokes.c */

/* Finds the strokes of all leaves. None runs along the border. */
bool tj_draw_strokes(tj_cutter *cell);
bool tj_add_stroke(tj_cutter *cell, tj_point a, tj_point b, int32_t gate);

/* What holds a point, if each curve is replaced by its chords. */
tj_verdict tj_cutter_verdict(tj_cutter *cell, tj_point unit);

/* The same, if the line of a gate were thick enough to hold the point. */
tj_verdict tj_verdict_on_line(tj_cutter *cell, tj_point unit, int32_t line);

/* tangents.c */

static const tj_stroke TJ_SIDE_STROKES[4] = {
    {{0, 0}, {0, 1}, -1}, {{1, 0}, {1, 1}, -1}, {{0, 0}, {1, 0}, -1}, {{0, 1}, {1, 1}, -1}};

/* Chords fall back from a point where their curves touch, and leave a gap there. That changes the
 * answer only if outlines can stop a flow, as holes and resistances do. */
static inline bool tj_tangents_matter(const tj_cutter *cell)
{
    return cell->problem->has_holes || cell->problem->has_jumps;
}

/* Whether they do, and a chord's curve touches the box or another outline on the cell's border. */
bool tj_touches_border(tj_cutter *cell);

/* The point at which the curve of a chord touches another stroke without crossing it, or the curve
 * of that stroke if it is `curved`. False if there is none. */
bool tj_find_tangent(tj_cutter *cell, const tj_stroke *chord, const tj_stroke *other, bool curved,
                     tj_point *point);

/* detours.c */

/* Leads chords through the places where their curves touch other outlines, or cross them twice. */
bool tj_add_contacts(tj_cutter *cell);

/* Leads chords through the true junctions and corners of the draft, and past vertices that lie
 * close to their curves, and breaks those that cross where their curves do not. */
bool tj_polish_strokes(tj_cutter *cell, bool *changed);

/* pieces.c */

/* Makes the draft from the strokes. */
tj_status tj_draft_pieces(tj_cutter *cell);

/* Whether all strokes, of which there are some, coincide in a chord across the cell. */
bool tj_is_one_chord(const tj_cutter *cell);

/* Fills `cut` straight from such a chord, unless the materials on its sides are the same. */
tj_status tj_cut_by_chord(tj_cutter *cell, tj_pool *pool, tj_cut *cut, int32_t materials[2]);

/* draft.c */

/* Counts the edges at each vertex, and drops the vertices at which an outline runs straight on. */
bool tj_draft_straighten(tj_cutter *cell);

/* The arc of an edge from a to b that lies along a stroke. */
tj_arc tj_arc_along(tj_cutter *cell, int32_t stroke, tj_point a, tj_point b);
bool tj_draft_pack(tj_cutter *cell, tj_pool *pool, tj_cut *cut);

#endif
