/* One thread's workbench for cutting cells. Points are in the cell's unit square. Functions that
 * return a bool return false if memory ran out; a field's failure is left in the sampler. */
#ifndef TJ_INTERFACE_CELL_H
#define TJ_INTERFACE_CELL_H

#include "interface/arrangement.h"
#include "interface/delaunay.h"
#include "interface/interface.h"
#include "shape/region.h"

/* The most that a curve may stray from a chord, in chord lengths. With this, a circle whose radius
 * is four cells has one chord in each. */
#define TJ_BEND 0.05

/* A straight stretch of the outline of a leaf's primitive, or a chord of its curve. */
typedef struct {
    tj_point a, b;
    int32_t gate;
} tj_stroke;

/* Where a curve crosses the cell's left side. */
typedef struct {
    double y;
    int32_t gate;
} tj_entry;

/* How the side of a curve is told. */
typedef struct {
    bool inside; /* at the lower left corner */
    bool may_be_nan;
} tj_curve_start;

/* A point of a curve, with those before and after it. */
typedef struct {
    tj_point point;
    int32_t joined[2];
    bool sharp, visited;
} tj_mark;

/* A box in the cell, with the marks on each tj_side in rising order. */
typedef struct {
    tj_box box;
    int32_t from[4], to[4];
    bool inside; /* at the lower left corner */
} tj_patch;

/* A stretch of a line, and a level set's values at its ends. */
typedef struct {
    double t0, t1, v0, v1;
} tj_span;

/* A point of the true curve that a stroke must be led through. */
typedef struct {
    int32_t stroke;
    double t;
    tj_point point;
} tj_detour;

/* A cut in the making. It may have unused vertices, and its edges are in any order. */
typedef struct {
    tj_edge edge;
    int32_t stroke; /* -1 on the border */
} tj_draft_edge;

typedef struct {
    int32_t degree, in, out; /* two of its edges */
    int32_t index;           /* in the finished cut */
    bool dropped;
} tj_draft_vertex;

typedef struct {
    double thickness; /* of its fattest triangle */
    tj_point inner;
    int32_t material, parent, piece;
} tj_face;

typedef struct {
    const tj_problem *problem;
    tj_point h;
    double tolerance;
    tj_sampler sampler;
    tj_pool pool;

    tj_box box;
    tj_regions *regions; /* narrowed to the cell */
    
    TJ_LIST(tj_stroke) strokes;
    size_t first_chord; /* the strokes from here on are those of curves */
    TJ_LIST(tj_entry) entries;
    TJ_LIST(tj_curve_start) starts; /* by gate */

    TJ_LIST(double) roots;
    TJ_LIST(tj_span) spans;
    TJ_LIST(tj_mark) marks, path;
    TJ_LIST(tj_patch) patches;
    TJ_LIST(tj_detour) detours;
    TJ_LIST(tj_segment) diagonals; /* by stroke, of a box that holds all that it stands for */
    tj_box_tree nearby;            /* of those */
    tj_arrangement arrangement;
    tj_delaunay delaunay;
    TJ_LIST(tj_face) faces;

    TJ_LIST(tj_draft_vertex) vertices; /* those of the arrangement */
    TJ_LIST(tj_draft_edge) edges;
    TJ_LIST(int32_t) materials;
} tj_cell;

/* cell.c */

/* How many samples of a level set without bounds are taken along a cell. */
int tj_samples_per_cell(const tj_mesh *mesh);

tj_cell tj_cell_make(const tj_mesh *mesh, const tj_problem *problem);

/* Cuts the cell at `box`. If nothing passes through it, the cut has no vertices or edges, and
 * `material` fills it. Otherwise the arrays come from `pool`; there are no triangles yet. */
tj_status tj_cell_cut(tj_cell *cell, tj_pool *pool, tj_cut *cut, int32_t *material);

/* Fails if a field has, or if the verdict at a point is not a material. */
tj_status tj_cell_check(const tj_cell *cell, tj_verdict verdict, tj_point point);

/* Exact on the border, so that neighbours see the same values there. */
static inline tj_point tj_cell_point(const tj_cell *cell, tj_point unit)
{
    return (tj_point){unit.x == 1 ? cell->box.x1 : cell->box.x0 + unit.x * cell->h.x,
                      unit.y == 1 ? cell->box.y1 : cell->box.y0 + unit.y * cell->h.y};
}

