/* Bounds on a level set and its slopes over a box.
 *
 * The tape is run on intervals, with forward differentiation: each register holds a jet, which
 * bounds a value and its two derivatives. A jet always encloses what the evaluators compute
 * anywhere in the box. NaN ends mean that nothing is known, and become infinite in the result. */
#include "field/interval.h"
#include "field/object.h"

enum {
    LOCAL_REGISTERS = 512, /* on the stack; a tape with more allocates them */
    MAX_JUMPS = 3          /* that are bounded side by side; each doubles the runs of the tape */
};

static const tj_interval UNKNOWN = {NAN, NAN}, ZERO = {0, 0}, ONE = {1, 1};

typedef struct {
    tj_interval value, slope[2];
} jet;

static tj_interval unary(tj_opcode code, tj_interval a)
{
    return tj_interval_apply(code, a, a);
}

static tj_interval over(tj_interval a, tj_interval b)
{
    return tj_interval_apply(OP_DIVIDE, a, b);
}

/* Bounds on the derivative of f = code(a) with respect to a. */
static tj_interval unary_partial(tj_opcode code, tj_interval f, tj_interval a)
{
    switch (code) {
    case OP_NEGATE:
        return tj_interval_of(-1);
    case OP_ABS:
        return (tj_interval){a.lo < 0 ? -1 : 1, a.hi > 0 || a.lo >= 0 ? 1 : -1};
    case OP_SQRT:
        return over(tj_interval_of(0.5), f);
    case OP_EXP:
        return f;
    case OP_LOG:
        return over(ONE, a);
    case OP_LOG2:
    case OP_LOG10:
        return over(tj_interval_of(code == OP_LOG2 ? M_LOG2E : M_LOG10E), a);
    case OP_SINH:
    case OP_COSH:
        return unary(code == OP_SINH ? OP_COSH : OP_SINH, a);
    case OP_TANH:
        return tj_interval_apply(OP_SUBTRACT, ONE, unary(OP_SQUARE, f));
    case OP_SIN:
        return unary(OP_COS, a);
    case OP_COS:
        return unary(OP_NEGATE, unary(OP_SIN, a));
    case OP_TAN:
        return isinf(f.hi) ? UNKNOWN : tj_interval_add(ONE, unary(OP_SQUARE, f));
    case OP_ASIN:
    case OP_ACOS:
        return over(tj_interval_of(code == OP_ASIN ? 1 : -1),
                    unary(OP_SQRT, tj_interval_apply(OP_SUBTRACT, ONE, unary(OP_SQUARE, a))));
    case OP_SQUARE:
        return tj_interval_add(a, a);
    default:
        return f.lo == f.hi ? ZERO : UNKNOWN;
    }
}

/* The same for f = code(a, b), with respect to a or, if `second`, to b. */
static tj_interval binary_partial(tj_opcode code, bool second, tj_interval f, tj_interval a,
                                  tj_interval b)
{
    if ((code == OP_MODULO || code == OP_ATAN2) && tj_interval_jumps(code, a, b))
        return UNKNOWN;
    switch (code) {
    case OP_ADD:
        return ONE;
    case OP_SUBTRACT:
        return tj_interval_of(second ? -1 : 1);
    case OP_MULTIPLY:
        return second ? a : b;
    case OP_DIVIDE:
        return over(second ? unary(OP_NEGATE, f) : ONE, b);
    case OP_POWER:
        if (isinf(f.hi))
            return UNKNOWN;
        if (second)
            return tj_interval_multiply(f, unary(OP_LOG, a));
        return tj_interval_multiply(
            b, tj_interval_apply(OP_POWER, a, tj_interval_add(b, tj_interval_of(-1))));
    case OP_MODULO:
        return second ? unary(OP_NEGATE, unary(OP_FLOOR, over(a, b))) : ONE;
    case OP_ATAN2:
        return over(second ? unary(OP_NEGATE, a) : b,
                    tj_interval_add(unary(OP_SQUARE, a), unary(OP_SQUARE, b)));
    default:
        return f.lo == f.hi ? ZERO : UNKNOWN;
    }
}

/* `given` is NULL, or holds the partial derivatives of a callback. */
static void chain_rule(tj_opcode code, jet *f, const jet *a, const jet *b, const tj_interval *given)
{
    for (int k = 0; k < tj_arity(code); k++) {
        const tj_interval *slope = k ? b->slope : a->slope;
        if (tj_interval_is(slope[0], 0) && tj_interval_is(slope[1], 0))
            continue;
        tj_interval partial = given ? given[k]
                              : tj_arity(code) == 1
                                  ? unary_partial(code, f->value, a->value)
                                  : binary_partial(code, k, f->value, a->value, b->value);
        for (int axis = 0; axis < 2 && !tj_interval_is(partial, 0); axis++)
            if (!tj_interval_is(slope[axis], 0))
                f->slope[axis] =
                    tj_interval_add(f->slope[axis], tj_interval_multiply(partial, slope[axis]));
    }
}

