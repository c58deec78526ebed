/* A CSV file does not say what its separator is. So its first rows are read with each candidate,
 * and the one that finds two numbers in the most rows wins. Cells point into the file's text,
 * and nothing is copied. */
#include "data/csv.h"

#include "data/notation.h"

/* In the order of preference, where two fit a file equally well. */
static const char SEPARATORS[] = "\t;|, ";

/* How much of a file is looked at to find its separator. */
enum { SAMPLED_ROWS = 1000, SAMPLED_BYTES = 1 << 18, SAMPLED_CELLS = 64 };

static bool ends_line(const tj_chars *rest)
{
    return rest->at == rest->end || *rest->at == '\n' || *rest->at == '\r';
}

static bool separates(const tj_csv *csv, char letter)
{
    return letter == csv->separator || (csv->separator == ' ' && letter == '\t');
}

static void skip_blanks(tj_csv *csv)
{
    tj_chars *rest = &csv->next.rest;
    while (rest->at < rest->end &&
           (*rest->at == ' ' || (*rest->at == '\t' && csv->separator != '\t')))
        rest->at++;
}

/* A cell in quotes may hold separators, line breaks and doubled quotes. False if it is not one: a
 * quote that is not closed at the end of a cell is plain text. */
static bool take_quoted(tj_csv *csv, tj_chars *cell)
{
    tj_csv_place after = csv->next;
    if (!tj_chars_take(&after.rest, "\""))
        return false;
    for (cell->at = after.rest.at; after.rest.at < after.rest.end;) {
        cell->end = after.rest.at;
        char letter = *after.rest.at++;
        after.line += letter == '\n';
        if (letter != '"' || tj_chars_take(&after.rest, "\""))
            continue;
        while (csv->separator != ' ' && tj_chars_take(&after.rest, " ")) {
        }
        if (!ends_line(&after.rest) && !separates(csv, *after.rest.at))
            return false;
        csv->next = after;
        return true;
    }
    return false;
}

static tj_chars take_cell(tj_csv *csv)
{
    tj_chars *rest = &csv->next.rest, cell;
    skip_blanks(csv);
    if (!take_quoted(csv, &cell)) {
        cell.at = rest->at;
        while (!ends_line(rest) && !separates(csv, *rest->at))
            rest->at++;
        cell.end = rest->at;
    }
    return tj_chars_trim(cell);
}

/* A spreadsheet's errors, such as #N/A, begin with the same mark but have no blank after it. */
static bool take_comment_mark(tj_csv *csv)
{
    tj_chars rest = csv->next.rest;
    if (!tj_chars_take(&rest, "#") || (*rest.at >= 'A' && *rest.at <= 'Z') || *rest.at == '#')
        return false;
    csv->next.rest = rest;
    return true;
}

static tj_status read_row(tj_csv *csv, tj_error *error)
{
    tj_chars *rest = &csv->next.rest;
    csv->start = csv->next;
    csv->cells.count = 0;
    skip_blanks(csv);
    csv->comment = take_comment_mark(csv);
    for (;; rest->at++) {
        if (csv->cells.count == TJ_MAX_CSV_COLUMNS)
            return tj_fail(error, TJ_ERROR_LIMIT, "line %d has more than %d columns",
                           csv->start.line, TJ_MAX_CSV_COLUMNS);
        tj_chars cell = take_cell(csv);
        TJ_NEED(TJ_PUSH(&csv->pool, csv->cells, cell), error);
        if (ends_line(rest))
            break;
    }
    tj_chars_take(rest, "\r");
    tj_chars_take(rest, "\n");
    csv->next.line++;
    while (csv->cells.count && tj_chars_length(csv->cells.items[csv->cells.count - 1]) == 0)
        csv->cells.count--;
    return TJ_OK;
}

tj_status tj_csv_next(tj_csv *csv, tj_error *error)
{
    csv->cells.count = 0;
    while (csv->cells.count == 0 && csv->next.rest.at < csv->next.rest.end)
        TJ_TRY(read_row(csv, error));
    return TJ_OK;
}

tj_chars tj_csv_cell(const tj_csv *csv, size_t column)
{
    static const char nothing[] = "";
    return column < csv->cells.count ? csv->cells.items[column] : (tj_chars){nothing, nothing};
}

size_t tj_csv_first_filled(const tj_csv *csv)
{
    size_t first = 0;
    while (tj_chars_length(csv->cells.items[first]) == 0)
        first++;
    return first;
}

tj_csv_census tj_csv_count(const tj_csv *csv, size_t most)
{
    tj_csv_census cells = {0};
    for (size_t k = 0; k < csv->cells.count && k < most; k++)
        if (tj_chars_length(csv->cells.items[k]) > 0)
            ++*(tj_is_datum(csv->cells.items[k]) ? &cells.data : &cells.words);
    return cells;
}

/* How well a separator fits: the rows in which it finds two numbers, and the other cells there. */
typedef struct {
    int rows, words;
} fit;

static tj_status try_separator(tj_csv *csv, fit *found, tj_error *error)
{
    const char *start = csv->next.rest.at;
    for (int row = 0; row < SAMPLED_ROWS && csv->next.rest.at - start < SAMPLED_BYTES; row++) {
        TJ_TRY(tj_csv_next(csv, error));
        const tj_csv_census cells = tj_csv_count(csv, csv->comment ? 0 : SAMPLED_CELLS);
        if (cells.data >= 2)
            *found = (fit){found->rows + 1, found->words + cells.words};
    }
    return TJ_OK;
}

static tj_status find_separator(tj_csv *csv, char decimal, tj_error *error)
{
    const tj_csv_place start = csv->next;
    fit best = {0};
    char chosen = decimal == ',' ? ';' : ',';
    for (const char *separator = SEPARATORS; *separator; separator++) {
        fit found = {0};
        csv->separator = *separator;
        TJ_TRY(try_separator(csv, &found, error));
        csv->next = start;
        if (found.rows > best.rows || (found.rows == best.rows && found.words < best.words)) {
            best = found;
            chosen = *separator;
        }
    }
    csv->separator = chosen;
    return TJ_OK;
}

static tj_status check_format(const tj_csv_format *format, tj_error *error)
{
    if (format->separator && !strchr(SEPARATORS, format->separator))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'separator' must be a comma, a semicolon, a bar, a tab or a space");
    if (format->decimal && format->decimal != '.' && format->decimal != ',')
        return tj_fail(error, TJ_ERROR_INPUT, "'decimal' must be a point or a comma");
    if ((unsigned)format->dates > TJ_DATES_SERIAL)
        return tj_fail(error, TJ_ERROR_INPUT, "'dates' has an unknown value");
    return TJ_OK;
}

tj_status tj_csv_open(tj_csv *csv, const char *path, const tj_csv_format *format, tj_error *error)
{
    TJ_TRY(check_format(format, error));
    tj_chars *text = &csv->next.rest;
    TJ_TRY(tj_read_text(path, format->encoding, &csv->pool, text, error));
    csv->next.line = 1;
    if (tj_chars_take(text, "PK\3\4") || tj_chars_take(text, "\xD0\xCF\x11\xE0"))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "it is a workbook or another archive; save the sheet as CSV, or the array "
                       "with numpy.save");
    if (memchr(text->at, '\0', tj_chars_length(*text)))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "it is not text in UTF-8; save it as CSV in that, or name its encoding, as "
                       "in encoding = \"UTF-16\"");
    if (text->at < text->end && text->end[-1] == '\x1A') /* how DOS ended a file */
        text->end--;
    csv->separator = format->separator;
    return csv->separator ? TJ_OK : find_separator(csv, format->decimal, error);
}
