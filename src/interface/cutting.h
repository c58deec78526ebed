/* The stages that build an interface, in their order, and what they share. */
#ifndef TJ_INTERFACE_CUTTING_H
#define TJ_INTERFACE_CUTTING_H

#include "interface/interface.h"
#include "interface/square.h"
#include "shape/scene.h"

/* A vertex put nearer to the end of a chord might, once rounded, lie across another that ends
 * there. */
#define TJ_CHORD_END 1e-5

/* A vertex to be put into the edge that joins two others of a cell. */
typedef struct {
    int32_t cell, from, to;
    tj_point point;
    double distance; /* from the edge's start, for sorting */
} tj_insertion;

typedef struct {
    tj_interface *interface;
    const tj_task *task;
    tj_pool pool; /* lasts until the interface is built */
    double tolerance;
    tj_scene materials; /* labelled by material */
    tj_scene parts;     /* labelled by part */
    /* In order, the cells that an outline or the box's border may touch. Between two of them in
     * a row, all cells have the same label. */
    TJ_LIST(int32_t) active;
    TJ_LIST(tj_insertion) insertions;
} tj_cutting;

/* sweep.c: finds the labels, the cuts and the active cells. */
tj_status tj_sweep(tj_cutting *cutting);

/* conform.c: gives the two cells at each grid edge the same vertices on it. */
tj_status tj_conform(tj_cutting *cutting);

/* Puts the insertions into their cells, whose old vertices keep their numbers. */
tj_status tj_insert_vertices(tj_cutting *cutting);

/* triangles.c: triangulates and classifies the cuts that are new or have new vertices. */
tj_status tj_triangulate(tj_cutting *cutting);

/* slivers.c: adds vertices until no triangle is nearly flat. */
tj_status tj_mend_slivers(tj_cutting *cutting);

/* facets.c: an outline gets the first of its parts. */
tj_status tj_list_facets(tj_cutting *cutting);

/* parts.c: breaks the facets of outlines where their parts change, and gives each its part. */
tj_status tj_assign_parts(tj_cutting *cutting);

/* survey.c, collective: counts, areas, lengths and junctions. */
tj_status tj_survey(tj_cutting *cutting);
int tj_border_order(const void *first, const void *second);

/* warnings.c and features.c, collective. Of each kind, only so many warnings name a culprit. */
enum { TJ_MOST_NAMED = 10 };
tj_status tj_warn_of_input(tj_cutting *cutting);
tj_status tj_warn_of_features(tj_cutting *cutting);

/* The edges along one side of a cut, anticlockwise. */
typedef struct {
    const tj_edge *edges;
    int32_t count;
} tj_shore;

static inline tj_shore tj_shore_of(const tj_cut *cut, int side)
{
    tj_shore shore = {cut->edges, 0};
    while (shore.edges->right != -1 - side)
        shore.edges++;
    while (shore.edges + shore.count < cut->edges + cut->edge_count &&
           shore.edges[shore.count].right == -1 - side)
        shore.count++;
    return shore;
}

/* The same stretch of grid line as an edge on a cut's border, in the cut across that. */
static inline const tj_edge *tj_twin_edge(const tj_cut *cut, const tj_edge *edge,
                                          const tj_cut *across)
{
    int side = -1 - edge->right;
    tj_shore mine = tj_shore_of(cut, side);
    return tj_shore_of(across, tj_opposite(side)).edges + (mine.edges + mine.count - 1 - edge);
}

/* That of a stretch of a chord, taking its curve for a parabola. */
static inline double tj_bulge_of_stretch(double bulge, double from, double to)
{
    return bulge * (from + to) * (2 - from - to);
}

static inline tj_point tj_cell_size(const tj_interface *interface)
{
    return (tj_point){interface->mesh->hx, interface->mesh->hy};
}

#endif
