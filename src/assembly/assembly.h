/* The discrete operator near interfaces and outlines, as small dense blocks. Spans need none. */
#ifndef TJ_ASSEMBLY_ASSEMBLY_H
#define TJ_ASSEMBLY_ASSEMBLY_H

#include "space/patch.h"

enum { TJ_BLOCK_ROWS = 10, TJ_BLOCK_COLUMNS = 16, TJ_FACET_ROWS = 8 };

/* One row for each of the first `count` dofs, in difference form, with the row's sum where the
 * diagonal would be. The further columns are flux functions. */
typedef struct {
    const int32_t *dof;
    const double *entry; /* count by total; NULL if the block has only a load */
    int material;        /* of a patch */
    uint8_t count, total;
    bool plain; /* of a plain element, which the matrix takes with the spans */
} tj_block;

/* What the operator is made of, besides the space. */
typedef struct {
    tj_model *model;
    double t;
    double inertia; /* the capacity times this adds to the reaction; zero if steady */
} tj_form;

/* Immutable and counted. It covers the cells that this rank owns. */
typedef struct {
    tj_references references;
    tj_pool pool;
    tj_space *space;
    tj_form form;
    tj_options options;
    int32_t first_element, element_count;
    int32_t *patch_start;    /* by owned element, and one more: its patches' blocks */
    TJ_LIST(int32_t) facets; /* those that have a block */
    int32_t first_facet, first_edge, block_count; /* patches come first, then facets, then edges */
    tj_block *blocks;                             /* a patch in a hole has an empty one */
} tj_assembly;

tj_status tj_assembly_new(tj_space *space, tj_form form, const tj_options *options,
                          const tj_task *task, tj_assembly **assembly);
tj_assembly *tj_assembly_retain(tj_assembly *assembly);
void tj_assembly_release(tj_assembly *assembly);

/* The paper's epsilon, by which the edge terms with u and v exchanged are multiplied. */
static inline double tj_scheme_epsilon(tj_scheme scheme)
{
    return scheme == TJ_SCHEME_NONSYMMETRIC ? 1 : scheme == TJ_SCHEME_INCOMPLETE ? 0 : -1;
}

/* result = the block times its dofs' values, which `local` holds in the block's order. */
void tj_block_apply(const tj_block *block, const double *local, double *result);

/* Whether a material's cells differ from each other. */
bool tj_form_varies(const tj_form *form, int material);

/* The coefficient of u itself: the reaction, and the capacity's share. */
bool tj_form_has_mass(const tj_form *form, int material);
tj_status tj_form_mass(const tj_form *form, int material, const tj_points *points, double *mass,
                       tj_error *error);

/* For the makers of blocks */

/* A block being filled, with a true diagonal or none: only `excess` is kept. */
typedef struct {
    int count, total;
    int32_t dof[TJ_BLOCK_COLUMNS];
    double entry[TJ_BLOCK_ROWS][TJ_BLOCK_COLUMNS];
    double excess[TJ_BLOCK_ROWS];
} tj_draft;

tj_status tj_block_keep(const tj_draft *draft, bool has_matrix, tj_pool *pool, tj_block *block,
                        tj_error *error);

/* An immersed cell's stiffness matrix with one nodal function dropped, as L L^T. */
typedef struct {
    int function[3];
    double lower[3][3];
} tj_energy;

/* What one thread keeps from element to element. */
typedef struct {
    tj_pool pool;
    const double **whole_cells; /* by material: the entries that all its uncut cells share */
} tj_block_store;

/* Makes an element's blocks, unless `blocks` is NULL, and an immersed one's energy. */
tj_status tj_element_blocks(const tj_assembly *assembly, const tj_element *element,
                            tj_block_store *store, tj_block *blocks, tj_energy *energy,
                            tj_error *error);

bool tj_facet_needs_block(const tj_space *space, const tj_facet *facet);
tj_status tj_facet_block(const tj_assembly *assembly, const tj_facet *facet, tj_pool *pool,
                         tj_block *block, tj_error *error);

/* 1 / R at the Gauss points of a facet with a resistance. */
tj_status tj_facet_conductance(const tj_assembly *assembly, const tj_facet *facet,
                               double conductance[TJ_GAUSS], tj_error *error);

#endif
