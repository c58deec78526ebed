/* Patches: the one form in which every kind of cell shows its functions.
 *
 * A patch is a part of a leaf on which every function is smooth: a whole cell, a piece of an
 * immersed one, or a triangle of a fitted one. Its reference coordinates are those of the reference
 * triangle if it is a triangle, and otherwise those of the cell's unit square. */
#ifndef TJ_SPACE_PATCH_H
#define TJ_SPACE_PATCH_H

#include "space/space.h"

typedef struct {
    int32_t number;      /* among the space's; -1 in a run */
    int32_t cell, index; /* the piece, or the triangle */
    tj_cell_kind kind;
    int material;
    int count; /* functions that add up to one */
    int total; /* with the flux functions after them */
    const int32_t *dof;
    const tj_basis *basis;
    const tj_cut *cut;              /* or NULL */
    tj_point size;                  /* of the cell */
    tj_triangle_map map;            /* of a triangle */
    const double (*polynomials)[4]; /* the functions, if they are bilinear */
    const tj_enriched *enriched;    /* or NULL */
    int32_t nodes[4];               /* room for the dofs of a cell in a run */
} tj_patch;

/* Each returns false in a hole. A patch in a run points into itself, and must not be copied. */
bool tj_patch_get(const tj_space *space, const tj_element *element, int32_t index, tj_patch *patch);

static inline bool tj_patch_numbered(const tj_space *space, int32_t number, tj_patch *patch)
{
    const tj_element *element = &space->elements.items[space->patch_elements[number]];
    return tj_patch_get(space, element, number - element->first_patch, patch);
}

/* The patch that holds a triangle of a cut, or the whole of any other leaf. */
bool tj_patch_of_triangle(const tj_space *space, int32_t cell, int32_t triangle, tj_patch *patch);

static inline void tj_patch_of_half(const tj_space *space, const tj_half_facet *half,
                                    tj_patch *patch)
{
    tj_patch_of_triangle(space, half->cell, half->half_edge / 3, patch);
}

/* Geometry */

/* Which of its cell's vertices is vertex k of the basis. */
static inline int32_t tj_patch_vertex(const tj_patch *patch, int k)
{
    return patch->kind == TJ_CELL_FITTED ? patch->cut->triangles[patch->index].vertex[k] : k;
}

static inline tj_mapped tj_patch_map(const tj_patch *patch, tj_point reference)
{
    if (patch->kind == TJ_CELL_FITTED)
        return tj_triangle_at(&patch->map, reference);
    return (tj_mapped){reference, {{1, 0}, {0, 1}}, 1};
}

static inline tj_point tj_patch_reference(const tj_patch *patch, tj_point unit)
{
    return patch->kind == TJ_CELL_FITTED ? tj_triangle_reference(&patch->map, unit) : unit;
}

/* Node k of the basis, in the unit square. A vertex is exact. */
static inline tj_point tj_patch_node(const tj_patch *patch, int k)
{
    if (patch->kind == TJ_CELL_FITTED && k < 3)
        return patch->map.vertices[k];
    return tj_patch_map(patch, patch->basis->nodes[k]).unit;
}

/* The images of the reference axes if the patch were straight, in the problem's lengths. */
void tj_patch_axes(const tj_patch *patch, tj_point axes[2]);

/* The point of a patch that lies at a spot of one of its halves. */
tj_spot tj_spot_on_half(const tj_patch *patch, const tj_half_facet *half, const tj_spot *along);

/* Functions */

typedef struct {
    double value;
    tj_point gradient; /* in the problem's coordinates */
} tj_jet;

/* How derivatives by the reference coordinates combine into d/dx and into d/dy. */
static inline void tj_patch_chain(const tj_patch *patch, const tj_mapped *at, tj_point chain[2])
{
    double per_x = 1 / (at->jacobian * patch->size.x), per_y = 1 / (at->jacobian * patch->size.y);
    chain[0] = (tj_point){at->along[1].y * per_x, -at->along[0].y * per_x};
    chain[1] = (tj_point){-at->along[1].x * per_y, at->along[0].x * per_y};
}

/* The polynomial a + b x + c y + d x y, with its derivatives by the same x and y. */
TJ_INLINE tj_jet tj_polynomial_at(const double c[4], tj_point p)
{
    double by_y = c[2] + c[3] * p.x;
    return (tj_jet){c[0] + c[1] * p.x + by_y * p.y, {c[1] + c[3] * p.y, by_y}};
}

/* All the patch's functions at some spots, with their derivatives by the reference coordinates. */
void tj_patch_tabulate(const tj_patch *patch, tj_spot_rows rows);

/* A function of the space on one patch, as its value at the first node plus multiples of the
 * patch's functions. In differences, a large constant in u costs the gradient no digits. */
typedef struct {
    double first;
    double weights[TJ_MOST_FUNCTIONS];
} tj_expansion;

void tj_patch_expand(const tj_patch *patch, const double *values, tj_expansion *expansion);
tj_jet tj_expansion_at(const tj_patch *patch, const tj_expansion *expansion, const tj_spot *spot);

/* Where there are modes, spots are several times cheaper this many at a time. */
enum { TJ_FEW_SPOTS = 16 };

/* tj_expansion_at for many spots. */
void tj_expansion_tabulate(const tj_patch *patch, const tj_expansion *expansion,
                           const tj_spot *spots, int count, tj_jet *jets);

#endif
