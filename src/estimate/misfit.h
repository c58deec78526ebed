/* The errors that come from the sides of triangles missing the true curves, and from quadrature
 * points missing the data. All orders on one interface share them, so no comparison shows them. */
#ifndef TJ_ESTIMATE_MISFIT_H
#define TJ_ESTIMATE_MISFIT_H

#include "estimate/indicators.h"
#include "space/patch.h"

/* The share of a patch's energy that is in doubt. */
double tj_energy_in_doubt(const tj_patch *patch);

/* Collective. Gives the share that is in doubt of the lengths and areas over which data are
 * integrated, and adds it to the indicators unless they are NULL. */
tj_status tj_data_in_doubt(const tj_interface *interface, tj_indicator *indicators, double *share,
                           const tj_task *task);

typedef struct {
    double share; /* of the data, that the quadrature may miss or misjudge */
    double added; /* to the indicators */
} tj_unseen_sums;

/* Collective. The same for features of the data. */
tj_status tj_data_unseen(const tj_solution *solution, tj_indicator *indicators,
                         tj_unseen_sums *sums, const tj_task *task);

#endif
