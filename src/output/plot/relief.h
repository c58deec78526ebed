/* Heights on a lattice, drawn as a lit surface. Seen without perspective, a column of the picture
 * shows one straight line of the ground. The lattice's columns are those lines, from back to
 * front, so the cost does not depend on the grid, and a jump is as sharp as a pixel. */
#ifndef TJ_OUTPUT_PLOT_RELIEF_H
#define TJ_OUTPUT_PLOT_RELIEF_H

#include "output/plot/lines.h"

typedef struct {
    const tj_raster *heights; /* from 0 to 1, with materials */
    bool continuous;          /* if not, a jump between materials is a grey wall */
    const tj_palette *palette;
    const tj_lines *layers; /* on the same lattice */
    int layer_count;
    int rise;         /* the rows of the picture by which a height of 1 lifts a sample */
    double elevation; /* of the eye, in radians */
    int fineness;     /* samples along the side of a pixel; it divides all the sizes */
} tj_relief;

/* The picture has the lattice's columns, and its rows and `rise`, each divided by the fineness.
 * It is clear where there is no surface. NULL if memory ran out. */
tj_colour *tj_relief_render(const tj_relief *relief, tj_pool *pool);

#endif
