/* PNG images of every variety, and files that are no images. */
#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "image_checks.h"

typedef struct {
    int type, depth, count;
    uint32_t samples[4][4]; /* by label and channel; with a palette, its entries */
    bool interlaced;
} variety;

static png_structp begin_png(FILE *file, png_infop *info, int width, int height,
                             const variety *kind)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    *info = png_create_info_struct(png);
    png_init_io(png, file);
    png_set_IHDR(png, *info, width, height, kind->depth, kind->type, kind->interlaced, 0, 0);
    if (kind->type == PNG_COLOR_TYPE_PALETTE) {
        png_color colours[4];
        png_byte alphas[4];
        for (int k = 0; k < kind->count; k++) {
            colours[k] = (png_color){kind->samples[k][0], kind->samples[k][1], kind->samples[k][2]};
            alphas[k] = kind->samples[k][3];
        }
        png_set_PLTE(png, *info, colours, kind->count);
        png_set_tRNS(png, *info, alphas, kind->count, NULL);
    }
    png_set_gAMA(png, *info, 0.7); /* which must change no value */
    png_write_info(png, *info);
    return png;
}

static void end_png(png_structp png, png_infop info, FILE *file)
{
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
    assert_int_equal(fclose(file), 0);
}

static void write_pattern(variety kind)
{
    FILE *file = fopen(IMAGE, "wb");
    png_infop info = NULL;
    png_structp png = begin_png(file, &info, WIDTH, HEIGHT, &kind);
    int channels = png_get_channels(png, info), passes = png_set_interlace_handling(png);
    for (int r = 0; r < passes * HEIGHT; r++) {
        unsigned char row[WIDTH * 8] = {0};
        for (int k = 0; k < WIDTH * channels; k++) {
            uint32_t label = label_at(k / channels, r % HEIGHT, kind.count);
            put_bits(row, k, kind.depth,
                     kind.type == PNG_COLOR_TYPE_PALETTE ? label
                                                         : kind.samples[label][k % channels]);
        }
        png_write_row(png, row);
    }
    end_png(png, info, file);
}

static void check_variety(variety kind, const uint32_t *values, bool colour)
{
    for (int interlaced = 0; interlaced <= 1; interlaced++) {
        kind.interlaced = interlaced;
        write_pattern(kind);
        check_image(0, values, kind.count, colour);
    }
}

static void greys_keep_their_stored_values(void **state)
{
    (void)state;
    check_variety((variety){PNG_COLOR_TYPE_GRAY, 1, 2, {{1}, {0}}, 0}, (uint32_t[]){1, 0}, false);
    for (int depth = 2; depth <= 16; depth *= 2) {
        uint32_t white = (1U << depth) - 1;
        check_variety((variety){PNG_COLOR_TYPE_GRAY, depth, 3, {{white}, {1}, {2}}, 0},
                      (uint32_t[]){white, 1, 2}, false);
    }
}

static void colours_have_eight_bits_a_channel(void **state)
{
    (void)state;
    const uint32_t values[] = {0xFF0000, 0x0080FF, 0x070707};
    variety kind = {
        PNG_COLOR_TYPE_RGB, 8, 3, {{255, 0, 0, 255}, {0, 128, 255, 255}, {7, 7, 7, 255}}, 0};
    check_variety(kind, values, true);
    kind.type = PNG_COLOR_TYPE_PALETTE;
    for (kind.depth = 2; kind.depth <= 8; kind.depth *= 2)
        check_variety(kind, values, true);
    check_variety(
        (variety){PNG_COLOR_TYPE_RGB, 16, 3, {{65535}, {0, 32896, 65535}, {1799, 1799, 1799}}, 0},
        values, true);
    write_pattern((variety){PNG_COLOR_TYPE_RGB, 16, 2, {{1, 0, 0}, {2, 0, 0}}, 0});
    check_refusal(0, TJ_ERROR_INPUT, "beyond 8 bits");
}

static void grey_colours_are_greys(void **state)
{
    (void)state;
    check_variety(
        (variety){PNG_COLOR_TYPE_PALETTE, 1, 2, {{170, 170, 170, 255}, {85, 85, 85, 255}}, 0},
        (uint32_t[]){170, 85}, false);
    check_variety((variety){PNG_COLOR_TYPE_RGB, 16, 2, {{300, 300, 300}, {301, 301, 301}}, 0},
                  (uint32_t[]){300, 301}, false);
}

