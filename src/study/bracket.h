/* An effective conductivity to a given accuracy, from an upper and a lower bound. */
#ifndef TJ_STUDY_BRACKET_H
#define TJ_STUDY_BRACKET_H

#include <tjsim/study.h>

/* Whether the problem has a conjugate of the same kind: it lies in the plane, each beta is a
 * constant, and it has no holes or resistances. Its edges must be straight too, since both bounds
 * would share the error of a curve, and the options must allow an order above 1. */
bool tj_can_bracket(tj_problem *problem, const tj_options *options);

/* Collective. The flows that unit drops drive, as a tensor. `bare` has neither sources nor
 * conditions on its sides. */
tj_status tj_bracket_flows(const tj_problem_spec *bare, const tj_options *options, tj_tensor *flows,
                           tj_error *error);

#endif
