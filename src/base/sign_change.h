/* Finding where a function of one number changes its sign. */
#ifndef TJ_BASE_SIGN_CHANGE_H
#define TJ_BASE_SIGN_CHANGE_H

/* An interval, and a function's values at its ends. */
typedef struct {
    double t0, t1, v0, v1;
} tj_bracket;

/* Where `function` <= 0 changes in a bracket at whose ends it differs, to within `resolution`. */
double tj_find_change(double (*function)(void *context, double t), void *context,
                      tj_bracket bracket, double resolution);

#endif
