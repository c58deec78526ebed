/* The rows and cells of a CSV file. */
#ifndef TJ_DATA_CSV_H
#define TJ_DATA_CSV_H

#include <tjsim/data.h>

#include "data/file.h"

enum { TJ_MAX_CSV_COLUMNS = 1 << 20 };

/* A place in the file. A copy can go back to it. */
typedef struct {
    tj_chars rest;
    int32_t line; /* on which the rest begins */
} tj_csv_place;

typedef struct {
    tj_pool pool;
    char separator;
    tj_csv_place next;
    /* The row that was read last. Its cells have no quotes or blanks around them, and the empty
     * ones at its end are dropped. It has no cells at the end of the file. */
    TJ_LIST(tj_chars) cells;
    tj_csv_place start;
    bool comment;
} tj_csv;

/* Reads the file and finds its separator. `csv` starts zeroed; clearing its pool ends it. */
tj_status tj_csv_open(tj_csv *csv, const char *path, const tj_csv_format *format, tj_error *error);

/* Goes to the next row that is not empty. */
tj_status tj_csv_next(tj_csv *csv, tj_error *error);

/* A cell by its number from 0; empty beyond the row's end. */
tj_chars tj_csv_cell(const tj_csv *csv, size_t column);

/* The first cell of the row that is not empty. */
size_t tj_csv_first_filled(const tj_csv *csv);

typedef struct {
    int data, words; /* numbers or dates; and other cells that are not empty */
} tj_csv_census;

/* Among the first `most` cells of the row. */
tj_csv_census tj_csv_count(const tj_csv *csv, size_t most);

#endif
