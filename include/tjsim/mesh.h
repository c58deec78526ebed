/* A Cartesian grid over a box. Immutable and counted. */
#ifndef TJSIM_MESH_H
#define TJSIM_MESH_H

#include <tjsim/options.h>

TJ_BEGIN_DECLS

typedef struct tj_mesh tj_mesh;

/* Reads `n` and `communicator`. A grid whose solve would not fit in memory is refused. */
TJ_API tj_status tj_mesh_new(tj_box box, const tj_options *options, tj_mesh **mesh,
                             tj_error *error);
TJ_API tj_mesh *tj_mesh_retain(tj_mesh *mesh);
TJ_API void tj_mesh_release(tj_mesh *mesh);
TJ_API tj_box tj_mesh_box(const tj_mesh *mesh);

/* The number of cells in each direction. */
TJ_API void tj_mesh_size(const tj_mesh *mesh, int *nx, int *ny);

TJ_END_DECLS
#endif
