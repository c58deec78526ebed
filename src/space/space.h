/* The degrees of freedom ("dofs") of a cut mesh, and the functions that they weigh.
 *
 * A solution is one value for each dof: the local grid's nodes, then the extra dofs, then the
 * coefficients of the flux functions. The nodes and the extra dofs are the matrix's unknowns. */
#ifndef TJ_SPACE_SPACE_H
#define TJ_SPACE_SPACE_H

#include <tjsim/space.h>

#include "cut/interface.h"
#include "element/enrichment.h"
#include "form/form.h"

/* Consecutive roots of one row that are bilinear in the grid's nodes and far from any facet. They
 * are most of a fine grid, and take the fast paths. */
typedef struct {
    int32_t from, to; /* columns */
    int material;
} tj_cell_run;

/* Any other leaf of the domain. Its patches are its triangles if it is fitted, its pieces if it is
 * immersed, and otherwise the whole of it. */
typedef struct {
    int32_t cell, first_patch;
    tj_cell_kind kind;
    bool plain;     /* bilinear in the grid's own nodes, none of them tied to another */
    uint8_t better; /* a bit for each piece of an immersed cell that conducts better than another */
    int flux_count; /* of an immersed cell: one for each chord, in the order of its edges */
    /* Those of the basis's nodes: by triangle if it is fitted, with -1 in holes. An immersed cell
     * has those of its corners, and then of its flux functions. */
    int32_t *dofs;
    const double (*polynomials)[4]; /* of an immersed cell: by piece, then by function */
} tj_element;

typedef enum {
    TJ_EXTRA_NODE,     /* of a basis; or a node of the grid again, where u has several values */
    TJ_EXTRA_GAUSS,    /* a given value on a cut edge of an immersed cell, for its edge terms */
    TJ_EXTRA_FLOATING, /* the constant on floating part `tag` */
    TJ_EXTRA_MODE      /* mode `tag` of a corner */
} tj_extra_kind;

/* An unknown that is not a node of the grid. Ranks recognise it by its place and its first three
 * members, which differ among the dofs of one place. */
typedef struct {
    tj_extra_kind kind;
    int32_t tag, bearing;
    int32_t cell; /* with `unit`, where it is */
    tj_point unit;
} tj_extra_dof;

typedef enum {
    TJ_ROLE_UNUSED, /* in a hole */
    TJ_ROLE_FREE,
    TJ_ROLE_FIXED, /* by its pins */
    TJ_ROLE_TIED   /* to a master, with a known offset */
} tj_role;

/* A Dirichlet constraint. It fixes a dof to the value that a facet has at the fraction `along` of
 * its length. A dof with several pins takes their mean. */
typedef struct {
    int32_t dof, facet;
    double along;
} tj_pin;

/* A constraint between two dofs, at the fraction `along` of a facet:
 * u[to] - u[from] = sign * (the jump there) + wind . (the periodic drop). */
typedef struct {
    int32_t from, to, facet;
    int8_t sign, wind[2];
    double along;
} tj_link;

/* What corners add to one patch. Each adds a function for each mode, and then minus their sum,
 * whose dof is that of u at the corner. So the functions still add up to one, and a mode's dof is
 * its amplitude plus the value at the corner. */
typedef struct {
    int count, functions; /* the second counts the polynomials too */
    tj_enrichment *corners;
    int32_t *dofs;
} tj_enriched;

/* The dof of a mode, and that of u at its corner. */
typedef struct {
    int32_t dof, centre;
} tj_mode_dof;

struct tj_space {
    tj_refcount refcount;
    tj_pool pool;
    tj_interface *given_interface;
    tj_interface *interface; /* the same, or cut again for this order and for steps */
    const tj_grid *grid;
    tj_model *model; /* beta, as the functions were built for it */
    tj_options options;
    double time; /* at which beta was taken */
    int order;
    bool thrifty; /* as in tj_graded_rule */
    const tj_reference *reference;

    bool has_runs; /* without them every leaf is an element, and none is plain */
    TJ_LIST(tj_cell_run) runs;
    TJ_LIST(tj_element) elements;           /* in the order of their cells */
    int32_t *run_start, *element_start;     /* by local row of roots, and one more */
    const tj_element **of_cut, **of_branch; /* NULL in holes */
    int32_t patch_count, *patch_elements;   /* the element of each patch */
    tj_enriched **enriched;                 /* by patch, or NULL; NULL if no patch is */
    double contrast;                        /* the largest in an immersed cell */
    uint8_t *in_better_piece; /* a bit by unknown, for the corners of such pieces; NULL if none */
    bool all_plain;           /* every whole root of the domain is */

