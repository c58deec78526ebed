/* Where a traced field steps: the curves on which its comparisons and floors change. */
#ifndef TJ_FIELD_STEPS_H
#define TJ_FIELD_STEPS_H

#include "field/level_set.h"

enum { TJ_MOST_STEPS = 64 };

/* The lines on which a series or an array passes from one formula to the next. Zero means none. */
typedef struct {
    bool jumps;           /* or else only its slope does */
    tj_box box;           /* of an array, which is divided evenly */
    int cells[2];         /* in x and in y */
    const double *places; /* the arguments of a series, rising */
    int count;
    double period;
} tj_breaks;

/* For a callback field that is not yet shared. The places must live as long as the field. */
void tj_field_set_breaks(tj_field *field, tj_breaks breaks);

/* The caller sets the first five members, and zeroes the rest. */
typedef struct {
    tj_box box;
    tj_point cell;    /* the size of the grid's largest cells, which start at the box's corner */
    bool kinks;       /* whether the curves of abs, min and max are wanted too */
    bool of_solution; /* and those that read the solution or the normal */
    tj_interval u;    /* about the range of that solution */
    bool passed_over; /* some curves, since they were too many */
    int count;
    tj_field *curves[TJ_MOST_STEPS]; /* distinct level sets */
} tj_steps;

/* Adds a field's curves, as far as there is room. Those that move in time are passed over. */
tj_status tj_steps_add(tj_steps *steps, const tj_field *field, tj_error *error);
void tj_steps_clear(tj_steps *steps);

/* Whether one of the curves of x and y alone may cross a box. */
bool tj_steps_cross(const tj_steps *steps, const tj_box *box);

/* Whether it is a formula of x and y alone, so that its bounds hold at all times. */
bool tj_field_is_of_position(const tj_field *field);

/* New references to the largest parts of a formula that depend on x and y alone, as far as there is
 * room. It may be all of it. Those that are found before a failure are counted too. */
tj_status tj_field_position_parts(tj_field *formula, tj_field **parts, int room, int *count,
                                  tj_error *error);

/* A new field: this one less a number. */
tj_status tj_field_less(const tj_field *field, double level, tj_field **lowered, tj_error *error);

/* A new reference to a field that can be analysed: each callback that has a twin gives way to it.
 * Unless t is NaN, it replaces the time. */
tj_status tj_field_formula(tj_field *field, double t, tj_field **formula, tj_error *error);

#endif
