/* TIFF files, through libtiff. Its own conversion to RGBA would cut greys to 8 bits. */
#include <string.h>
#include <tiffio.h>
#include <unistd.h>

#include "base/library.h"
#include "base/machine.h"
#include "config.h"
#include "shape/image/bitmap.h"
#include "shape/image/tiff_file.h"

// clang-format off
#define FUNCTIONS(X) \
    X(ComputeStrip) X(ComputeTile) X(GetField) X(GetFieldDefaulted) X(IsCODECConfigured) \
    X(IsTiled) X(ReadDirectory) X(ReadEncodedStrip) X(ReadEncodedTile) X(SetDirectory)
// clang-format on
#define MEMBER(name) TJ_SYMBOL_MEMBER(TIFF, name)
#define SYMBOL(name) TJ_SYMBOL(library, TIFF, name)

enum { MAX_CHANNELS = 4 };

typedef struct {
    FUNCTIONS(MEMBER)
} library;

/* A chunk is a tile or a strip. */
typedef struct {
    library tiff;
    TIFF *handle;
    tj_bitmap *bitmap;
    int page;
    tj_error *error;
    char complaint[200]; /* libtiff's first */
    bool decoding;
    uint32_t width, height, chunk_width, chunk_height;
    uint16_t bits, format, channels, photometric, orientation;
    int colours, planes;
    int used_channels;     /* the colours, and the next channel if it is opacity */
    bool undeclared_extra; /* the file does not say what that channel is */
    uint16_t *palette[3];
    int palette_shift; /* which brings its entries to 8 bits */
    size_t row_bytes;
    unsigned char *chunks[MAX_CHANNELS]; /* one for each plane */
} reader;

__attribute__((format(printf, 4, 0))) static int
on_error(TIFF *handle, void *context, const char *module, const char *format, va_list arguments)
{
    (void)handle;
    (void)module;
    reader *in = context;
    if (!in->complaint[0])
        tj_vformat(in->complaint, sizeof in->complaint, format, arguments);
    return 1;
}

/* The fax decoders only warn of broken rows, and then make them up. */
__attribute__((format(printf, 4, 0))) static int
on_warning(TIFF *handle, void *context, const char *module, const char *format, va_list arguments)
{
    reader *in = context;
    /* libtiff then reports the channel as unspecified, and only this warning tells the two apart.
     */
    in->undeclared_extra |= strstr(format, "ExtraSamples doesn't match") != NULL;
    bool lost = in->decoding && module && strncmp(module, "Fax", 3) == 0;
    return lost ? on_error(handle, context, module, format, arguments) : 1;
}

static tj_status damaged(const reader *in)
{
    return tj_damaged_image(in->complaint[0] ? in->complaint : "data are missing", in->error);
}

/* Thumbnails and masks are not pages. */
static tj_status choose_page(reader *in, int page)
{
    int pages = 0;
    tdir_t directory = 0, chosen = 0;
    do {
        uint32_t kind = 0;
        in->tiff.GetField(in->handle, TIFFTAG_SUBFILETYPE, &kind);
        if (!(kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) && ++pages == (page ? page : 1))
            chosen = directory;
        directory++;
        in->complaint[0] = '\0';
    } while (in->tiff.ReadDirectory(in->handle));
    if (in->complaint[0])
        return damaged(in);
    TJ_TRY(tj_check_page(page, pages ? pages : 1, in->error));
    in->undeclared_extra = false;
    return in->tiff.SetDirectory(in->handle, chosen) ? TJ_OK : damaged(in);
}

static uint16_t short_field(const reader *in, uint32_t tag, uint16_t missing)
{
    uint16_t value = 0;
    return in->tiff.GetFieldDefaulted(in->handle, tag, &value) ? value : missing;
}

static uint32_t long_field(const reader *in, uint32_t tag)
{
    uint32_t value = 0;
    in->tiff.GetFieldDefaulted(in->handle, tag, &value);
    return value;
}

/* A channel after the colours may be opacity, or other data that a viewer does not show. Programs
 * that do not declare it, such as OpenCV, mean opacity. */
static bool has_opacity(const reader *in)
{
    uint16_t count = 0, *kinds = NULL;
    if (in->channels <= in->colours)
        return false;
    in->tiff.GetField(in->handle, TIFFTAG_EXTRASAMPLES, &count, &kinds);
    return in->undeclared_extra || count == 0 || kinds[0] != EXTRASAMPLE_UNSPECIFIED;
}