    int32_t node_count, unknown_count, dof_count;
    TJ_LIST(tj_extra_dof) extras;
    TJ_LIST(tj_mode_dof) modes;
    int32_t *gauss_dof;    /* by facet: the first of its Gauss dofs, or 0 */
    int32_t *floating_dof; /* by part, or 0 */
    bool *may_jump; /* by node of any basis: whether u may jump there; NULL if it never may */
    uint8_t *roles; /* by unknown */

    TJ_LIST(tj_pin) pins;   /* sorted by dof */
    TJ_LIST(tj_link) ties;  /* each `to` once, after any tie that sets its `from` */
    TJ_LIST(tj_link) loops; /* links that the ties already decide */
    int32_t *masters;       /* by unknown that is tied; NULL if none is */

    double *volumes; /* by material, of those that have a `power`; NULL if none has */

    tj_space_counts counts;
    tj_warnings warnings;
    double seconds;
};

/* What the engine may ask of a space beyond the options. Zero gives that of tj_space_new. */
typedef struct {
    double time;       /* at which beta is taken */
    bool without_runs; /* for checking the fast paths against the general one */
    bool keep_curves;  /* use the interface as it is, though it was cut for a higher order */
} tj_space_request;

tj_status tj_space_new_for(tj_interface *interface, const tj_options *options,
                           tj_space_request request, tj_space **space, tj_error *error);

/* NULL, or the invariant that the space breaks. */
const char *tj_space_fault(const tj_space *space);

/* The element of a leaf; NULL in runs and holes. */
const tj_element *tj_space_element(const tj_space *space, int32_t cell);

static inline const tj_basis *tj_element_basis(const tj_space *space, const tj_element *element)
{
    return &space->reference->bases[element->kind == TJ_CELL_FITTED ? TJ_TRIANGLE : TJ_SQUARE];
}

static inline int tj_patch_count(const tj_space *space, const tj_element *element)
{
    const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
    if (!cut)
        return 1;
    return element->kind == TJ_CELL_IMMERSED ? cut->piece_count : cut->triangle_count;
}

/* Where in `dofs` its element keeps node k of a half, from 0 at its start to the order at its end.
 * NULL where an immersed cell has no dof: at any vertex but a corner. */
int32_t *tj_half_dof_pointer(const tj_space *space, const tj_element *element,
                             const tj_half_facet *half, int k);

/* The dof there, or -1. */
static inline int32_t tj_half_dof(const tj_space *space, const tj_half_facet *half, int k)
{
    const int32_t *pointer =
        tj_half_dof_pointer(space, tj_space_element(space, half->cell), half, k);
    return pointer ? *pointer : -1;
}

/* The dof at a corner of an element, in the first piece there that is no hole, and that piece's
 * material. If there is only a hole, both are -1. */
int32_t tj_corner_dof(const tj_space *space, const tj_element *element, int corner, int *material);

static inline int32_t tj_space_master(const tj_space *space, int32_t dof)
{
    return space->masters && space->roles[dof] == TJ_ROLE_TIED ? space->masters[dof] : dof;
}

static inline const tj_extra_dof *tj_space_extra(const tj_space *space, int32_t dof)
{
    return dof >= space->node_count ? &space->extras.items[dof - space->node_count] : NULL;
}

static inline bool tj_space_is_floating(const tj_space *space, int32_t dof)
{
    const tj_extra_dof *extra = tj_space_extra(space, dof);
    return extra && extra->kind == TJ_EXTRA_FLOATING;
}

static inline bool tj_space_may_jump(const tj_space *space, int32_t dof)
{
    return space->may_jump && space->may_jump[dof];
}

static inline bool tj_space_is_in_better_piece(const tj_space *space, int32_t dof)
{
    return space->in_better_piece && space->in_better_piece[dof / 8] >> dof % 8 & 1;
}

/* The steps of construction, in order. Those that take a task's ranks into account say so. */

tj_status tj_space_find_elements(tj_space *space, tj_error *error);
tj_status tj_space_choose_kinds(tj_space *space, const tj_task *task);
tj_status tj_space_number(tj_space *space, tj_error *error);
tj_status tj_space_mark_better_pieces(tj_space *space, tj_error *error);
tj_status tj_space_pin(tj_space *space, tj_error *error);
tj_status tj_space_tie(tj_space *space, const tj_task *task);     /* collective */
tj_status tj_space_enrich(tj_space *space, const tj_task *task);  /* collective */
tj_status tj_space_measure(tj_space *space, const tj_task *task); /* collective */

/* Appends an extra dof, and gives its number. */
tj_status tj_space_add_extra(tj_space *space, tj_extra_dof extra, int32_t *dof, tj_error *error);

/* A number that tells apart the directions from a vertex, to 1e-5 of a radian. */
static inline int32_t tj_bearing(tj_point direction)
{
    return (int32_t)(1e5 * atan2(direction.y + 0.0, direction.x));
}

#endif
