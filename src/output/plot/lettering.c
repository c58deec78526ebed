#include "output/plot/lettering.h"

#include <math.h>
#include <string.h>

#include "output/text.h"

enum { RUN = 256, LONGEST_CHARACTER = 4 };

typedef enum { UPRIGHT = 1, ITALIC, RAISED, LOWERED } text_style;

static const double capital_height = 0.73; /* of the size */

char *tj_unstyled_text(tj_pool *pool, const char *text)
{
    char *copy = tj_allocate(pool, strlen(text) + 1, strlen(TJ_REPLACEMENT_CHARACTER));
    for (char *end = copy; copy && *text;) {
        int length = tj_character_length(text);
        if (length)
            end = stpncpy(end, text, (size_t)length);
        else
            end = stpcpy(end, (unsigned char)*text < ' ' ? " " : TJ_REPLACEMENT_CHARACTER);
        text += length ? length : 1;
    }
    return copy;
}

/* Returns the width of a stretch in one style, and shows it at the current point if asked. */
static double set_run(tj_canvas *canvas, const char *run, text_style style, double size, bool show)
{
    const tj_cairo *cairo = &canvas->cairo;
    double drop = size * (style == RAISED ? -0.4 : style == LOWERED ? 0.2 : 0);
    cairo_font_slant_t slant = style == ITALIC ? CAIRO_FONT_SLANT_ITALIC : CAIRO_FONT_SLANT_NORMAL;
    cairo_text_extents_t extents;
    cairo->select_font_face(canvas->context, "sans-serif", slant, CAIRO_FONT_WEIGHT_NORMAL);
    cairo->set_font_size(canvas->context, style >= RAISED ? 0.72 * size : size);
    cairo->text_extents(canvas->context, run, &extents);
    if (show) {
        cairo->rel_move_to(canvas->context, 0, drop);
        cairo->show_text(canvas->context, run);
        cairo->rel_move_to(canvas->context, 0, -drop);
    }
    return extents.x_advance;
}

static double set_text(tj_canvas *canvas, const char *text, double size, bool show)
{
    double width = 0;
    text_style style = UPRIGHT;
    while (*text) {
        char run[RUN] = "";
        size_t bytes = 0, length = 0;
        while (bytes + LONGEST_CHARACTER < RUN && (length = tj_character_length(text + bytes)))
            bytes += length;
        if (bytes == 0) {
            style = (text_style)*text++;
            continue;
        }
        width += set_run(canvas, memcpy(run, text, bytes), style, size, show);
        text += bytes;
    }
    return width;
}

double tj_text_width(tj_canvas *canvas, const char *text)
{
    return set_text(canvas, text, TJ_TEXT_SIZE, false);
}

void tj_draw_text(tj_canvas *canvas, const char *text, tj_text_placement placement)
{
    const tj_cairo *cairo = &canvas->cairo;
    double size = placement.size > 0 ? placement.size : TJ_TEXT_SIZE;
    double width = set_text(canvas, text, size, false);
    cairo->save(canvas->context);
    cairo->translate(canvas->context, placement.at.x, placement.at.y);
    if (placement.upwards)
        cairo->rotate(canvas->context, -M_PI / 2);
    cairo->move_to(canvas->context, -placement.anchor.x * width,
                   (1 - placement.anchor.y) * capital_height * size);
    tj_use_colour(canvas, TJ_INK);
    set_text(canvas, text, size, true);
    cairo->new_path(canvas->context);
    cairo->restore(canvas->context);
}