static void extreme_slopes(tj_opcode code, jet *f, const jet *a, const jet *b)
{
    bool a_below = a->value.hi < b->value.lo, b_below = b->value.hi < a->value.lo;
    const jet *winner = a_below == (code == OP_MIN) ? a : b;
    for (int axis = 0; axis < 2; axis++)
        f->slope[axis] = a_below || b_below ? winner->slope[axis]
                                            : tj_interval_hull(a->slope[axis], b->slope[axis]);
}

static jet select_jet(const jet *condition, const jet *a, const jet *b, bool piecewise)
{
    if (!tj_interval_holds(condition->value, 0))
        return *a;
    if (tj_interval_is(condition->value, 0))
        return *b;
    jet f = {tj_interval_hull(a->value, b->value), {UNKNOWN, UNKNOWN}};
    for (int axis = 0; piecewise && axis < 2; axis++)
        f.slope[axis] = tj_interval_hull(a->slope[axis], b->slope[axis]);
    return f;
}

/* Where bounds are wanted, and the two variables by which slopes are. */
typedef struct {
    const tj_variable_ranges *ranges;
    tj_variable by[2];
    bool sloped;
    bool of_level_set; /* for which callbacks give their own bounds */
    bool piecewise;    /* the slopes leave out the steps of branches and floors */
} query;

static tj_interval bounds(const tj_field *field, const query *q, tj_interval slopes[2]);

static jet callback_jet(const tj_operation *call, const query *q)
{
    const tj_callback *callback = &call->callback->callback;
    const tj_interval *of = q->ranges->of;
    const tj_box box = {of[TJ_X].lo, of[TJ_X].hi, of[TJ_Y].lo, of[TJ_Y].hi};
    jet f = {UNKNOWN, {UNKNOWN, UNKNOWN}};
    if (callback->twin)
        f.value = bounds(callback->twin, q, f.slope);
    if (callback->bounds && (q->of_level_set || !(call->flags & (HAS_T | HAS_SOLUTION))))
        callback->bounds(callback->user, &box, &f.value.lo, &f.value.hi);
    if (!(f.value.lo <= f.value.hi) || (isinf(f.value.lo) && isinf(f.value.hi)))
        f.value = UNKNOWN;
    for (int k = 0; q->sloped && k < 2; k++) {
        const tj_field *given = q->by[k] == TJ_X ? callback->dx : NULL;
        given = q->by[k] == TJ_Y ? callback->dy : given;
        if (given)
            f.slope[k] = tj_field_bounds(given, &box, NULL);
    }
    return f;
}

static jet call_at_jet(const tj_operation *call, const jet *a, const jet *b, bool sloped)
{
    if (tj_interval_unknown(a->value) || tj_interval_unknown(b->value))
        return (jet){UNKNOWN, {UNKNOWN, UNKNOWN}};
    tj_box box = {a->value.lo, a->value.hi, b->value.lo, b->value.hi};
    const tj_variable_ranges ranges = tj_ranges_at(&box, 0);
    jet own = callback_jet(call, &(query){&ranges, {TJ_X, TJ_Y}, sloped, true});
    jet f = {.value = own.value};
    for (int k = 0; k < 2; k++)
        if (!isfinite(own.slope[k].hi - own.slope[k].lo))
            own.slope[k] = UNKNOWN;
    if (sloped)
        chain_rule(OP_CALL_AT, &f, a, b, own.slope);
    return f;
}

static jet variable_jet(tj_variable variable, const query *q)
{
    return (jet){q->ranges->of[variable],
                 {variable == q->by[0] ? ONE : ZERO, variable == q->by[1] ? ONE : ZERO}};
}

static bool is_stepwise(tj_opcode code)
{
    return code == OP_FLOOR || code == OP_LESS || code == OP_LESS_EQUAL;
}

