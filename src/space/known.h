/* The dofs whose values follow from the problem's data alone. */
#ifndef TJ_SPACE_KNOWN_H
#define TJ_SPACE_KNOWN_H

#include "space/patch.h"

typedef struct {
    const tj_model *model;
    double t;
    tj_point drop; /* u on the right or top side less u on the opposite one, where periodic */
} tj_data;

/* Sets the coefficients of the flux functions. If `jumps` is not NULL it receives the flux jump
 * at each facet's Gauss points. */
tj_status tj_set_flux_values(const tj_space *space, const tj_data *data, double *values,
                             double (*jumps)[TJ_GAUSS], const tj_task *task);

/* `pin` is one of the space's. */
tj_status tj_pin_value(const tj_space *space, const tj_data *data, const tj_pin *pin, double *value,
                       tj_error *error);

tj_status tj_set_fixed_values(const tj_space *space, const tj_data *data, double *values,
                              tj_error *error);

/* Sets each tied dof to its offset from its master. With no model, jumps count as zero. */
tj_status tj_set_offsets(const tj_space *space, const tj_data *data, double *values,
                         const tj_task *task);

#endif
