/* A level set at one point, in scalar arithmetic: its value, and its gradient by forward
 * differentiation. Also the test of whether it is affine. */
#include <string.h>

#include "field/level_set.h"
#include "field/object.h"

enum { LOCAL_REGISTERS = 512 };

static tj_status call_at(const tj_field *field, tj_point point, double *value, tj_error *error)
{
    return tj_field_call(field, &(tj_points){.count = 1, .x = &point.x, .y = &point.y}, value,
                         error);
}

static tj_status run_value(const tj_tape *tape, tj_point point, double *r, tj_error *error)
{
    r[0] = 0; /* stands for the operands beyond an instruction's arity */
    for (const tj_instruction *instruction = tape->instructions;
         instruction < tape->instructions + tape->count; instruction++) {
        const tj_operation *operation = &instruction->operation;
        if (operation->code == OP_CONSTANT)
            r[instruction->out] = operation->value;
        else if (operation->code == OP_VARIABLE)
            r[instruction->out] = (double[]){point.x, point.y, 0}[operation->variable];
        else if (operation->code == OP_CALL)
            TJ_TRY(call_at(operation->callback, point, &r[instruction->out], error));
        else if (operation->code == OP_CALL_AT)
            TJ_TRY(call_at(operation->callback,
                           (tj_point){r[instruction->in[0]], r[instruction->in[1]]},
                           &r[instruction->out], error));
        else
            r[instruction->out] = tj_apply(operation->code, r[instruction->in[0]],
                                           r[instruction->in[1]], r[instruction->in[2]]);
    }
    return TJ_OK;
}

tj_status tj_field_value(const tj_field *field, tj_point point, double *value, tj_error *error)
{
    const tj_tape *tape = &field->tape;
    if (tape->flags & (HAS_NORMAL | HAS_SOLUTION))
        TJ_TRY(tj_tape_check_variables(tape, &(tj_points){0}, error));
    tj_pool pool = {0};
    double local[LOCAL_REGISTERS];
    double *r = tj_tape_registers(tape, sizeof *r, local, sizeof local, &pool);
    TJ_NEED(r, error);
    tj_status status = run_value(tape, point, r, error);
    if (status == TJ_OK)
        *value = r[tape->instructions[tape->count - 1].out];
    tj_pool_clear(&pool);
    return status;
}

typedef struct {
    double value, slope[2];
} jet;

/* The derivatives of f = code(a, b, c) with respect to its operands. */
typedef struct {
    double by[3];
} partials;

static partials partials_of(tj_opcode code, double f, double a, double b)
{
    switch (code) {
    case OP_NEGATE:
        return (partials){{-1}};
    case OP_ABS:
        return (partials){{a < 0 ? -1 : 1}};
    case OP_SQRT:
        return (partials){{0.5 / f}};
    case OP_EXP:
        return (partials){{f}};
    case OP_LOG:
        return (partials){{1 / a}};
    case OP_LOG2:
    case OP_LOG10:
        return (partials){{(code == OP_LOG2 ? M_LOG2E : M_LOG10E) / a}};
    case OP_SINH:
    case OP_COSH:
        return (partials){{code == OP_SINH ? cosh(a) : sinh(a)}};
    case OP_TANH:
        return (partials){{1 - f * f}};
    case OP_SIN:
        return (partials){{cos(a)}};
    case OP_COS:
        return (partials){{-sin(a)}};
    case OP_TAN:
        return (partials){{1 + f * f}};
    case OP_ASIN:
    case OP_ACOS:
        return (partials){{(code == OP_ASIN ? 1 : -1) / sqrt(1 - a * a)}};
    case OP_SQUARE:
        return (partials){{2 * a}};
    case OP_ADD:
        return (partials){{1, 1}};
    case OP_SUBTRACT:
        return (partials){{1, -1}};
    case OP_MULTIPLY:
        return (partials){{b, a}};
    case OP_DIVIDE:
        return (partials){{1 / b, -f / b}};
    case OP_POWER:
        return (partials){{b * pow(a, b - 1), f * log(a)}};
    case OP_MODULO:
        return (partials){{1, (f - a) / b}};
    case OP_ATAN2:
        return (partials){{b / (a * a + b * b), -a / (a * a + b * b)}};
    case OP_MIN:
        return (partials){{!(b < a), b < a}};
    case OP_MAX:
        return (partials){{!(a < b), a < b}};
    case OP_SELECT:
        return (partials){{0, a != 0, a == 0}};
    default:
        return (partials){{0}};
    }
}

