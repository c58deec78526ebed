#include "output/elements.h"

static void forget_nodes(const tj_element_walk *walk, int64_t *numbers)
{
    for (int i = 0; i <= walk->interface->grid.nx; i++)
        numbers[i] = -1;
}

tj_status tj_walk_init(tj_element_walk *walk, const tj_solution *solution, tj_pool *pool,
                       tj_error *error)
{
    const tj_interface *interface = tj_view_interface(solution);
    *walk = (tj_element_walk){.solution = solution, .interface = interface, .pool = pool};
    walk->below = TJ_ARRAY(pool, int64_t, interface->grid.nx + 1);
    walk->above = TJ_ARRAY(pool, int64_t, interface->grid.nx + 1);
    TJ_NEED(walk->below && walk->above, error);
    tj_walk_restart(walk, 0);
    return TJ_OK;
}

void tj_walk_restart(tj_element_walk *walk, int64_t first_number)
{
    walk->row = walk->interface->grid.own_from;
    walk->next_number = first_number;
    forget_nodes(walk, walk->above);
}

static int64_t add_corner(tj_element_walk *walk, tj_file_site site, int32_t node)
{
    walk->corners.items[walk->corners.count++] = (tj_element_corner){site, node};
    return walk->next_number++;
}

static tj_status reserve(tj_element_walk *walk, int divisions, tj_error *error)
{
    size_t more = (size_t)(divisions + 1) * (divisions + 1);
    TJ_NEED(TJ_RESERVE(walk->pool, walk->elements, walk->elements.count + more) &&
                TJ_RESERVE(walk->pool, walk->corners, walk->corners.count + more),
            error);
    return TJ_OK;
}

static void add_element(tj_element_walk *walk, tj_file_element element)
{
    walk->elements.items[walk->elements.count++] = element;
}

static void add_plain_cell(tj_element_walk *walk, int32_t cell, int i)
{
    const tj_interface *interface = walk->interface;
    tj_file_element element = {{cell, 0, {0.5, 0.5}}, interface->labels[cell], 4, {0}};
    int64_t *shared[] = {&walk->below[i], &walk->below[i + 1], &walk->above[i + 1],
                         &walk->above[i]};
    for (int k = 0; k < 4; k++) {
        if (*shared[k] < 0)
            *shared[k] = add_corner(walk, (tj_file_site){cell, 0, TJ_CORNERS[k]},
                                    tj_grid_node(&interface->grid, cell, k));
        element.corners[k] = *shared[k];
    }
    add_element(walk, element);
}

static tj_file_site site_at(int32_t cell, int32_t triangle, double a, double b, int divisions)
{
    return (tj_file_site){cell, triangle, {a / divisions, b / divisions}};
}

static void add_whole_cell(tj_element_walk *walk, int32_t cell, int divisions)
{
    int64_t first = walk->next_number, width = divisions + 1;
    for (int b = 0; b <= divisions; b++)
        for (int a = 0; a <= divisions; a++)
            add_corner(walk, site_at(cell, 0, a, b, divisions), -1);
    for (int b = 0; b < divisions; b++)
        for (int a = 0; a < divisions; a++) {
            int64_t at = first + b * width + a;
            add_element(walk, (tj_file_element){site_at(cell, 0, a + 0.5, b + 0.5, divisions),
                                                walk->interface->labels[cell],
                                                4,
                                                {at, at + 1, at + width + 1, at + width}});
        }
}

static void add_triangle(tj_element_walk *walk, const tj_cut *cut, int32_t t, int divisions)
{
    int material = cut->materials[cut->triangles[t].piece];
    int64_t row = walk->next_number;
    for (int b = 0; b <= divisions; b++)
        for (int a = 0; a + b <= divisions; a++)
            add_corner(walk, site_at(cut->cell, t, a, b, divisions), -1);
    for (int b = 0; b < divisions; row += divisions + 1 - b, b++)
        for (int a = 0; a + b < divisions; a++) {
            int64_t at = row + a, over = at + divisions + 1 - b;
            tj_file_site lower = site_at(cut->cell, t, a + 1.0 / 3, b + 1.0 / 3, divisions);
            tj_file_site upper = site_at(cut->cell, t, a + 2.0 / 3, b + 2.0 / 3, divisions);
            add_element(walk, (tj_file_element){lower, material, 3, {at, at + 1, over}});
            if (a + b + 1 < divisions)
                add_element(walk, (tj_file_element){upper, material, 3, {at + 1, over + 1, over}});
        }
}

/* Any cell but a plain one. */
static tj_status add_cell(tj_element_walk *walk, int32_t cell, tj_error *error)
{
    const tj_interface *interface = walk->interface;
    int32_t children = tj_grid_children(&interface->grid, cell);
    for (int k = 0; children >= 0 && k < 4; k++)
        TJ_TRY(add_cell(walk, children + k, error));
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (children >= 0 || (!cut && tj_is_hole(interface->problem, interface->labels[cell])))
        return TJ_OK;
    /* Neighbours must divide a curve alike, so all the triangles of a cut have the finer divisions.
     */
    int order = tj_view_order(walk->solution), divisions = cut && cut->warps ? 2 * order : order;
    if (!cut) {
        TJ_TRY(reserve(walk, divisions, error));
        add_whole_cell(walk, cell, divisions);
    }
    for (int32_t t = 0; cut && t < cut->triangle_count; t++) {
        TJ_TRY(reserve(walk, divisions, error));
        if (!tj_is_hole(interface->problem, cut->materials[cut->triangles[t].piece]))
            add_triangle(walk, cut, t, divisions);
    }
    return TJ_OK;
}

tj_status tj_walk_next_row(tj_element_walk *walk, tj_error *error)
{
    int64_t *spent = walk->below;
    walk->below = walk->above;
    walk->above = spent;
    forget_nodes(walk, walk->above);
    walk->elements.count = walk->corners.count = 0;
    int nx = walk->interface->grid.nx;
    for (int i = 0; i < nx; i++) {
        int32_t cell = walk->row * nx + i;
        bool plain = tj_view_is_plain(walk->solution, cell);
        TJ_TRY(plain ? reserve(walk, 1, error) : add_cell(walk, cell, error));
        if (plain)
            add_plain_cell(walk, cell, i);
    }
    walk->row++;
    return TJ_OK;
}
