/* The dofs that `value` conditions fix. */
#include <stdlib.h>

#include "space/patch.h"

static int compare_pins(const void *a, const void *b)
{
    const tj_pin *first = a, *second = b;
    if (first->dof != second->dof)
        return first->dof < second->dof ? -1 : 1;
    return (first->facet > second->facet) - (first->facet < second->facet);
}

static bool pin(tj_space *space, tj_pin made)
{

    space->roles[made.dof] = TJ_ROLE_FIXED;
    return TJ_PUSH(&space->pool, space->pins, made);
}

static bool pin_facet(tj_space *space, int32_t f)
{
    const tj_half_facet *half = &space->interface->facets.items[f].half[0];
    const tj_element *element = tj_space_element(space, half->cell);
    for (int k = 0; k <= space->order; k++) {
        const int32_t *pointer = tj_half_dof_pointer(space, element, half, k);
        if (pointer && !pin(space, (tj_pin){*pointer, f, space->reference->bases->lobatto[k]}))
            return false;
    }
    for (int g = 0; space->gauss_dof[f] && g < TJ_GAUSS; g++)
        if (!pin(space, (tj_pin){space->gauss_dof[f] + g, f, tj_gauss[g]}))
            return false;
    return true;
}

tj_status tj_space_pin(tj_space *space, tj_error *error)
{
    const tj_interface *interface = space->interface;
    for (int32_t f = 0; f < (int32_t)interface->facets.count; f++)
        if (tj_facet_traits(space->interface, &interface->facets.items[f])->pins)
            TJ_NEED(pin_facet(space, f), error);
    if (space->pins.count > 1)
        qsort(space->pins.items, space->pins.count, sizeof(tj_pin), compare_pins);
    return TJ_OK;
}