/* Zero factors are skipped, so that NaN in a branch not taken does no harm. */
static jet apply_to_jets(const tj_instruction *instruction, const jet *r)
{
    tj_opcode code = instruction->operation.code;
    const jet *in[3] = {&r[instruction->in[0]], &r[instruction->in[1]], &r[instruction->in[2]]};
    jet f = {.value = tj_apply(code, in[0]->value, in[1]->value, in[2]->value)};
    partials p = partials_of(code, f.value, in[0]->value, in[1]->value);
    for (int k = 0; k < 3; k++)
        for (int axis = 0; axis < 2 && p.by[k] != 0; axis++)
            if (in[k]->slope[axis] != 0)
                f.slope[axis] += p.by[k] * in[k]->slope[axis];
    return f;
}

static jet leaf_jet(const tj_operation *operation, tj_point point)
{
    if (operation->code == OP_CONSTANT)
        return (jet){.value = operation->value};
    if (operation->variable == TJ_X)
        return (jet){point.x, {1, 0}};
    return operation->variable == TJ_Y ? (jet){point.y, {0, 1}} : (jet){0};
}

static tj_status callback_jet(const tj_field *field, tj_point point, jet *f, tj_error *error)
{
    const tj_callback *callback = &field->callback;
    double twin[3] = {NAN, NAN, NAN};
    if (callback->twin && !(callback->dx && callback->dy))
        TJ_TRY(tj_field_slope(callback->twin, point, twin, error));
    *f = (jet){0, {twin[1], twin[2]}};
    if (callback->dx)
        TJ_TRY(tj_field_value(callback->dx, point, &f->slope[0], error));
    if (callback->dy)
        TJ_TRY(tj_field_value(callback->dy, point, &f->slope[1], error));
    return call_at(field, point, &f->value, error);
}

static tj_status call_at_jet(const tj_instruction *instruction, jet *r, tj_error *error)
{
    const jet in[2] = {r[instruction->in[0]], r[instruction->in[1]]};
    jet own;
    TJ_TRY(callback_jet(instruction->operation.callback, (tj_point){in[0].value, in[1].value}, &own,
                        error));
    jet f = {.value = own.value};
    for (int k = 0; k < 2; k++)
        for (int axis = 0; axis < 2 && own.slope[k] != 0; axis++)
            if (in[k].slope[axis] != 0)
                f.slope[axis] += own.slope[k] * in[k].slope[axis];
    r[instruction->out] = f;
    return TJ_OK;
}

static tj_status run_slope(const tj_tape *tape, tj_point point, jet *r, tj_error *error)
{
    r[0] = (jet){0};
    for (const tj_instruction *instruction = tape->instructions;
         instruction < tape->instructions + tape->count; instruction++) {
        const tj_operation *operation = &instruction->operation;
        if (operation->code == OP_CALL)
            TJ_TRY(callback_jet(operation->callback, point, &r[instruction->out], error));
        else if (operation->code == OP_CALL_AT)
            TJ_TRY(call_at_jet(instruction, r, error));
        else if (tj_arity(operation->code) == 0)
            r[instruction->out] = leaf_jet(operation, point);
        else
            r[instruction->out] = apply_to_jets(instruction, r);
    }
    return TJ_OK;
}

tj_status tj_field_slope(const tj_field *field, tj_point point, double result[3], tj_error *error)
{
    const tj_tape *tape = &field->tape;
    TJ_TRY(tj_tape_check_variables(tape, &(tj_points){0}, error));
    tj_pool pool = {0};
    jet local[LOCAL_REGISTERS];
    jet *r = tj_tape_registers(tape, sizeof *r, local, sizeof local, &pool);
    TJ_NEED(r, error);
    tj_status status = run_slope(tape, point, r, error);
    if (status == TJ_OK)
        memcpy(result, &r[tape->instructions[tape->count - 1].out], sizeof *r);
    tj_pool_clear(&pool);
    return status;
}

static bool keeps_affine(const tj_instruction *instruction)
{
    switch (instruction->operation.code) {
    case OP_CONSTANT:
    case OP_VARIABLE:
    case OP_NEGATE:
    case OP_ADD:
    case OP_SUBTRACT:
        return true;
    case OP_MULTIPLY:
        return instruction->uniform;
    case OP_DIVIDE:
        return instruction->uniform & 2;
    default:
        return !(instruction->operation.flags & HAS_POINT);
    }
}

bool tj_field_is_affine(const tj_field *field, double c[3])
{
    for (int32_t k = 0; k < field->tape.count; k++)
        if (!keeps_affine(&field->tape.instructions[k]))
            return false;
    return tj_field_slope(field, (tj_point){0, 0}, c, NULL) == TJ_OK && isfinite(c[0]) &&
           isfinite(c[1]) && isfinite(c[2]);
}
