/* A field as one number, its mean over some fixed points, by which ranks compare their fields. */
#include <math.h>

#include "field/object.h"

/* Enough to find a step that has moved by a few percent of the box. */
enum { SAMPLES = 64 };

/* The points follow an additive recurrence, which spreads them and meets no simple fraction. */
double tj_field_fingerprint(const tj_field *field, const tj_box *box, double t)
{
    if (field->tape.flags & HAS_CALL)
        return NAN;
    double x[SAMPLES], y[SAMPLES], nx[SAMPLES], ny[SAMPLES], values[SAMPLES], mean = 0;
    for (int k = 0; k < SAMPLES; k++) {
        x[k] = box->x0 + fmod((k + 1) * 0.7548776662466927, 1) * (box->x1 - box->x0);
        y[k] = box->y0 + fmod((k + 1) * 0.5698402909980532, 1) * (box->y1 - box->y0);
        nx[k] = cos(k);
        ny[k] = sin(k);
    }
    /* The normals serve as arbitrary values of a law's solution too. */
    if (tj_tape_evaluate(&field->tape,
                         &(tj_points){SAMPLES, x, y, nx, ny, t, .u = nx, .ux = ny, .uy = nx},
                         (double *[]){values}, NULL) != TJ_OK)
        return NAN;
    /* A material's field need not be defined outside its region. */
    for (int k = 0; k < SAMPLES; k++)
        mean += isfinite(values[k]) ? values[k] / SAMPLES : 0;
    return mean;
}
