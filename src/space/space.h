/* The degrees of freedom ("dofs") of a cut mesh, and the functions that they weigh.
 *
 * A solution is one value for each dof: the local grid's nodes, then the sites, then the
 * coefficients of the flux functions. The nodes and sites are the matrix's unknowns. */
#ifndef TJ_SPACE_SPACE_H
#define TJ_SPACE_SPACE_H

#include <tjsim/space.h>

#include "interface/interface.h"
#include "problem/model.h"

/* Consecutive cells of one row that are bilinear in the grid's nodes and far from any outline. */
typedef struct {
    int32_t from, to; /* columns */
    int material;
} tj_span;

/* Any other cell of the domain: one that is cut, or that touches an interface or an outline. */
typedef struct {
    int32_t cell;
    tj_cell_kind kind;
    bool plain;         /* bilinear in the grid's own nodes, none of them tied to another */
    int flux_count;     /* of an immersed cell: one for each chord, in the order of its edges */
    int32_t first_flux; /* their dofs */
    int32_t corner_dof[4];
    int32_t *vertex_dof;            /* of a fitted cell */
    const double (*polynomials)[4]; /* of an immersed cell: by piece, then by function */
} tj_element;

/* A dof that is not a node of the grid. */
typedef enum {
    TJ_SITE_VERTEX,  /* of a fitted cell */
    TJ_SITE_TWIN,    /* a vertex again, as material `tag` sees it across a jump or a resistance */
    TJ_SITE_GAUSS,   /* a given value on a cut edge of an immersed cell, for its edge terms */
    TJ_SITE_FLOATING /* the constant on floating part `tag` */
} tj_site_kind;

typedef struct {
    tj_site_kind kind;
    int32_t tag;
    int32_t base; /* of a twin: the vertex's first dof */
    int32_t cell; /* with `unit`, where it is */
    tj_point unit;
} tj_site;

typedef enum {
    TJ_ROLE_UNUSED, /* in a hole */
    TJ_ROLE_FREE,
    TJ_ROLE_FIXED, /* by its pins */
    TJ_ROLE_TIED   /* to a master, with a known offset */
} tj_role;

/* Fixes a dof to the value that a facet has at the fraction `along` of its length. A dof with
 * several pins takes their mean. */
typedef struct {
    int32_t dof, facet;
    double along;
    bool weak; /* the facet is a cut edge of an immersed cell, so its flow is in its edge terms */
} tj_pin;

/* u[to] - u[from] = sign * (the jump at one end of a facet) + wind . (the periodic drop) */
typedef struct {
    int32_t from, to, facet;
    int8_t end, sign, wind[2];
} tj_link;

struct tj_space {
    tj_references references;
    tj_pool pool;
    tj_interface *interface;
    const tj_grid *grid;
    tj_model *model; /* beta, as the functions were built for it */
    tj_options options;
    double time; /* at which beta was taken */

    TJ_LIST(tj_span) spans;
    TJ_LIST(tj_element) elements;
    int32_t *span_start, *element_start; /* by local row, and one more */
    const tj_element **of_cut;           /* by cut; NULL in holes */

    int32_t node_count, unknown_count, dof_count;
    TJ_LIST(tj_site) sites;
    int32_t first_twin, twin_count; /* among the sites, sorted by base and material */
    int32_t *gauss_dof;             /* by facet: the first of its Gauss sites, or 0 */
    int32_t *floating_dof;          /* by part, or 0 */
    uint8_t *roles;                 /* by unknown */
    TJ_LIST(tj_pin) pins;           /* sorted by dof */
    TJ_LIST(tj_link) ties;          /* each `to` once, after any tie that sets its `from` */
    TJ_LIST(tj_link) loops;         /* links that the ties already decide */
    int32_t *masters;               /* by unknown that is tied; NULL if none is */

    tj_space_counts counts;
    tj_warnings warnings;
    double seconds;
};

/* As tj_space_new, with beta taken at `time`. */
tj_status tj_space_new_at(tj_interface *interface, const tj_options *options, double time,
                          tj_space **space, tj_error *error);

/* The element of a cell; NULL in spans and holes. */
const tj_element *tj_space_element(const tj_space *space, int32_t cell);

/* The dof at a vertex, as a material sees it; -1 at a vertex of an immersed cell but a corner. */
int32_t tj_space_dof(const tj_space *space, const tj_element *element, int32_t vertex,
                     int material);

/* The material of a piece that has this corner, a hole only if there is no other. */
int tj_space_corner_material(const tj_space *space, int32_t cell, int corner);

static inline int32_t tj_space_master(const tj_space *space, int32_t dof)
{
    return space->roles[dof] == TJ_ROLE_TIED ? space->masters[dof] : dof;
}

static inline const tj_site *tj_space_site(const tj_space *space, int32_t dof)
{
    return dof >= space->node_count ? &space->sites.items[dof - space->node_count] : NULL;
}

static inline bool tj_space_is_floating(const tj_space *space, int32_t dof)
{
    const tj_site *site = tj_space_site(space, dof);
    return site && site->kind == TJ_SITE_FLOATING;
}

/* The first dof at the same vertex. */
static inline int32_t tj_space_base(const tj_space *space, int32_t dof)
{
    const tj_site *site = tj_space_site(space, dof);
    return site && site->kind == TJ_SITE_TWIN ? site->base : dof;
}

/* Whether a dof's vertex has several, as it has on a jump or a resistance. */
bool tj_space_is_split(const tj_space *space, int32_t dof);

/* Whether a cell lies in this rank's rows or next to them, where its element is as its owner's. */
bool tj_space_knows(const tj_space *space, int32_t cell);

static inline const tj_condition *tj_facet_condition(const tj_space *space, const tj_facet *facet)
{
    return &space->interface->problem->parts.items[facet->part].condition;
}

static inline bool tj_facet_has(const tj_space *space, const tj_facet *facet,
                                tj_condition_kind kind)
{
    return facet->kind == TJ_FACET_OUTLINE && tj_facet_condition(space, facet)->kind == kind;
}

/* The first facet whose bank 0 is in this cell or a later one. */
size_t tj_first_facet(const tj_interface *interface, int32_t cell);

/* The side of its cell that a bank lies along, or TJ_ANY. */
int tj_bank_side(const tj_interface *interface, const tj_bank *bank);

/* The steps of construction, in order */

tj_status tj_space_find_elements(tj_space *space, const tj_task *task);
tj_status tj_space_choose_kinds(tj_space *space, const tj_task *task);
tj_status tj_space_number(tj_space *space, tj_error *error);
tj_status tj_space_pin(tj_space *space, tj_error *error);
tj_status tj_space_tie(tj_space *space, const tj_task *task);

#endif
