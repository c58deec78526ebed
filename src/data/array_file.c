/* Reading an array from a file of any kind, which its first bytes tell. */
#include "data/notation.h"
#include "data/npy.h"
#include "data/sheet.h"
#include "shape/image/bitmap.h"
#include "shape/image/formats.h"

typedef struct {
    const char *path;
    const tj_array_options *options;
    tj_csv csv;
    tj_sheet sheet;
    tj_bitmap bitmap;
    tj_numbers numbers;
} reader;

/* Passes over titles and headers, up to the first row of numbers alone. */
static tj_status find_data(tj_csv *csv, tj_csv_place *start, tj_error *error)
{
    tj_csv_place mixed = {0}; /* the first of the rows with numbers and words just before */
    size_t mixed_width = 0;
    for (;;) {
        TJ_TRY(tj_csv_next(csv, error));
        if (csv->cells.count == 0 && mixed_width == 0)
            return tj_fail(error, TJ_ERROR_INPUT, "it has no row of numbers");
        const tj_csv_census cells = tj_csv_count(csv, SIZE_MAX);
        if (csv->cells.count > 0 && csv->comment)
            continue;
        if (cells.words == 0) {
            /* A mixed row as wide as the data is data with a fault, which reading it will name. */
            *start = mixed_width >= csv->cells.count ? mixed : csv->start;
            return TJ_OK;
        }
        if (cells.data == 0 || mixed_width != csv->cells.count)
            mixed = csv->start;
        mixed_width = cells.data ? csv->cells.count : 0;
    }
}

static tj_status read_csv(reader *r, tj_error *error)
{
    tj_csv *csv = &r->csv;
    tj_sheet_layout layout = {.all_columns = true};
    TJ_TRY(tj_csv_open(csv, r->path, &r->options->format, error));
    TJ_TRY(find_data(csv, &layout.start, error));
    csv->next = layout.start;
    TJ_TRY(tj_csv_next(csv, error));
    size_t first = tj_csv_first_filled(csv), count = csv->cells.count - first;
    size_t *columns = TJ_ARRAY(&csv->pool, size_t, count);
    TJ_NEED(columns, error);
    for (size_t k = 0; k < count; k++)
        columns[k] = first + k;
    layout.columns = columns;
    layout.count = count;
    layout.widest = csv->cells.count;
    layout.most_rows = TJ_MAX_ARRAY_VALUES / (count ? count : 1);
    TJ_TRY(tj_read_sheet(csv, &layout, &r->options->format, &r->sheet, error));
    r->numbers.values = r->sheet.values.items;
    r->numbers.columns = (int)count;
    r->numbers.rows = (int)r->sheet.lines.count;
    tj_pool_adopt(&r->numbers.pool, &r->sheet.pool);
    return TJ_OK;
}

static tj_status read_image(reader *r, tj_error *error)
{
    tj_bitmap *bitmap = &r->bitmap;
    bitmap->as_reals = true;
    TJ_TRY(tj_decode_image(bitmap, r->path, r->options->page, error));
    r->numbers = (tj_numbers){bitmap->pool, bitmap->reals, bitmap->width, bitmap->height};
    bitmap->pool = (tj_pool){0};
    for (size_t low = 0, high = (size_t)bitmap->height - 1; low < high; low++, high--)
        for (size_t k = 0, width = (size_t)bitmap->width; k < width; k++) {
            double held = bitmap->reals[low * width + k];
            bitmap->reals[low * width + k] = bitmap->reals[high * width + k];
            bitmap->reals[high * width + k] = held;
        }
    return TJ_OK;
}

static tj_status read_any(reader *r, FILE *file, size_t size, tj_error *error)
{
    const tj_array_options *options = r->options;
    char start[TJ_SIGNATURE_SIZE] = "";
    size_t count = fread(start, 1, sizeof start, file);
    rewind(file);
    bool numpy = memcmp(start, TJ_NPY_MAGIC, strlen(TJ_NPY_MAGIC)) == 0;
    bool image = count == sizeof start && tj_is_image(start);
    if (options->page && !image)
        return tj_fail(error, TJ_ERROR_INPUT, "'page' is only for an image");
    if (options->format.dates)
        return tj_fail(error, TJ_ERROR_INPUT, "an array has no use for 'dates'");
    if ((numpy || image) &&
        (options->format.separator || options->format.decimal || options->format.encoding))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'separator', 'decimal' and 'encoding' are only for a CSV file");
    if (numpy)
        return tj_read_npy(file, size, &r->numbers, error);
    return image ? read_image(r, error) : read_csv(r, error);
}

tj_status tj_field_read_array(const char *path, const tj_array_options *options, tj_field **field,
                              tj_error *error)
{
    TJ_CLEAR(field, error);
    TJ_GIVEN(path, error);
    TJ_TRY(tj_check_array_options(options, error));
    reader r = {.path = path, .options = options};
    FILE *file = NULL;
    size_t size = 0;
    tj_status status = tj_open_input(path, &file, &size, error);
    if (status == TJ_OK) {
        status = read_any(&r, file, size, error);
        (void)fclose(file);
    }
    tj_pool_clear(&r.csv.pool);
    tj_pool_clear(&r.sheet.pool);
    tj_pool_clear(&r.bitmap.pool);
    if (status == TJ_OK)
        status = tj_make_array(&r.numbers, path, options, field, error);
    tj_pool_clear(&r.numbers.pool);
    return tj_explain(error, status, "cannot read the array '%.400s'", path);
}
