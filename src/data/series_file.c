/* Finding a series in a CSV file: its header, its two columns, and the row where they begin. */
#include <math.h>
#include <strings.h>

#include "data/notation.h"
#include "data/series.h"
#include "data/sheet.h"
#include "field/level_set.h"

typedef struct {
    tj_csv csv;
    const char *path;
    const tj_series_options *options;
    size_t columns[2];
    size_t header_width; /* of the widest row of names since the last single title; 0 for none */
    char header[TJ_MESSAGE_SIZE / 4]; /* the names in it, for messages */
    tj_sheet sheet;
    int doubtful_line; /* between the header and the data, with a value but no argument; or 0 */
} reader;

static bool starts_like_number(tj_chars cell)
{
    if (!tj_chars_take(&cell, "-"))
        tj_chars_take(&cell, "+");
    return cell.at < cell.end && *cell.at >= '0' && *cell.at <= '9';
}

/* The columns that are named nowhere are the first two that the row fills. */
static void default_columns(reader *r)
{
    const size_t first = tj_csv_first_filled(&r->csv);
    size_t second = first + 1;
    while (r->header_width == 0 && second < r->csv.cells.count &&
           tj_chars_length(r->csv.cells.items[second]) == 0)
        second++;
    r->columns[0] = first;
    r->columns[1] = second;
}

/* A first row with a slip in one cell must not pass for a header, and be dropped in silence. */
static bool begins_data(const reader *r, const size_t columns[2])
{
    tj_chars from = tj_csv_cell(&r->csv, columns[0]), to = tj_csv_cell(&r->csv, columns[1]);
    if (r->csv.comment)
        return false;
    if (tj_is_datum(from))
        return r->header_width > 0 || r->csv.cells.count > columns[1];
    return tj_is_datum(to) &&
           (starts_like_number(from) || (r->header_width && !tj_chars_length(from)));
}

static void note_header(reader *r)
{
    const tj_csv *csv = &r->csv;
    if (csv->cells.count < 2 || csv->cells.count < r->header_width)
        return;
    r->header_width = csv->cells.count;
    r->header[0] = '\0';
    for (size_t k = 0, used = 0; k < csv->cells.count && used < sizeof r->header - 1; k++) {
        tj_format(r->header + used, sizeof r->header - used, "%s'%s'", k ? ", " : "",
                  tj_excerpt_of(csv->cells.items[k]).text);
        used = strlen(r->header);
    }
}

/* How many cells of the row have the name: exactly or, if none does, but for capitals. */
static int find_name(const tj_csv *csv, const char *name, size_t *column)
{
    tj_chars wanted = tj_chars_trim((tj_chars){name, name + strlen(name)});
    size_t length = tj_chars_length(wanted);
    int matches = 0;
    for (int loose = 0; loose < 2 && matches == 0; loose++)
        for (size_t k = 0; k < csv->cells.count; k++) {
            tj_chars cell = csv->cells.items[k];
            if (tj_chars_length(cell) == length &&
                (loose ? strncasecmp : strncmp)(cell.at, wanted.at, length) == 0) {
                *column = k;
                matches++;
            }
        }
    return matches;
}

static tj_status find_header(reader *r, tj_error *error)
{
    const char *const *names = r->options->names, *missing = names[0] ? names[0] : names[1];
    for (bool in_body = false;;) {
        TJ_TRY(tj_csv_next(&r->csv, error));
        if (r->csv.cells.count == 0)
            break;
        int matches[2] = {1, 1};
        for (int k = 0; k < 2; k++)
            if (names[k])
                matches[k] = find_name(&r->csv, names[k], &r->columns[k]);
        if (matches[0] * matches[1] > 1)
            return tj_fail(error, TJ_ERROR_INPUT,
                           "line %d has several columns named '%s'; give their numbers",
                           r->csv.start.line, names[matches[0] == 1]);
        if (matches[0] && matches[1]) {
            r->header_width = r->csv.cells.count;
            return TJ_OK;
        }
        if (names[0] && names[1] && matches[0])
            missing = names[1];
        in_body = in_body || (tj_is_datum(tj_csv_cell(&r->csv, 0)) && r->csv.cells.count > 1);
        if (!in_body)
            note_header(r);
    }
    return tj_fail(error, TJ_ERROR_INPUT, "it has no column named '%s'; %s%s", missing,
                   r->header_width ? "its header has " : "it has no header", r->header);
}

/* Leaves the first row of data as the current one. */
static tj_status find_data(reader *r, bool chosen, tj_error *error)
{
    for (bool after_header = r->header_width > 0;;) {
        TJ_TRY(tj_csv_next(&r->csv, error));
        if (r->csv.cells.count == 0)
            break;
        if (!chosen)
            default_columns(r);
        if (begins_data(r, r->columns))
            return TJ_OK;
        const tj_chars value = tj_csv_cell(&r->csv, r->columns[1]);
        r->doubtful_line = after_header && tj_is_datum(value) ? r->csv.start.line : 0;
        after_header = !r->csv.comment && tj_chars_length(value) > 0 && !tj_is_datum(value);
        note_header(r);
    }
    if (chosen)
        return tj_fail(error, TJ_ERROR_INPUT, "no line has numbers in both columns %zu and %zu",
                       r->columns[0] + 1, r->columns[1] + 1);
    return tj_fail(error, TJ_ERROR_INPUT,
                   "no line begins with two numbers, or a date and a number; if they come later, "
                   "give 'columns'");
}

