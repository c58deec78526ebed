/* Evaluates a tape over chunks of points. Each operation is a loop of its own, so the compiler has
 * nothing to contract into a fused multiply-add, and arithmetic rounds as it does in Lua. */
#include "base/machine.h"
#include "field/object.h"
#include "field/vector_math.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    LOCAL_NUMBERS = 4096, /* fits the first-level cache */
    LONGEST_ROW = 256,    /* points; longer rows would save little more of the dispatch */
    HEAP_ROW = 32,        /* if the stack cannot hold rows this long, they go on the heap */
    SPARE_ROWS = 3        /* one for each operand that may have to be broadcast */
};

/* A register is a row. One whose value is the same at every point holds only its first number. */
typedef struct {
    double *rows;
    size_t row_length;
    tj_points points;
    size_t padded; /* the count of points, rounded up to whole vectors */
} chunk;

INLINE double *row(const chunk *b, int32_t index)
{
    return b->rows + index * b->row_length;
}

/* Sets out[k] to an expression in k, for a count that is a whole number of vectors. */
#define SET_ROW(out, count, expression)                                                            \
    _Pragma("GCC unroll 4") for (size_t first = 0; first < (count); first += TJ_LANES)             \
    {                                                                                              \
        _Pragma("omp simd") for (size_t lane = 0; lane < TJ_LANES; lane++)                         \
        {                                                                                          \
            size_t k = first + lane;                                                               \
            (out)[k] = (expression);                                                               \
        }                                                                                          \
    }

INLINE void fill(double *out, size_t count, double value)
{
    SET_ROW(out, count, value);
}

INLINE void copy(double *out, const double *in, size_t count)
{
    size_t whole = count / TJ_LANES * TJ_LANES;
    SET_ROW(out, whole, in[k]);
    for (size_t k = whole; k < count; k++)
        out[k] = in[k];
}

INLINE void map(tj_opcode code, size_t count, const double *const in[3], double *out)
{
    const double *a = in[0], *b = in[1], *c = in[2];
    SET_ROW(out, count, tj_apply(code, a[k], b[k], c[k]));
}

/* The commonest operations take a uniform operand as it is. */
INLINE void arithmetic(tj_opcode code, const chunk *b, const tj_instruction *instruction)
{
    const double *left = row(b, instruction->in[0]), *right = row(b, instruction->in[1]);
    double *out = row(b, instruction->out);
    size_t count = b->padded;
    if (instruction->uniform == 1) {
        double value = *left;
        SET_ROW(out, count, tj_apply(code, value, right[k], 0));
    } else if (instruction->uniform == 2) {
        double value = *right;
        SET_ROW(out, count, tj_apply(code, left[k], value, 0));
    } else {
        map(code, count, (const double *const[]){left, right, right}, out);
    }
}

/* `square` is a spare row. Adding zero turns -0 into 0, whose square root has the sign that pow
 * gives. */
INLINE void small_power(size_t count, const double *a, double exponent, double *square, double *out)
{
    int halves = (int)(2 * fabs(exponent));
    copy(square, a, count);
    if (halves % 2) {
        SET_ROW(out, count, sqrt(square[k] + 0.0));
    } else {
        fill(out, count, 1);
    }
    for (int whole = halves / 2; whole; whole /= 2) {
        if (whole % 2)
            map(OP_MULTIPLY, count, (const double *const[]){out, square, square}, out);
        if (whole > 1)
            map(OP_SQUARE, count, (const double *const[]){square, square, square}, square);
    }
    if (exponent < 0) {
        SET_ROW(out, count, 1 / (halves % 2 ? fabs(out[k]) : out[k]));
    }
}

static void library_function(const chunk *b, const tj_instruction *instruction,
                             const double *const in[3])
{
    tj_opcode code = instruction->operation.code;
    double *out = row(b, instruction->out);
    if (!instruction->strict && tj_vector_math(code, b->padded, in[0], in[1], out))
        return;
    for (size_t k = 0; k < b->points.count; k++)
        out[k] = tj_apply(code, in[0][k], in[1][k], 0);
    for (size_t k = b->points.count; k < b->padded; k++)
        out[k] = out[0];
}

#define MAP(code)                                                                                  \
    case code:                                                                                     \
        map(code, b->padded, in, out);                                                             \
        break

INLINE void general(const chunk *b, const tj_instruction *instruction)
{
    double *out = row(b, instruction->out);
    const double *in[3] = {row(b, instruction->in[0]), row(b, instruction->in[1]),
                           row(b, instruction->in[2])};
    if (instruction->operation.code == OP_POWER && instruction->uniform == 2 &&
        !instruction->strict && tj_is_small_power(*in[1])) {
        small_power(b->padded, in[0], *in[1], row(b, -1), out);
        return;
    }
    for (int k = 0; k < 3; k++) {
        if (instruction->uniform >> k & 1) {
            fill(row(b, -1 - k), b->padded, *in[k]);
            in[k] = row(b, -1 - k);
        }
    }
    switch (instruction->operation.code) {
        MAP(OP_NEGATE);
        MAP(OP_ABS);
        MAP(OP_SQRT);
        MAP(OP_FLOOR);
        MAP(OP_SQUARE);
        MAP(OP_MIN);
        MAP(OP_MAX);
        MAP(OP_LESS);
        MAP(OP_LESS_EQUAL);
        MAP(OP_SELECT);
    default:
        library_function(b, instruction, in);
    }
}

