/* Text on a canvas, with italics, superscripts and subscripts. */
#ifndef TJ_OUTPUT_PLOT_LETTERING_H
#define TJ_OUTPUT_PLOT_LETTERING_H

#include "output/plot/canvas.h"

/* Styles are marked by control characters, which tj_unstyled_text takes out of a user's words. */
#define TJ_ITALIC(text) "\002" text "\001"
#define TJ_RAISED(text) "\003" text "\001"
#define TJ_LOWERED(text) "\004" text "\001"
#define TJ_MINUS "−"

#define TJ_TEXT_SIZE 13.0

/* A copy that is printed as it stands. NULL if memory ran out. */
char *tj_unstyled_text(tj_pool *pool, const char *text);

/* `anchor` is the point of the text that lies at `at`: from (0, 0), its upper left, to (1, 1). */
typedef struct {
    tj_point at, anchor;
    double size;  /* zero is TJ_TEXT_SIZE */
    bool upwards; /* turned to read from the bottom up */
} tj_text_placement;

void tj_draw_text(tj_canvas *canvas, const char *text, tj_text_placement placement);

/* At TJ_TEXT_SIZE. */
double tj_text_width(tj_canvas *canvas, const char *text);

#endif