static void warn_of_more_columns(const reader *r)
{
    const tj_monitor *monitor = &r->options->monitor;
    char warning[TJ_MESSAGE_SIZE];
    tj_format(
        warning, sizeof warning,
        "the table '%.400s' has more than two columns%s%s%s, and the series takes the first two; "
        "choose with columns = { from, to }",
        r->path, r->header[0] ? " (" : "", r->header, r->header[0] ? ")" : "");
    if (monitor->warn)
        monitor->warn(monitor->user, warning);
}

/* It may be a row of units. If it is not, every date would count from the wrong row. */
static void warn_of_doubtful_line(const reader *r)
{
    const tj_monitor *monitor = &r->options->monitor;
    char warning[TJ_MESSAGE_SIZE];
    if (!monitor->warn || r->doubtful_line == 0)
        return;
    tj_format(warning, sizeof warning,
              "line %d of the table '%.400s' has a value but no number or date to go with it, and "
              "is passed over; mend or delete that line",
              r->doubtful_line, r->path);
    monitor->warn(monitor->user, warning);
}

static const double SECONDS_IN_A_DAY = 86400;

static tj_interval range_of_arguments(const reader *r)
{
    tj_interval range = {INFINITY, -INFINITY};
    for (size_t k = 0; k < r->sheet.values.count; k += 2) {
        range.lo = fmin(range.lo, r->sheet.values.items[k]);
        range.hi = fmax(range.hi, r->sheet.values.items[k]);
    }
    return range;
}

/* Days are saved with few decimals, so times are rounded to the millisecond. Whole hours then come
 * out exact if the file has ten decimals, and a day's rows fit a period of one day. */
static void convert_serial_dates(reader *r)
{
    const double earliest = range_of_arguments(r).lo;
    double *values = r->sheet.values.items;
    for (size_t k = 0; k < r->sheet.values.count; k += 2)
        values[k] = round((values[k] - earliest) * SECONDS_IN_A_DAY * 1e3) / 1e3;
}

/* A solve that reads a series far from its rows warns of that, unless the series has a period. */
static void warn_of_serial_dates(const reader *r)
{
    const tj_interval days = range_of_arguments(r), from_1950_to_2100 = {18264, 73051};
    const tj_monitor *monitor = &r->options->monitor;
    char warning[TJ_MESSAGE_SIZE];
    if (!monitor->warn || days.lo < from_1950_to_2100.lo || days.hi > from_1950_to_2100.hi ||
        r->options->period <= 1000 * (days.hi - days.lo))
        return;
    tj_format(
        warning, sizeof warning,
        "the table '%.400s' runs from %.9g to %.9g, which is little of its 'period'; if those "
        "are a spreadsheet's numbers for days, give dates = \"serial\"",
        r->path, days.lo, days.hi);
    monitor->warn(monitor->user, warning);
}

static tj_status read_series(reader *r, tj_field **field, tj_error *error)
{
    const tj_series_options *options = r->options;
    bool named = options->names[0] || options->names[1],
         chosen = named || options->numbers[0] || options->numbers[1];
    for (int k = 0; k < 2 && chosen; k++) {
        if (options->names[k] ? options->numbers[k] != 0 : options->numbers[k] < 1)
            return tj_fail(error, TJ_ERROR_INPUT,
                           "each of the two columns needs a name or a number from 1");
        r->columns[k] = options->names[k] ? 0 : (size_t)options->numbers[k] - 1;
    }
    TJ_TRY(tj_csv_open(&r->csv, r->path, &options->format, error));
    if (named)
        TJ_TRY(find_header(r, error));
    TJ_TRY(find_data(r, chosen, error));
    size_t width = r->csv.cells.count;
    tj_sheet_layout layout = {.start = r->csv.start,
                              .columns = r->columns,
                              .count = 2,
                              .widest = SIZE_MAX,
                              .dated = options->format.dates != TJ_DATES_SERIAL,
                              .most_rows = TJ_MAX_SERIES_ROWS};
    /* A comma within a number would shift the columns, which only their count can show. */
    if (r->csv.separator == ',')
        layout.widest = r->header_width > r->columns[1] && r->header_width > r->columns[0]
                            ? r->header_width
                            : width;
    tj_csv_format format = options->format;
    format.dates = layout.dated ? format.dates : TJ_DATES_AUTO;
    TJ_TRY(tj_read_sheet(&r->csv, &layout, &format, &r->sheet, error));
    if (!layout.dated)
        convert_serial_dates(r);
    tj_series_rows rows = {r->sheet.values.items, r->sheet.lines.count, r->sheet.lines.items,
                           r->path};
    TJ_TRY(tj_make_series(rows, options, field, error));
    if (!chosen && width > r->columns[1] + 1)
        warn_of_more_columns(r);
    warn_of_doubtful_line(r);
    if (layout.dated)
        warn_of_serial_dates(r);
    return TJ_OK;
}

tj_status tj_field_read_series(const char *path, const tj_series_options *options, tj_field **field,
                               tj_error *error)
{
    static const tj_series_options defaults;
    TJ_CLEAR(field, error);
    TJ_GIVEN(path, error);
    reader r = {.path = path, .options = options ? options : &defaults};
    TJ_TRY(tj_check_series_options(r.options, error));
    tj_status status = read_series(&r, field, error);
    tj_pool_clear(&r.csv.pool);
    tj_pool_clear(&r.sheet.pool);
    return tj_explain(error, status, "cannot read the series '%.400s'", path);
}
