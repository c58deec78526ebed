/* A solution's values at the grid's nodes, row by row from the bottom. Both calls are collective.
 */
#ifndef TJ_OUTPUT_NODES_H
#define TJ_OUTPUT_NODES_H

#include <tjsim/solution.h>

#include "output/file.h"

tj_status tj_write_csv(tj_batch *batch, const tj_solution *solution, const char *path);
tj_status tj_write_npy(tj_batch *batch, const tj_solution *solution, const char *path);

#endif
