/* How far to go along an update of Newton's method.
 *
 * The work, -R . update, is minus the slope of an energy along the update, if the Jacobian is
 * symmetric. Its zero is then the best place to stop, however sharp the laws are. So the whole
 * update is tried first. If much of the first work is left there, the length is doubled. If the
 * work has changed sign, its zero is sought. Where there is no energy, the length is then halved
 * until the merit falls. */
#include "base/communicator.h"
#include "linear/vector.h"
#include "solver/newton/newton.h"

enum { MOST_TRIES = 40, MOST_DOUBLINGS = 3 };

/* An update that leaves this share of the merit is converging, and is taken whole. */
static const double CONVERGING = 0.2;

/* Shares of the first work. With more left than UNDERSHOT the length is doubled, for as long as
 * more than SPENT is. Beyond OVERSHOT on the other side, the zero is sought until the work is
 * within NEAR_ZERO: the next round gains more than a finer search would. */
static const double UNDERSHOT = 0.25, SPENT = 0.02, OVERSHOT = 0.5, NEAR_ZERO = 0.3;

/* Armijo's rule: the merit must fall by this share for each unit of length. An update that must be
 * shorter than SHORTEST leads nowhere. */
static const double LEAST_FALL = 0.01, SHORTEST = 1e-4;

typedef struct {
    tj_iteration *it;
    double length; /* at which r was found */
    double work;   /* -infinity where a law fails */
    double first_work, first_merit;
} search;

static double find_work(const tj_iteration *it)
{
    const tj_newton *newton = it->newton;
    double work = tj_dot(newton->nearby.size, newton->update, newton->r, it->task->threads).sum;
    tj_reduce(it->task->communicator, TJ_SUM, &work, 1);
    return work;
}

static void move(const tj_iteration *it, double length)
{
    const tj_newton *newton = it->newton;
    tj_combine(newton->nearby.size, 1, newton->base, 0, it->solution->values, it->task->threads);
    if (length != 0)
        tj_combine(newton->nearby.size, length, newton->update, 1, it->solution->values,
                   it->task->threads);
}

static tj_status try_length(search *s, double length, bool with_merit)
{
    tj_iteration *it = s->it;
    tj_task *task = it->task;
    move(it, s->length = length);
    tj_status status = tj_evaluate_residual(it, it->goes_on && length == 1);
    it->merit = INFINITY;
    s->work = -INFINITY;
    if (status == TJ_ERROR_FIELD) {
        it->obstacle = *task->error;
        return TJ_OK;
    }
    TJ_TRY(status);
    s->work = find_work(it);
    return with_merit ? tj_find_merit(it) : TJ_OK;
}

/* By false position, kept well inside the bracket since the work may be far from linear. */
static tj_status find_zero(search *s)
{
    const double inset = 0.1;
    double low = 0, high = s->length, at_low = s->first_work, at_high = s->work;
    for (int k = 0; k < MOST_TRIES && !(fabs(s->work) <= NEAR_ZERO * s->first_work); k++) {
        const double share = k % 3 == 2 || isinf(at_high) ? 0.5 : at_low / (at_low - at_high);
        TJ_TRY(try_length(s, low + (high - low) * tj_clamp(share, inset, 1 - inset), false));
        *(s->work > 0 ? &low : &high) = s->length;
        *(s->work > 0 ? &at_low : &at_high) = s->work;
        if (isinf(at_high) && low > 0)
            break; /* as far as the laws allow, but not close to where they fail */
    }
    return isinf(s->work) ? TJ_OK : tj_find_merit(s->it);
}

/* From far above the solution of a power law, each update goes only a fixed share of the way. */
static tj_status lengthen(search *s)
{
    for (int k = 0; k < MOST_DOUBLINGS && s->work > SPENT * s->first_work; k++) {
        const double length = s->length, merit = s->it->merit;
        TJ_TRY(try_length(s, 2 * length, true));
        if (!(s->work > 0 && s->it->merit < merit))
            return try_length(s, length, true);
    }
    return TJ_OK;
}

/* Time steps are dominated by storage and conduction, so they nearly have an energy. */
static bool has_energy(const tj_iteration *it)
{
    const tj_model *model = it->form.model;
    for (size_t k = 0; it->form.inertia == 0 && k < model->entries.count; k++) {
        const tj_model_entry *entry = &model->entries.items[k];
        if (entry->group == TJ_GROUP_BETA && entry->datum->law &&
            tj_field_uses(entry->datum->field, TJ_U))
            return false;
    }
    return true;
}

static tj_status choose(search *s)
{
    tj_iteration *it = s->it;
    const bool descends = s->first_work > 0;
    TJ_TRY(try_length(s, 1, true));
    if (it->merit <= CONVERGING * s->first_merit)
        return TJ_OK;
    if (descends && s->work > UNDERSHOT * s->first_work && it->merit < s->first_merit)
        return lengthen(s);
    if (descends && s->work < -OVERSHOT * s->first_work)
        TJ_TRY(find_zero(s));
    if (descends && s->work >= -OVERSHOT * s->first_work && isfinite(it->merit) && has_energy(it))
        return TJ_OK;
    while (!(it->merit < (1 - LEAST_FALL * s->length) * s->first_merit) && s->length >= SHORTEST)
        TJ_TRY(try_length(s, s->length / 2, true));
    if (!(it->merit < s->first_merit))
        move(it, s->length = 0);
    return TJ_OK;
}

tj_status tj_search_line(tj_iteration *it, double *length)
{
    search s = {it, .first_work = find_work(it), .first_merit = it->merit};
    tj_combine(it->newton->nearby.size, 1, it->solution->values, 0, it->newton->base,
               it->task->threads);
    tj_status status = choose(&s);
    *length = s.length;
    return status;
}
