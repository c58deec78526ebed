/* The dofs whose values follow from the problem's data alone. */
#ifndef TJ_SPACE_KNOWN_H
#define TJ_SPACE_KNOWN_H

#include "space/facet_batch.h"

/* Sets the coefficients of the flux functions. */
tj_status tj_set_flux_values(const tj_space *space, const tj_loading *data, double *values,
                             const tj_task *task);

/* The steps of that, for a loop that needs the flux jumps too. The last fills `jumps`, by point. */
void tj_clear_flux_values(const tj_space *space, double *values);
bool tj_has_flux_value(const tj_space *space, const tj_loading *data, const tj_facet *facet);
tj_status tj_keep_flux_values(const tj_space *space, const tj_loading *data,
                              const tj_facet_batch *batch, double *jumps, double *values,
                              tj_error *error);

/* `pin` is one of the space's. */
tj_status tj_pin_value(const tj_space *space, const tj_loading *data, const tj_pin *pin,
                       double *value, tj_error *error);

tj_status tj_set_fixed_values(const tj_space *space, const tj_loading *data, double *values,
                              tj_error *error);

/* Sets each tied dof to its offset from its master. With no model, jumps count as zero. */
tj_status tj_set_offsets(const tj_space *space, const tj_loading *data, double *values,
                         const tj_task *task);

/* Sets each tied dof from its master. `offsets` are by tie; NULL means zeroes. */
void tj_set_tied_values(const tj_space *space, double *values, const double *offsets);

#endif