static double uniform_value(const chunk *b, const tj_instruction *instruction)
{
    if (instruction->operation.code == OP_VARIABLE)
        return b->points.t;
    double in[3] = {0};
    for (int k = 0; k < tj_arity(instruction->operation.code); k++)
        in[k] = *row(b, instruction->in[k]);
    return tj_apply(instruction->operation.code, in[0], in[1], in[2]);
}

/* The padding repeats a real point, since stray values could send a function down its slow path. */
INLINE tj_status load(const chunk *b, const tj_instruction *instruction, tj_error *error)
{
    const tj_points *points = &b->points;
    double *out = row(b, instruction->out);
    if (instruction->operation.code == OP_CALL) {
        TJ_TRY(tj_field_call(instruction->operation.callback, points, out, error));
    } else {
        copy(out, tj_points_variable(points, instruction->operation.variable), points->count);
    }
    for (size_t k = points->count; k < b->padded; k++)
        out[k] = out[0];
    return TJ_OK;
}

/* The values pass through a spare row, since the instruction's own may be that of an operand. */
static tj_status call_at(const chunk *b, const tj_instruction *instruction, tj_error *error)
{
    bool varies = instruction->operation.flags & HAS_POINT;
    const double *in[2] = {row(b, instruction->in[0]), row(b, instruction->in[1])};
    for (int k = 0; k < 2 && varies; k++) {
        if (instruction->uniform >> k & 1) {
            fill(row(b, -1 - k), b->padded, *in[k]);
            in[k] = row(b, -1 - k);
        }
    }
    tj_points at = {.count = varies ? b->points.count : 1, .x = in[0], .y = in[1]};
    double *values = row(b, -3), *out = row(b, instruction->out);
    TJ_TRY(tj_field_call(instruction->operation.callback, &at, values, error));
    copy(out, values, at.count);
    for (size_t k = at.count; varies && k < b->padded; k++)
        out[k] = out[0];
    return TJ_OK;
}

#define ARITHMETIC(code)                                                                           \
    case code:                                                                                     \
        arithmetic(code, b, instruction);                                                          \
        break

TJ_VECTORISED static tj_status run_chunk(const tj_tape *tape, const chunk *b, double *const *values,
                                         size_t first, tj_error *error)
{
    for (const tj_instruction *instruction = tape->instructions;
         instruction < tape->instructions + tape->count; instruction++) {
        const tj_operation *operation = &instruction->operation;
        if (operation->code == OP_CALL_AT) {
            TJ_TRY(call_at(b, instruction, error));
            continue;
        }
        if (!(operation->flags & HAS_POINT)) {
            *row(b, instruction->out) =
                operation->code == OP_CONSTANT ? operation->value : uniform_value(b, instruction);
            continue;
        }
        switch (operation->code) {
            ARITHMETIC(OP_ADD);
            ARITHMETIC(OP_SUBTRACT);
            ARITHMETIC(OP_MULTIPLY);
            ARITHMETIC(OP_DIVIDE);
        case OP_VARIABLE:
        case OP_CALL:
            TJ_TRY(load(b, instruction, error));
            break;
        default:
            general(b, instruction);
        }
    }
    for (int k = 0; k < tape->result_count; k++) {
        const tj_instruction *instruction = &tape->instructions[tape->results[k]];
        double *result = row(b, instruction->out);
        if (!(instruction->operation.flags & HAS_POINT))
            fill(result, b->padded, *result);
        copy(values[k] + first, result, b->points.count);
    }
    return TJ_OK;
}

static tj_status run_chunks(const tj_tape *tape, const tj_points *points, double *const *values,
                            double *memory, size_t row_length, tj_error *error)
{
    chunk b = {.rows = memory + SPARE_ROWS * row_length, .row_length = row_length};
    for (size_t first = 0; first < points->count; first += row_length) {
        size_t count = points->count - first < row_length ? points->count - first : row_length;
        b.points = tj_points_slice(points, first, count);
        b.padded = (count + TJ_LANES - 1) / TJ_LANES * TJ_LANES;
        TJ_TRY(run_chunk(tape, &b, values, first, error));
    }
    return TJ_OK;
}

tj_status tj_tape_evaluate(const tj_tape *tape, const tj_points *points, double *const *values,
                           tj_error *error)
{
    TJ_TRY(tj_tape_check_variables(tape, points, error));
    size_t rows = (size_t)tape->registers + SPARE_ROWS;
    size_t row_length = LOCAL_NUMBERS / rows / TJ_LANES * TJ_LANES;
    if (row_length >= HEAP_ROW || row_length >= points->count) {
        _Alignas(TJ_LANES * sizeof(double)) double local[LOCAL_NUMBERS];
        return run_chunks(tape, points, values, local,
                          row_length < LONGEST_ROW ? row_length : LONGEST_ROW, error);
    }
    tj_pool pool = {0};
    double *memory = TJ_ARRAY(&pool, double, rows *HEAP_ROW + TJ_LANES);
    TJ_NEED(memory, error);
    memory += TJ_LANES - (uintptr_t)memory / sizeof *memory % TJ_LANES;
    tj_status status = run_chunks(tape, points, values, memory, HEAP_ROW, error);
    tj_pool_clear(&pool);
    return status;
}