static void opacity_counts_only_where_colours_are_not_enough(void **state)
{
    (void)state;
    check_variety((variety){PNG_COLOR_TYPE_GRAY_ALPHA, 8, 3, {{0, 0}, {9, 100}, {255, 255}}, 0},
                  (uint32_t[]){0, 9, 255}, false);
    check_variety((variety){PNG_COLOR_TYPE_GRAY_ALPHA, 16, 2, {{0, 0}, {0, 65535}}, 0},
                  (uint32_t[]){65535, 0}, false);
    check_variety(
        (variety){PNG_COLOR_TYPE_RGBA, 8, 2, {{255, 255, 255, 9}, {255, 255, 255, 90}}, 0},
        (uint32_t[]){0, 255}, false);
    check_variety((variety){PNG_COLOR_TYPE_PALETTE, 8, 2, {{255, 0, 0, 255}, {255, 0, 0, 0}}, 0},
                  (uint32_t[]){0xFF0000, 0xFFFFFF}, true);
    write_pattern((variety){PNG_COLOR_TYPE_GRAY_ALPHA, 8, 3, {{0, 0}, {0, 255}, {255, 255}}, 0});
    check_refusal(0, TJ_ERROR_INPUT, "flatten");
}

/* Squares of `side` pixels, each with a number of its own. */
static void write_squares(int side)
{
    enum { SIZE = 240 };
    FILE *file = fopen(IMAGE, "wb");
    png_infop info = NULL;
    png_structp png = begin_png(file, &info, SIZE, SIZE, &(variety){.depth = 16});
    for (int r = 0; r < SIZE; r++) {
        unsigned char row[2 * SIZE] = {0};
        for (int c = 0; c < SIZE; c++)
            put_bits(row, c, 16, r / side * SIZE + c / side);
        png_write_row(png, row);
    }
    end_png(png, info, file);
}

static void many_grains_are_no_photograph(void **state)
{
    (void)state;
    write_squares(5);
    assert_int_equal(count_values(), 48 * 48);
    write_squares(1);
    check_refusal(0, TJ_ERROR_INPUT, "photograph that is not segmented");
}

static void a_missing_value_is_answered_with_those_present(void **state)
{
    (void)state;
    tj_image *image = NULL;
    tj_shape *region = NULL;
    tj_error error;
    write_pattern((variety){PNG_COLOR_TYPE_GRAY, 8, 3, {{170}, {0}, {85}}, 0});
    assert_int_equal(tj_image_read(IMAGE, 1, (tj_box){1, 0, 0, 1}, &image, NULL), TJ_ERROR_INPUT);
    assert_int_equal(tj_image_read(IMAGE, 1, (tj_box){0, 1, 0, 1}, &image, NULL), TJ_OK);
    assert_int_equal(tj_image_region(image, 86, false, &region, &error), TJ_ERROR_INPUT);
    assert_string_equal(error.message,
                        "the value 86 is not in the image, whose greys are 0, 85, 170");
    tj_image_release(image);
}

static void write_text(const char *text)
{
    FILE *file = fopen(IMAGE, "wb");
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static void write_huge_header(void)
{
    FILE *file = fopen(IMAGE, "wb");
    png_infop info = NULL;
    png_structp png = begin_png(file, &info, 100000, 100000, &(variety){.depth = 8});
    png_write_chunk(png, (png_const_bytep) "IDAT", NULL, 0);
    png_destroy_write_struct(&png, &info);
    assert_int_equal(fclose(file), 0);
}

static void bad_files_are_named_for_what_they_are(void **state)
{
    (void)state;
    write_pattern((variety){PNG_COLOR_TYPE_GRAY, 8, 2, {{0}, {1}}, true});
    check_refusal(2, TJ_ERROR_INPUT, "only 1");
    check_truncations();
    write_huge_header();
    check_refusal(0, TJ_ERROR_LIMIT, "100000 by 100000");
    write_text("\xFF\xD8\xFF\xE0");
    check_refusal(0, TJ_ERROR_INPUT, "JPEG");
    write_text("GIF89a");
    check_refusal(0, TJ_ERROR_INPUT, "neither a PNG nor a TIFF");
    write_text("");
    check_refusal(0, TJ_ERROR_FILE, "empty");
    unlink(IMAGE);
    check_refusal(0, TJ_ERROR_FILE, "No such file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(greys_keep_their_stored_values),
        cmocka_unit_test(colours_have_eight_bits_a_channel),
        cmocka_unit_test(grey_colours_are_greys),
        cmocka_unit_test(opacity_counts_only_where_colours_are_not_enough),
        cmocka_unit_test(many_grains_are_no_photograph),
        cmocka_unit_test(a_missing_value_is_answered_with_those_present),
        cmocka_unit_test(bad_files_are_named_for_what_they_are),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
