/* The phases that build an interface, in their order, and what they share. */
#ifndef TJ_CUT_CUTTING_H
#define TJ_CUT_CUTTING_H

#include "cut/interface.h"
#include "shape/scene.h"

/* A vertex put nearer to the end of a chord might, once rounded, lie across another that ends
 * there. */
#define TJ_CHORD_END 1e-5

/* A vertex to be put into one edge of a cell. */
typedef struct {
    int32_t cell, edge;
    tj_point point;
    double reach;    /* two that are nearer than this are one */
    double distance; /* from the edge's start, for sorting */
} tj_insertion;

/* The middle of a stretch of a facet that is to be divided among parts, in its cell. */
typedef struct {
    int32_t cell, part;
    tj_point middle;
} tj_part_mark;

/* By material: the region of it that lies inside an odd number of its coefficients' steps, or NULL.
 */
typedef struct {
    tj_pool pool;
    tj_shape **shapes;
    int count;
    bool any, sliced;
} tj_odd_regions;

typedef struct {
    tj_interface *interface;
    const tj_task *task;
    tj_scene materials; /* labelled by material */
    tj_scene parts;     /* labelled by part */

    /* The rest lasts for one pass over one mesh. */
    tj_pool pool;
    /* In order: the roots that an outline or the box's border may touch, those that are split, and
     * all leaves below them. Between two of them in a row, all roots have the same label. */
    TJ_LIST(int32_t) active;
    TJ_LIST(tj_insertion) insertions;
    TJ_LIST(tj_address) folded;  /* this rank's leaves that must be split */
    TJ_LIST(tj_part_mark) marks; /* in the order of their cells */
} tj_cutting;

/* steps.c */

typedef struct {
    int order;      /* for which layers are sliced; zero if they are not */
    double soonest; /* as in tj_epoch */
} tj_slicing;

tj_status tj_odd_regions_find(const tj_problem *problem, const tj_mesh *mesh, tj_slicing slicing,
                              tj_odd_regions *odd, tj_error *error);
void tj_odd_regions_clear(tj_odd_regions *odd);

/* Gives the odd parts their materials' labels. */
void tj_merge_odd_regions(tj_interface *interface);

/* Replaces `odd`, which may be NULL, by the points in either it or `inside`, but not in both. */
tj_status tj_toggle_shape(tj_shape **odd, tj_shape *inside, tj_error *error);

/* slices.c: toggles the shapes whose outlines slice a material's thin layers lengthwise. */
tj_status tj_add_slices(const tj_problem *problem, int material, const tj_mesh *mesh,
                        tj_slicing slicing, tj_shape **odd, tj_error *error);

/* sweep.c: finds the labels, the cuts and the active cells. */
tj_status tj_sweep(tj_cutting *cutting);

/* conform.c: gives the two leaves at each stretch of grid line the same vertices on it. */
tj_status tj_conform(tj_cutting *cutting);

/* insertions.c */

/* Asks for a vertex in an edge, and in the next leaf too if that is on the border. */
bool tj_request_vertex(tj_cutting *cutting, const tj_cut *cut, const tj_edge *edge, tj_point point);

/* Puts the insertions into their cells, whose old vertices keep their numbers. */
tj_status tj_insert_vertices(tj_cutting *cutting);

/* Makes a cell active, unless it is among the first `sorted`. tj_sort_active must follow. */
bool tj_activate(tj_cutting *cutting, size_t sorted, int32_t cell);
void tj_sort_active(tj_cutting *cutting, size_t sorted);

/* Rounds a position along a side, if need be, so that a coarser neighbour can hold it exactly. */
static inline double tj_common_position(double position, tj_neighbour neighbour)
{
    if (neighbour.scale >= 1)
        return position;
    double there = tj_settle_coordinate(neighbour.scale * position + neighbour.shift, 0);
    return (there - neighbour.shift) / neighbour.scale;
}

/* triangles.c: triangulates and classifies the cuts that are new or have new vertices. */
tj_status tj_triangulate(tj_cutting *cutting);

/* slivers.c: adds vertices until no triangle is nearly flat. */
tj_status tj_mend_slivers(tj_cutting *cutting);

/* warps.c: above order 1, curves the triangles that are new, and lists the leaves that fold. */
tj_status tj_warp_triangles(tj_cutting *cutting);

/* facets.c: an outline gets the first of its parts. */
tj_status tj_list_facets(tj_cutting *cutting);

/* parts.c: gives each facet of an outline its part, and asks for vertices where the part changes.
 * If it asks for any, the facets must be listed and assigned again, with `last` set. */
tj_status tj_assign_parts(tj_cutting *cutting, bool last);

/* survey.c, collective: counts, areas, lengths and junctions. */
tj_status tj_survey(tj_cutting *cutting);
int tj_border_order(const void *first, const void *second);

/* warnings.c and gaps.c, collective. Of each kind, only so many name a culprit. */
enum { TJ_MOST_NAMED = 10 };
tj_status tj_warn_of_input(tj_cutting *cutting);
tj_status tj_warn_of_layers(tj_cutting *cutting);
tj_status tj_warn_of_gaps(tj_cutting *cutting);

#endif
