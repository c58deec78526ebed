#include "output/elements.h"

static void forget_nodes(const tj_element_walk *walk, int64_t *numbers)
{
    for (int i = 0; i <= walk->interface->grid.nx; i++)
        numbers[i] = -1;
}

tj_status tj_walk_init(tj_element_walk *walk, const tj_solution *solution, tj_pool *pool,
                       tj_error *error)
{
    const tj_interface *interface = tj_space_interface(tj_solution_space(solution));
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

static void add_quadrilateral(tj_element_walk *walk, int32_t cell, int i)
{
    const tj_interface *interface = walk->interface;
    tj_file_element *element = &walk->elements.items[walk->elements.count++];
    *element = (tj_file_element){{cell, 0, {0.5, 0.5}}, interface->labels[cell], 4, {0}};
    bool plain = tj_view_is_plain(walk->solution, cell);
    int64_t *shared[] = {&walk->below[i], &walk->below[i + 1], &walk->above[i + 1],
                         &walk->above[i]};
    for (int k = 0; k < 4; k++) {
        tj_file_site site = {cell, 0, tj_interface_vertex(interface, cell, k)};
        if (plain && *shared[k] < 0)
            *shared[k] = add_corner(walk, site, tj_grid_node(&interface->grid, cell, k));
        element->corners[k] = plain ? *shared[k] : add_corner(walk, site, -1);
    }
}

static void add_triangle(tj_element_walk *walk, const tj_cut *cut, int32_t t)
{
    const tj_triangle *triangle = &cut->triangles[t];
    tj_file_element *element = &walk->elements.items[walk->elements.count++];
    *element = (tj_file_element){{cut->cell, t, {0, 0}}, cut->materials[triangle->piece], 3, {0}};
    for (int k = 0; k < 3; k++) {
        tj_point vertex = cut->vertices[triangle->vertex[k]];
        element->corners[k] = add_corner(walk, (tj_file_site){cut->cell, t, vertex}, -1);
        element->centre.unit.x += vertex.x / 3;
        element->centre.unit.y += vertex.y / 3;
    }
}

static tj_status add_cell(tj_element_walk *walk, int32_t cell, int i, tj_error *error)
{
    const tj_problem *problem = walk->interface->problem;
    const tj_cut *cut = tj_interface_cut(walk->interface, cell);
    size_t most = cut ? (size_t)cut->triangle_count : 1;
    TJ_NEED(TJ_RESERVE(walk->pool, walk->elements, walk->elements.count + most) &&
                TJ_RESERVE(walk->pool, walk->corners, walk->corners.count + 4 * most),
            error);
    if (!cut && !tj_is_hole(problem, walk->interface->labels[cell]))
        add_quadrilateral(walk, cell, i);
    for (int32_t t = 0; cut && t < cut->triangle_count; t++)
        if (!tj_is_hole(problem, cut->materials[cut->triangles[t].piece]))
            add_triangle(walk, cut, t);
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
    for (int i = 0; i < nx; i++)
        TJ_TRY(add_cell(walk, walk->row * nx + i, i, error));
    walk->row++;
    return TJ_OK;
}
