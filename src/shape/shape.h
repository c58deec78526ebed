/* What a shape is made of. */
#ifndef TJ_SHAPE_SHAPE_H
#define TJ_SHAPE_SHAPE_H

#include <tjsim/shape.h>

/* The pixels of one value, first row at the top: exactly, or smoothed so that the regions of
 * different values still tile the box. It copies what it needs. */
tj_status tj_shape_pixels(const uint32_t *pixels, int width, int height, uint32_t value, tj_box box,
                          bool smooth, tj_shape **shape, tj_error *error);

#endif