static inline tj_point tj_cell_unit(const tj_cell *cell, tj_point point)
{
    return (tj_point){(point.x - cell->box.x0) / cell->h.x, (point.y - cell->box.y0) / cell->h.y};
}

static inline tj_box tj_cell_box(const tj_cell *cell, tj_box unit)
{
    return tj_box_around(tj_cell_point(cell, (tj_point){unit.x0, unit.y0}),
                         tj_cell_point(cell, (tj_point){unit.x1, unit.y1}));
}

/* The vector from a to b, turned to the right by a physical right angle. */
static inline tj_point tj_cell_normal(const tj_cell *cell, tj_point a, tj_point b)
{
    double aspect = cell->h.y / cell->h.x;
    return (tj_point){(b.y - a.y) * aspect, (a.x - b.x) / aspect};
}

static inline const tj_primitive *tj_cell_primitive(const tj_cell *cell, int32_t gate)
{
    return &cell->regions->primitives[cell->regions->gates.items[gate].a];
}

static inline double tj_cell_value(tj_cell *cell, int32_t gate, tj_point unit)
{
    return tj_primitive_value(tj_cell_primitive(cell, gate), tj_cell_point(cell, unit),
                              &cell->sampler);
}

/* NaN counts as outside; whether it matters is found when faces are labelled. */
static inline bool tj_cell_inside(tj_cell *cell, int32_t gate, tj_point unit)
{
    return tj_cell_value(cell, gate, unit) <= 0;
}

/* roots.c */

/* Where `function` <= 0 changes in a span at whose ends it differs, to within `resolution`. */
double tj_find_change(double (*function)(void *context, double t), void *context, tj_span span,
                      double resolution);

static inline bool tj_is_monotone(tj_interval slope)
{
    return slope.lo >= 0 || slope.hi <= 0;
}

/* Fills `roots` with each t at which a curve crosses the segment from a to b, in rising order.
 * Their number is odd exactly if the values at the ends, as given, lie on different sides. */
bool tj_curve_roots(tj_cell *cell, int32_t gate, tj_segment segment, double at_a, double at_b,
                    bool monotone);

/* The point of the curve, in the cell, that is reached first by going from `point` along
 * `reach` or against it. False, without a failure, if there is none that near. */
bool tj_curve_meet(tj_cell *cell, int32_t gate, tj_point point, tj_point reach, tj_point *met);

/* The point of the curve that lies square to the point at `t` of one of its chords. */
tj_point tj_curve_over(tj_cell *cell, const tj_stroke *chord, double t);

/* trace.c: joins marks along a curve, and adds its entries and start. */
bool tj_trace_curve(tj_cell *cell, int32_t gate);

/* chords.c: adds few strokes that follow the marks. */
bool tj_add_chords(tj_cell *cell, int32_t gate);

/* strokes.c */

/* Finds the strokes of all leaves. None runs along the border. */
bool tj_draw_strokes(tj_cell *cell);
bool tj_add_stroke(tj_cell *cell, tj_point a, tj_point b, int32_t gate);

/* What holds a point, if each curve is replaced by its chords. */
tj_verdict tj_cell_verdict(tj_cell *cell, tj_point unit);

/* detours.c */

/* Leads chords through the places where their curves cross other outlines twice. */
bool tj_open_lenses(tj_cell *cell);

/* Leads chords through the true junctions and corners of the draft, and past vertices that lie
 * between them and their curves, and breaks those that cross where their curves do not. */
bool tj_polish_strokes(tj_cell *cell, bool *changed);

/* pieces.c */

/* Makes the draft from the strokes. */
tj_status tj_draft_pieces(tj_cell *cell);

/* Whether all strokes, of which there are some, coincide in a chord across the cell. */
bool tj_is_one_chord(const tj_cell *cell);

/* Fills `cut` straight from such a chord, unless the materials on its sides are the same. */
tj_status tj_cut_by_chord(tj_cell *cell, tj_pool *pool, tj_cut *cut, int32_t materials[2]);

/* draft.c */

/* Counts the edges at each vertex, and drops the vertices at which an outline runs straight on. */
bool tj_draft_straighten(tj_cell *cell);

/* The bulge of an edge from a to b that lies along a stroke. */
double tj_bulge(tj_cell *cell, int32_t stroke, tj_point a, tj_point b);
bool tj_draft_pack(tj_cell *cell, tj_pool *pool, tj_cut *cut);

#endif
