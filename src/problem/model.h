/* A problem's fields as they were at one reading, completed from the exact solutions. */
#ifndef TJ_PROBLEM_MODEL_H
#define TJ_PROBLEM_MODEL_H

#include <math.h>

#include "base/task.h"
#include "problem/datum.h"

typedef struct {
    bool tensor; /* if not, beta is `xx` alone */
    tj_datum xx, yy, xy;
    tj_datum reaction, capacity;
    tj_datum source, exact, gradient[2];
    tj_datum power; /* if it is given, `source` is NaN until tj_model_spread sets it */
} tj_material_data;

typedef struct {
    tj_datum resistance, flux_jump, source, jump;
} tj_contact_data;

typedef struct {
    tj_datum transfer, emissivity, data;
} tj_part_data;

/* The fields fall into groups by what must be rebuilt when they change. Each includes the last. */
typedef enum {
    TJ_GROUP_NONE,
    TJ_GROUP_BETA,   /* the space */
    TJ_GROUP_MATRIX, /* the matrix */
    TJ_GROUP_ALL     /* the right-hand side */
} tj_field_group;

typedef struct {
    tj_datum *datum;
    tj_field_group group;
} tj_model_entry;

/* Immutable and counted. */
typedef struct tj_model {
    tj_refcount refcount;
    tj_pool pool;
    tj_problem *problem;
    tj_material_data *materials;
    tj_contact_data *contacts;
    tj_part_data *parts;
    TJ_LIST(tj_model_entry) entries; /* every datum that was read, by group */
    TJ_LIST(tj_field *) fields;
    TJ_LIST(tj_law *) laws;
    bool thread_safe;
    struct tj_model *unspread; /* after tj_model_spread: the model that it shares all else with */
} tj_model;

typedef struct {
    tj_field_group through; /* the groups wanted */
    const tj_model *kept;   /* an earlier model, from which */
    tj_field_group keep;    /* these groups are taken unchanged */
    bool transient;         /* whether derived sources include c du/dt */
    bool measured_only;     /* no source is needed, so none is derived */
} tj_reading;

tj_status tj_model_new(tj_problem *problem, tj_reading reading, const tj_task *task,
                       tj_model **model);
tj_model *tj_model_retain(tj_model *model);
void tj_model_release(tj_model *model);

/* A new reference to the model with each `power` spread over its material's volume. Grids differ
 * in their volumes, so a solve does this for its own, and the total is then exact. */
tj_status tj_model_spread(tj_model *model, const double *volumes, tj_model **spread,
                          tj_error *error);

/* Reads one more field, for a model that is not yet shared. */
tj_status tj_model_read(tj_model *model, tj_field *field, tj_datum *datum, const tj_task *task);

/* Takes over a reference to `field` as the datum's definition. */
tj_status tj_model_define(tj_model *model, tj_field *field, tj_datum *datum, tj_error *error);

/* Fills in a material's gradient where it can, and its source if that is wanted. */
tj_status tj_model_derive(tj_model *model, int material, tj_reading reading, tj_error *error);

/* Whether the fields of these groups may change with t. */
bool tj_model_varies(const tj_model *model, tj_field_group through);

typedef enum { TJ_UNCHANGED, TJ_PERHAPS_CHANGED, TJ_CHANGED } tj_change;

/* Whether a second reading gave other fields in these groups. Of a callback one cannot tell. */
tj_change tj_model_change(const tj_model *a, const tj_model *b, tj_field_group through);

/* Evaluation, at up to TJ_BATCH points */

typedef struct {
    double xx[TJ_BATCH], yy[TJ_BATCH], xy[TJ_BATCH];
} tj_betas;

/* If beta is a law, the points must have u and its gradient. */
tj_status tj_model_beta(const tj_model *model, int material, const tj_points *points,
                        tj_betas *beta, tj_error *error);

static inline bool tj_beta_is_law(const tj_material_data *data)
{
    return data->xx.law || data->yy.law || data->xy.law;
}

/* Fails unless a tensor is positive definite at all the points. */
tj_status tj_model_check_tensor(const tj_model *model, int material, const tj_points *points,
                                const tj_betas *beta, tj_error *error);

/* beta times a vector, at point k. */
static inline tj_point tj_beta_times(const tj_betas *beta, size_t k, tj_point v)
{
    return (tj_point){beta->xx[k] * v.x + beta->xy[k] * v.y, beta->xy[k] * v.x + beta->yy[k] * v.y};
}

/* Of a symmetric, positive definite tensor. The least comes from the determinant, so that it keeps
 * its digits at any anisotropy. */
static inline void tj_eigenvalues(double xx, double yy, double xy, double *least, double *most)
{
    *most = xy == 0 ? fmax(xx, yy) : (xx + yy) / 2 + hypot((xx - yy) / 2, xy);
    *least = xy == 0 ? fmin(xx, yy) : xx / *most * yy - xy / *most * xy;
}

/* Fails, saying what to give by hand, unless the material has an exact gradient. */
tj_status tj_model_need_gradient(const tj_model *model, int material, const char *keys,
                                 tj_error *error);

/* beta grad u . n of the exact solution. `keys` are for tj_model_need_gradient. */
tj_status tj_model_exact_flux(const tj_model *model, int material, const tj_points *points,
                              const char *keys, double *values, tj_error *error);

/* The value, the flux, or transfer times the ambient value, where a part borders `material`. */
tj_status tj_model_part_data(const tj_model *model, int part, int material, const tj_points *points,
                             double *values, tj_error *error);

/* Points of an interface, as each of its two materials sees them. The two lists differ only on a
 * periodic seam. The normals point from the first material into the second. */
typedef struct {
    int material[2];
    tj_points points[2];
} tj_crossing;

/* What is given between two materials. `sign` is 1 if its normal points from a into b. */
const tj_contact_data *tj_model_contact(const tj_model *model, int a, int b, int *sign);

/* The points as a contact's data see them: from its first material, and with its own normal. `sign`
 * is from tj_model_contact. The result points into `normals`. */
tj_points tj_contact_points(const tj_crossing *at, int sign, double normals[2][TJ_BATCH]);

/* Whether the flux jump between two materials may be other than zero. */
bool tj_model_has_flux_jump(const tj_model *model, int a, int b);

tj_status tj_model_flux_jump(const tj_model *model, const tj_crossing *at, double *values,
                             tj_error *error);
tj_status tj_model_jump(const tj_model *model, const tj_crossing *at, double *values,
                        tj_error *error);
tj_status tj_model_resistance(const tj_model *model, const tj_crossing *at, double *values,
                              tj_error *error);

#endif
