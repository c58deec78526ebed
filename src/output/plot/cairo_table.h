/* The functions of cairo that plots call, found when the first is drawn. */
#ifndef TJ_OUTPUT_PLOT_CAIRO_TABLE_H
#define TJ_OUTPUT_PLOT_CAIRO_TABLE_H

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <cairo.h>

#include "base/library.h"

// clang-format off
#define TJ_CAIRO_FUNCTIONS(X) \
    X(arc) X(close_path) X(create) X(destroy) X(fill_preserve) X(font_options_create) \
    X(font_options_destroy) X(font_options_set_antialias) X(font_options_set_hint_metrics) \
    X(font_options_set_hint_style) X(get_source) X(image_surface_create) \
    X(image_surface_create_for_data) X(line_to) X(move_to) X(new_path) X(paint) \
    X(pattern_set_filter) X(pdf_surface_create_for_stream) X(rel_move_to) X(restore) X(rotate) \
    X(save) X(scale) X(select_font_face) X(set_dash) X(set_font_options) X(set_font_size) \
    X(set_line_cap) X(set_line_join) X(set_line_width) X(set_source_rgba) X(set_source_surface) \
    X(show_text) X(status) X(status_to_string) X(stroke) X(surface_destroy) X(surface_finish) \
    X(surface_status) X(surface_write_to_png_stream) X(svg_surface_create_for_stream) \
    X(svg_surface_set_document_unit) X(text_extents) X(translate)
// clang-format on

#define TJ_CAIRO_MEMBER(name) TJ_SYMBOL_MEMBER(cairo_, name)

typedef struct {
    TJ_CAIRO_FUNCTIONS(TJ_CAIRO_MEMBER)
} tj_cairo;

#endif