static jet instruction_jet(const tj_instruction *instruction, const jet *r, const query *q)
{
    const tj_operation *operation = &instruction->operation;
    const jet *a = &r[instruction->in[0]], *b = &r[instruction->in[1]];
    switch (operation->code) {
    case OP_CONSTANT:
        return (jet){.value = tj_interval_of(operation->value)};
    case OP_VARIABLE:
        return variable_jet(operation->variable, q);
    case OP_CALL:
        return callback_jet(operation, q);
    case OP_CALL_AT:
        return call_at_jet(operation, a, b, q->sloped);
    case OP_SELECT:
        return select_jet(a, b, &r[instruction->in[2]], q->piecewise);
    default:
        break;
    }
    jet f = {.value = tj_interval_apply(operation->code, a->value, b->value)};
    if (q->sloped && (operation->code == OP_MIN || operation->code == OP_MAX))
        extreme_slopes(operation->code, &f, a, b);
    else if (q->sloped && !(q->piecewise && is_stepwise(operation->code)))
        chain_rule(operation->code, &f, a, b, NULL);
    return f;
}

static tj_interval known(tj_interval a)
{
    return tj_interval_unknown(a) ? (tj_interval){-INFINITY, INFINITY} : a;
}

/* Runs the tape on one side of each jump that the box straddles, chosen by the bits of `sides`, and
 * returns the number of those jumps. Bounds across a jump would cover a whole period, though sin(5
 * * atan(y, x)) hardly changes there. */
static int run_bounds(const tj_tape *tape, const query *q, unsigned sides, jet *r)
{
    int jumps = 0;
    for (const tj_instruction *instruction = tape->instructions;
         instruction < tape->instructions + tape->count; instruction++) {
        tj_opcode code = instruction->operation.code;
        tj_interval values[2];
        bool parted = (code == OP_MODULO || code == OP_ATAN2) && jumps < MAX_JUMPS &&
                      tj_interval_sides(code, r[instruction->in[0]].value,
                                        r[instruction->in[1]].value, values);
        r[instruction->out] = parted ? (jet){values[sides >> jumps++ & 1], {UNKNOWN, UNKNOWN}}
                                     : instruction_jet(instruction, r, q);
        /* A step in one variable does not spoil the slope by another. */
        for (int k = 0; !q->of_level_set && k < 2; k++)
            if (!(instruction->operation.flags & 1U << q->by[k]))
                r[instruction->out].slope[k] = ZERO;
    }
    return jumps;
}

static tj_interval bounds(const tj_field *field, const query *q, tj_interval slopes[2])
{
    const tj_tape *tape = &field->tape;
    tj_pool pool = {0};
    jet local[LOCAL_REGISTERS], f = {UNKNOWN, {UNKNOWN, UNKNOWN}};
    jet *r = tj_tape_registers(tape, sizeof *r, local, sizeof local, &pool);
    for (unsigned sides = 0, runs = 1; r && sides < runs; sides++) {
        unsigned needed = 1U << run_bounds(tape, q, sides, r);
        runs = needed > runs ? needed : runs;
        const jet *result = &r[tape->instructions[tape->count - 1].out];
        f = sides ? (jet){tj_interval_hull(f.value, result->value), {UNKNOWN, UNKNOWN}} : *result;
    }
    tj_pool_clear(&pool);
    for (int axis = 0; slopes && axis < 2; axis++)
        slopes[axis] = known(tj_interval_unknown(f.value) ? UNKNOWN : f.slope[axis]);
    return known(f.value);
}

tj_variable_ranges tj_ranges_at(const tj_box *box, double t)
{
    tj_variable_ranges ranges = {{{box->x0, box->x1}, {box->y0, box->y1}, {t, t}}};
    for (tj_variable variable = TJ_NX; variable <= TJ_QY; variable++)
        ranges.of[variable] = UNKNOWN;
    return ranges;
}

tj_interval tj_field_bounds(const tj_field *field, const tj_box *box, tj_interval slopes[2])
{
    const tj_variable_ranges ranges = tj_ranges_at(box, 0);
    return bounds(field, &(query){&ranges, {TJ_X, TJ_Y}, slopes != NULL, true}, slopes);
}

tj_interval tj_field_piecewise_bounds(const tj_field *field, const tj_box *box,
                                      tj_interval slopes[2])
{
    const tj_variable_ranges ranges = tj_ranges_at(box, 0);
    return bounds(field, &(query){&ranges, {TJ_X, TJ_Y}, true, true, true}, slopes);
}

tj_interval tj_field_bounds_by(const tj_field *field, const tj_variable_ranges *ranges,
                               tj_variable by, tj_interval *slope)
{
    tj_interval slopes[2], value = bounds(field, &(query){ranges, {by, by}, true, false}, slopes);
    *slope = slopes[0];
    return value;
}

bool tj_field_has_bounds(const tj_field *field)
{
    return !(field->tape.flags & HAS_UNBOUNDED_CALL);
}
