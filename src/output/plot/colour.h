/* Colours, and scales of them in which equal steps look equal. */
#ifndef TJ_OUTPUT_PLOT_COLOUR_H
#define TJ_OUTPUT_PLOT_COLOUR_H

#include <stdint.h>

typedef uint32_t tj_colour; /* 0xAARRGGBB */

#define TJ_WHITE 0xFFFFFFFFU
#define TJ_INK 0xFF1A1A1AU
#define TJ_FAINT 0xFFDDDDDDU
#define TJ_HOLE_GREY 0xFFC8C8C8U

enum { TJ_PALETTE_SIZE = 255 }; /* odd, so that one colour is the middle */

typedef struct {
    tj_colour colours[TJ_PALETTE_SIZE];
} tj_palette;

/* From dark violet through green to light yellow. */
void tj_palette_sequential(tj_palette *palette);

/* From blue through white to red. */
void tj_palette_diverging(tj_palette *palette);

/* A `position` outside 0 to 1 gets the nearer end. */
tj_colour tj_palette_colour(const tj_palette *palette, double position);

/* Lays `over` on `under`, by its own opacity times `amount`. The opacity of `under` stays. */
tj_colour tj_blend(tj_colour under, tj_colour over, double amount);

#endif