static void read_layout(reader *in)
{
    bool tiled = in->tiff.IsTiled(in->handle);
    in->width = long_field(in, TIFFTAG_IMAGEWIDTH);
    in->height = long_field(in, TIFFTAG_IMAGELENGTH);
    in->chunk_width = tiled ? long_field(in, TIFFTAG_TILEWIDTH) : in->width;
    in->chunk_height = long_field(in, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    in->chunk_height = in->chunk_height < in->height ? in->chunk_height : in->height;
    in->bits = short_field(in, TIFFTAG_BITSPERSAMPLE, 1);
    in->format = short_field(in, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    in->channels = short_field(in, TIFFTAG_SAMPLESPERPIXEL, 1);
    in->photometric = short_field(in, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    in->orientation = short_field(in, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    in->colours = in->photometric == PHOTOMETRIC_RGB ? 3 : 1;
    in->used_channels = in->colours + has_opacity(in);
    bool separate = short_field(in, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE;
    in->planes = separate ? in->channels : 1;
    if (in->photometric == PHOTOMETRIC_PALETTE)
        in->tiff.GetField(in->handle, TIFFTAG_COLORMAP, &in->palette[0], &in->palette[1],
                          &in->palette[2]);
}

/* What it has that cannot be read, or NULL. */
static const char *find_obstacle(const reader *in)
{
    uint16_t compression = short_field(in, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    bool word = in->bits == 32 || in->bits == 64;
    if (compression == COMPRESSION_JPEG || compression == COMPRESSION_OJPEG)
        return "JPEG compression, which blurs the values at outlines";
    if (!in->tiff.IsCODECConfigured(compression))
        return "a compression that the installed libtiff lacks";
    if (in->photometric > PHOTOMETRIC_PALETTE)
        return "a colour space such as CMYK, YCbCr or Lab";
    if (in->channels < in->colours || in->channels > in->colours + 1)
        return "channels that are neither colours nor opacity";
    if (long_field(in, TIFFTAG_IMAGEDEPTH) > 1)
        return "several layers in one page";
    if (in->format > SAMPLEFORMAT_VOID || in->bits == 0 ||
        (!word && (in->bits > 16 || in->format == SAMPLEFORMAT_IEEEFP)) ||
        (word && in->photometric != PHOTOMETRIC_MINISBLACK))
        return "samples of an unusual type";
    return NULL;
}

static uint32_t largest_sample(const reader *in)
{
    return in->bits >= 32 ? UINT32_MAX : (1U << in->bits) - 1;
}

/* A palette's entries should have 16 bits, but some programs write 8. Like libtiff's own tools, we
 * take it so if none is larger, since the picture would otherwise be all black. */
static int find_palette_shift(const reader *in)
{
    for (size_t k = 0; in->palette[0] && k <= largest_sample(in); k++)
        if ((in->palette[0][k] | in->palette[1][k] | in->palette[2][k]) > UINT8_MAX)
            return 8;
    return 0;
}

/* libtiff puts whole words in the machine's order; narrower samples run from the high bit. */
static uint64_t stored_bits(const unsigned char *row, size_t k, int bits)
{
    uint64_t value = 0;
    if (bits % 8 == 0) {
        size_t skipped = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? sizeof value - bits / 8 : 0;
        memcpy((char *)&value + skipped, row + k * (bits / 8), bits / 8);
        return value;
    }
    for (size_t bit = k * bits; bit < (k + 1) * bits; bit++)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

static double read_sample(const reader *in, const unsigned char *row, size_t k)
{
    union {
        uint64_t whole;
        double real;
    } wide = {stored_bits(row, k, in->bits)};
    union {
        uint32_t whole;
        float real;
    } narrow = {(uint32_t)wide.whole};
    if (in->format == SAMPLEFORMAT_IEEEFP)
        return in->bits == 64 ? wide.real : narrow.real;
    if (in->format == SAMPLEFORMAT_INT && wide.whole >> (in->bits - 1))
        return -(double)(~(wide.whole | UINT64_MAX << (in->bits - 1)) + 1);
    return (double)wide.whole;
}

static tj_shade shade_of(const reader *in, const uint32_t sample[MAX_CHANNELS])
{
    if (in->colours == 3)
        return (tj_shade){sample[0], sample[1], sample[2], sample[3]};
    if (in->palette[0])
        return (tj_shade){in->palette[0][sample[0]] >> in->palette_shift,
                          in->palette[1][sample[0]] >> in->palette_shift,
                          in->palette[2][sample[0]] >> in->palette_shift, sample[1]};
    bool inverted = in->photometric == PHOTOMETRIC_MINISWHITE;
    uint32_t grey = inverted ? largest_sample(in) - sample[0] : sample[0];
    return (tj_shade){grey, grey, grey, sample[1]};
}

static bool is_transposed(const reader *in)
{
    return in->orientation >= ORIENTATION_LEFTTOP;
}

/* Programs save labels as signed and as real numbers too. */
static tj_status put_pixel(const reader *in, uint32_t column, uint32_t row,
                           const double values[MAX_CHANNELS])
{
    uint32_t sample[MAX_CHANNELS];
    bool labels = true;
    for (int k = 0; k < MAX_CHANNELS; k++) {
        sample[k] = values[k] >= 0 && values[k] <= UINT32_MAX ? (uint32_t)values[k] : 0;
        labels = labels && sample[k] == values[k];
    }
    if (labels)
        return tj_bitmap_put(in->bitmap, column, row, shade_of(in, sample), in->error);
    if (in->bitmap->as_reals && in->photometric == PHOTOMETRIC_MINISBLACK)
        return tj_bitmap_put_real(in->bitmap, column, row, values[0], sample[1], in->error);
    in->bitmap->unsegmented = true;
    return tj_fail(in->error, TJ_ERROR_INPUT,
                   "it is not segmented: its values must be whole numbers from 0 to %u",
                   UINT32_MAX);
}

/* Puts the stored pixel (x, y) where a viewer shows it. */
static tj_status put_oriented(const reader *in, uint32_t x, uint32_t y,
                              const double values[MAX_CHANNELS])
{
    int corner = (in->orientation - 1) % 4; /* of the first pixel, clockwise from upper left */
    uint32_t column = is_transposed(in) ? y : x, row = is_transposed(in) ? x : y;
    return put_pixel(in, corner == 1 || corner == 2 ? in->bitmap->width - 1 - column : column,
                     corner >= 2 ? in->bitmap->height - 1 - row : row, values);
}

static tj_status put_row(const reader *in, uint32_t left, uint32_t top, uint32_t r)
{
    for (uint32_t c = 0; c < in->chunk_width && c < in->width - left; c++) {
        double values[MAX_CHANNELS] = {0};
        for (int k = 0; k < in->used_channels; k++) {
            const unsigned char *row = in->chunks[in->planes > 1 ? k : 0] + r * in->row_bytes;
            values[k] = read_sample(in, row, in->planes > 1 ? c : (size_t)c * in->channels + k);
        }
        TJ_TRY(put_oriented(in, left + c, top + r, values));
    }
    return TJ_OK;
}

static tj_status read_chunk(reader *in, uint32_t left, uint32_t top)
{
    const library *tiff = &in->tiff;
    uint32_t rows = in->chunk_height < in->height - top ? in->chunk_height : in->height - top;
    tmsize_t bytes = (tmsize_t)(rows * in->row_bytes);
    for (int plane = 0; plane < in->planes; plane++) {
        tmsize_t read =
            tiff->IsTiled(in->handle)
                ? tiff->ReadEncodedTile(in->handle,
                                        tiff->ComputeTile(in->handle, left, top, 0, plane),
                                        in->chunks[plane], bytes)
                : tiff->ReadEncodedStrip(in->handle, tiff->ComputeStrip(in->handle, top, plane),
                                         in->chunks[plane], bytes);
        if (read != bytes || in->complaint[0])
            return damaged(in);
    }
    for (uint32_t r = 0; r < rows; r++)
        TJ_TRY(put_row(in, left, top, r));
    return TJ_OK;
}

static tj_status allocate_chunks(reader *in)
{
    if (in->chunk_width == 0 || in->chunk_height == 0)
        return damaged(in);
    in->row_bytes = ((size_t)in->chunk_width * (in->channels / in->planes) * in->bits + 7) / 8;
    TJ_TRY(tj_check_memory((double)in->row_bytes * in->chunk_height * in->planes,
                           "a tile or strip of the image", in->error));
    for (int plane = 0; plane < in->planes; plane++) {
        in->chunks[plane] = tj_allocate(&in->bitmap->pool, in->chunk_height, in->row_bytes);
        TJ_NEED(in->chunks[plane], in->error);
    }
    return TJ_OK;
}

static tj_status decode(reader *in, int page)
{
    TJ_TRY(choose_page(in, page));
    read_layout(in);
    const char *obstacle = find_obstacle(in);
    if (obstacle)
        return tj_fail(in->error, TJ_ERROR_INPUT,
                       "it has %s; save it without loss, in greys or RGB of up to 16 bits",
                       obstacle);
    TJ_TRY(tj_bitmap_begin(in->bitmap, is_transposed(in) ? in->height : in->width,
                           is_transposed(in) ? in->width : in->height,
                           in->palette[0] ? 255 : largest_sample(in), in->error));
    in->palette_shift = find_palette_shift(in);
    TJ_TRY(allocate_chunks(in));
    in->complaint[0] = '\0';
    in->decoding = true;
    for (uint64_t top = 0; top < in->height; top += in->chunk_height)
        for (uint64_t left = 0; left < in->width; left += in->chunk_width)
            TJ_TRY(read_chunk(in, (uint32_t)left, (uint32_t)top));
    return TJ_OK;
}

static tj_status read_page(TIFF *handle, void *context)
{
    reader *in = context;
    in->handle = handle;
    return handle ? decode(in, in->page) : damaged(in);
}

tj_status tj_decode_tiff(tj_bitmap *bitmap, FILE *file, int page, tj_error *error)
{
    static const tj_symbol symbols[] = {FUNCTIONS(SYMBOL)};
    reader in = {.bitmap = bitmap, .page = page, .error = error};
    TJ_TRY(tj_library_load(TJ_TIFF_SONAME, "a TIFF image", symbols,
                           sizeof symbols / sizeof *symbols, &in.tiff, error));
    lseek(fileno(file), 0, SEEK_SET);
    return tj_tiff_read(fileno(file), &(tj_tiff_client){on_error, on_warning, read_page, &in},
                        error);
}
