/* A checked problem, with its conditions numbered. */
#ifndef TJ_PROBLEM_PROBLEM_H
#define TJ_PROBLEM_PROBLEM_H

#include <tjsim/problem.h>

#include "base/memory.h"
#include "problem/traits.h"

enum { TJ_MAX_MATERIALS = 1000000, TJ_LABEL_SIZE = 160 };

/* One condition on a side or a hole. */
typedef struct {
    tj_condition condition;
    int side; /* a tj_side, or TJ_ANY on a hole */
    int hole; /* a material, or TJ_ANY on a side */
} tj_part;

/* Parts from <= k < to. Only the last has no `where`, so one of them holds every point. A
 * periodic side, and a material that is no hole, have none. */
typedef struct {
    int from, to;
} tj_parts;

typedef struct {
    int low, high, contact;
} tj_pair;

struct tj_problem {
    tj_refcount refcount;
    tj_pool pool;
    tj_problem_spec spec;
    TJ_LIST(tj_field *) fields; /* all that it retains */
    TJ_LIST(tj_shape *) shapes;
    TJ_LIST(tj_part) parts; /* those given, and the defaults for what they leave */
    tj_parts side_parts[4];
    tj_parts *hole_parts;   /* by material */
    TJ_LIST(tj_pair) pairs; /* the named contacts, sorted */
    int default_contact;    /* or TJ_ANY */
    bool has_exact, has_holes, has_lines, has_power;
    bool has_laws; /* whether some field is a law, or something radiates */
    bool has_latent;
    bool value_on_axis; /* a `value` was given on the axis, which is taken as insulated */
    bool has_jumps;     /* whether some contact has a jump or a resistance */
};

static inline bool tj_is_hole(const tj_problem *problem, int material)
{
    /* Many materials do not fit the cache, and the first test mostly spares reading one. */
    return problem->has_holes && problem->spec.materials[material].hole.count > 0;
}

static inline const tj_condition_traits *tj_part_traits(const tj_problem *problem, size_t part)
{
    return tj_traits(&problem->parts.items[part].condition);
}

/* Whether the equations are nonlinear in u. Latent heat has no part in a steady state. */
static inline bool tj_is_nonlinear(const tj_problem *problem, bool transient)
{
    return problem->has_laws || (transient && problem->has_latent);
}

static inline double tj_absolute_zero(const tj_problem *problem)
{
    return problem->spec.temperature == TJ_CELSIUS ? -273.15 : 0;
}

/* The contact between two materials, or TJ_ANY. `sign` is 1 if its normal points from a into b. */
int tj_problem_contact(const tj_problem *problem, int a, int b, int *sign);

/* Whether u may differ on the two sides of an interface; and whether a resistance links them. */
bool tj_problem_may_jump(const tj_problem *problem, int a, int b);
bool tj_problem_resists(const tj_problem *problem, int a, int b);

bool tj_spec_has_exact(const tj_problem_spec *spec);

/* Refuses a description that is incomplete or contradicts itself. */
tj_status tj_problem_check(const tj_problem_spec *spec, tj_error *error);

/* Words for messages, such as "material 'disc'", "hole 2" or "part 'inlet' of the left side". */
typedef struct {
    char text[TJ_LABEL_SIZE];
} tj_label;

extern const char *const tj_side_names[4];

tj_label tj_spec_material_label(const tj_problem_spec *spec, int material);
tj_label tj_spec_part_label(const tj_problem_spec *spec, const tj_part *part);
tj_label tj_spec_contact_label(const tj_problem_spec *spec, int a, int b);
tj_label tj_material_label(const tj_problem *problem, int material);
tj_label tj_part_label(const tj_problem *problem, int part);
tj_label tj_contact_label(const tj_problem *problem, int a, int b);

/* Fails unless every material has an exact solution, which `purpose` needs. */
tj_status tj_need_exact(const tj_problem *problem, const char *purpose, tj_error *error);

/* Fails unless `material` is one of the problem's. */
tj_status tj_check_material(const tj_problem *problem, int material, tj_error *error);

#endif
