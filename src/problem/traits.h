/* What each kind of boundary condition does. The engine asks this table, and never names a kind
 * to decide something. So a new kind is a new row in traits.c, and its physics in `form`. */
#ifndef TJ_PROBLEM_TRAITS_H
#define TJ_PROBLEM_TRAITS_H

#include <tjsim/problem.h>

/* A row of zeroes is an insulated outline. */
typedef struct {
    const char *key; /* of its data, in messages; NULL if it takes none */
    bool data_is_u;  /* its data are values of u, towards which it draws the solution */
    bool pins;       /* Dirichlet: u is the data */
    bool floats;     /* u is one unknown constant, and the net inflow is given */
    bool natural;    /* it gives the flux, which is integrated over its facets */
    bool robin;      /* that flux has a term in u, so its facets add to the matrix */
} tj_condition_traits;

enum { TJ_CONDITION_KINDS = TJ_FLOATING + 1 };

extern const tj_condition_traits tj_traits_by_kind[TJ_CONDITION_KINDS];

static inline const tj_condition_traits *tj_traits(const tj_condition *condition)
{
    return &tj_traits_by_kind[condition->kind];
}

/* Whether it constrains u. Its flow is then known only from the residual. */
static inline bool tj_is_essential(const tj_condition_traits *traits)
{
    return traits->pins || traits->floats;
}

static inline bool tj_is_insulated(const tj_condition_traits *traits)
{
    return !tj_is_essential(traits) && !traits->natural;
}

/* Whether its data are the inflow itself. */
static inline bool tj_data_is_flux(const tj_condition_traits *traits)
{
    return traits->natural && !traits->data_is_u;
}

#endif
