/* The discrete operator outside the runs, as small dense blocks: one for each patch, one for each
 * facet that has terms, and one for each edge that the paper penalises. */
#ifndef TJ_ASSEMBLY_ASSEMBLY_H
#define TJ_ASSEMBLY_ASSEMBLY_H

#include "space/batch.h"
#include "space/facet_batch.h"

enum { TJ_BLOCK_SIZE = 2 * TJ_MOST_FUNCTIONS }; /* a facet has the functions of two patches */

/* One row for each of the first `count` dofs, in difference form, with the row's sum where the
 * diagonal would be. The further columns are flux functions. */
typedef struct {
    const int32_t *dof;
    double *entry;     /* count by total; NULL if the block has only a load */
    int32_t first_row; /* among the rows of all blocks */
    int material;      /* of a patch */
    uint8_t count, total;
    bool plain;  /* of a plain element, which the matrix takes with the runs */
    bool shares; /* the entries are those of an earlier patch, which is just like this one */
} tj_block;

/* Above order 1, integrating over the patches is most of the work of a time step. While the
 * coefficients stay the same, a block is `steady` plus the inertia times `storage`, and the
 * history's load is a product with `storage`. The first assembly that is given these fills them.
 * Zero is empty. */
struct tj_patch_matrices {
    tj_pool pool;
    struct {
        double *steady, *storage; /* laid out like a block's entries */
    } * patches;
    bool filled;
};

/* The integrals over a patch of one function, and of its gradient. */
typedef struct {
    double value;
    tj_point gradient;
} tj_moments;

/* Immutable and counted. It covers the cells that this rank owns. */
typedef struct {
    tj_refcount refcount;
    tj_pool pool;
    tj_space *space;
    tj_form form;
    tj_options options;
    /* First come the patches' blocks, by their numbers; those in holes and in the halo are empty.
     * Then come those of facets, and those of edges. */
    tj_block *blocks;
    int32_t first_facet, first_edge, block_count, row_count;
    TJ_LIST(int32_t) facets; /* those that have a block */
    int32_t *facet_blocks;   /* by facet: its block, or 0 */
    /* By patch and then by function, for patches with modes whose block holds the stiffness alone.
     * Their rules have so many points that it pays not to visit them again. Either may be NULL. */
    tj_moments **moments;
} tj_assembly;

tj_status tj_assembly_new(tj_space *space, tj_form form, const tj_options *options,
                          const tj_task *task, tj_assembly **assembly);
tj_assembly *tj_assembly_retain(tj_assembly *assembly);
void tj_assembly_release(tj_assembly *assembly);

/* The facet whose terms are in a block, or NULL. */
static inline const tj_facet *tj_block_facet(const tj_assembly *assembly, int32_t block)
{
    if (block < assembly->first_facet || block >= assembly->first_edge)
        return NULL;
    return &assembly->space->interface->facets
                .items[assembly->facets.items[block - assembly->first_facet]];
}

/* The paper's epsilon, by which the edge terms with u and v exchanged are multiplied. */
static inline double tj_scheme_epsilon(tj_scheme scheme)
{
    return scheme == TJ_SCHEME_NONSYMMETRIC ? 1 : scheme == TJ_SCHEME_INCOMPLETE ? 0 : -1;
}

/* result = the block times its dofs' values, which `local` holds in the block's order. */
void tj_block_apply(const tj_block *block, const double *local, double *result);

/* The same product's inner product with `local`, in size. `result` may be NULL. */
double tj_block_energy(const tj_block *block, const double *local, double *result);

/* The product, for `values` by dof. */
void tj_block_multiply(const tj_block *block, const double *values, double *result);

/* The thickness of the layer that stands in for a resistance of zero. It is far below what any grid
 * resolves, and yet leaves a cell's own terms some digits beside it in the matrix. */
static inline double tj_thinnest_layer(const tj_space *space)
{
    const double share = 1e-10; /* of a root, which is as near as the cutter tells points apart */
    return share * tj_mesh_root_size(space->grid->mesh).x;
}

/* The quadrature that a material's blocks are made with. */
static inline tj_purpose tj_matrix_purpose(const tj_assembly *assembly, int material)
{
    return tj_purpose_for(assembly->space, tj_form_has_mass(&assembly->form, material) ||
                                               tj_form_varies(&assembly->form, material));
}

/* volume.c */

/* Adds a patch's integrals of beta grad(f_i) . grad(f_j) to `count` rows of `total`. */
void tj_add_stiffness(const tj_batch *batch, const tj_batch_patch *own, const tj_betas *beta,
                      double *rows);

/* Of an immersed cell's nodal functions. */
typedef struct {
    double entry[4][4];
} tj_cell_stiffness;

/* Fills the patches' blocks, and by element the stiffness of each immersed cell. */
tj_status tj_assemble_patches(const tj_assembly *assembly, tj_cell_stiffness *stiffnesses,
                              const tj_task *task);

/* facets.c */

/* Gives a facet's block its dofs and room for its entries. It stays empty if it needs none. */
bool tj_plan_facet_block(const tj_space *space, const tj_facet *facet, tj_pool *pool,
                         tj_block *block);
tj_status tj_assemble_facets(const tj_assembly *assembly, const tj_task *task);

#endif
