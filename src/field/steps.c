/* A formula can step only where a comparison or a floor in it changes, or where a series or an
 * array passes to its next piece. So each such operation of its graph gives a level set: a - b
 * for a < b, and sin(pi a) for floor(a). Those that change sign in the box are kept, each once. */
#include "field/steps.h"

#include "field/object.h"

/* A floor is followed if it takes at most this many values in each cell, or else in the box. One
 * that reads the solution costs far more, and may take only as many as there may be curves. */
enum { FLOORS_A_CELL = 2, FLOORS_IN_BOX = 256 };

static bool is_of_position(unsigned flags)
{
    const unsigned position = 1 << TJ_X | 1 << TJ_Y;
    return (flags & position) &&
           !(flags & ~(position | HAS_KINK | HAS_CHOICE | HAS_JUMP | HAS_PLATEAU));
}

bool tj_field_is_of_position(const tj_field *field)
{
    return is_of_position(field->tape.flags);
}

/* A callback's twin stands in for it. Unless t is NaN, it replaces the time. */
static tj_node copy_field(tj_graph *graph, const tj_field *field, double t)
{
    const tj_tape *tape = &field->tape;
    tj_node *nodes = TJ_ARRAY(&graph->pool, tj_node, tape->count);
    tj_node last = nodes ? 0 : NODE_NO_MEMORY;
    for (int32_t k = 0; nodes && k < tape->count && last >= 0; k++) {
        const tj_operation *operation = &tape->instructions[k].operation;
        if (operation->code == OP_VARIABLE && operation->variable == TJ_T && !isnan(t))
            last = tj_graph_constant(graph, t);
        else if (operation->code == OP_CALL && operation->callback->callback.twin)
            last = copy_field(graph, operation->callback->callback.twin, t);
        else
            last = tj_graph_copy(graph, operation, nodes);
        nodes[k] = last;
    }
    return last;
}

tj_status tj_field_formula(tj_field *field, double t, tj_field **formula, tj_error *error)
{
    *formula = NULL;
    if (!(field->tape.flags & (HAS_T | HAS_CALL))) {
        *formula = tj_field_retain(field);
        return TJ_OK;
    }
    tj_graph *graph = NULL;
    TJ_TRY(tj_graph_new(&graph, error));
    tj_status status =
        tj_field_from_graph(graph, copy_field(graph, field, t), NULL, formula, error);
    tj_graph_release(graph);
    return status;
}

tj_status tj_field_position_parts(tj_field *formula, tj_field **parts, int room, int *count,
                                  tj_error *error)
{
    tj_graph *graph = NULL;
    *count = 0;
    if (tj_field_is_of_position(formula)) {
        parts[(*count)++] = tj_field_retain(formula);
        return TJ_OK;
    }
    TJ_TRY(tj_graph_new(&graph, error));
    const tj_node whole = copy_field(graph, formula, NAN);
    tj_status status = tj_graph_check(graph, whole, error);
    for (tj_node node = 0; status == TJ_OK && node <= whole; node++) {
        const tj_operation operation = graph->nodes.items[node];
        for (int k = 0; status == TJ_OK && k < tj_arity(operation.code) && *count < room; k++) {
            const tj_operation *operand = &graph->nodes.items[operation.in[k]];
            if (is_of_position(operation.flags) || !is_of_position(operand->flags) ||
                operand->code == OP_VARIABLE)
                continue;
            status = tj_field_from_graph(graph, operation.in[k], NULL, &parts[*count], error);
            *count += status == TJ_OK;
        }
    }
    tj_graph_release(graph);
    return status;
}

tj_status tj_field_less(const tj_field *field, double level, tj_field **lowered, tj_error *error)
{
    tj_graph *graph = NULL;
    TJ_TRY(tj_graph_new(&graph, error));
    const tj_node whole = copy_field(graph, field, NAN);
    const tj_node less =
        tj_graph_binary(graph, TJ_SUBTRACT, whole, tj_graph_constant(graph, level));
    tj_status status = tj_field_from_graph(graph, less, NULL, lowered, error);
    tj_graph_release(graph);
    return status;
}

/* Whether one level set is a multiple of the other, as far as a few points tell. */
static bool is_same_curve(const tj_box *box, const tj_field *a, const tj_field *b)
{
    static const tj_point SPOTS[] = {
        {0.318, 0.577}, {0.707, 0.159}, {0.866, 0.918}, {0.093, 0.414}};
    const double rounding = 1e-12;
    if (!tj_field_is_of_position(a) || !tj_field_is_of_position(b))
        return tj_field_same(a, b);
    double first[2] = {0};
    for (size_t k = 0; k < sizeof SPOTS / sizeof *SPOTS; k++) {
        tj_point at = {box->x0 + SPOTS[k].x * (box->x1 - box->x0),
                       box->y0 + SPOTS[k].y * (box->y1 - box->y0)};
        double u = NAN, v = NAN;
        tj_field_value(a, at, k ? &u : &first[0], NULL);
        tj_field_value(b, at, k ? &v : &first[1], NULL);
        if (k > 0 && !(fabs(u * first[1] - v * first[0]) <= rounding * fabs(u * first[1])))
            return false;
    }
    return true;
}

static void add_curve(tj_steps *steps, tj_field *curve)
{
    tj_interval range = tj_field_bounds(curve, &steps->box, NULL);
    bool wanted = range.lo < 0 && range.hi > 0;
    for (int k = 0; wanted && k < steps->count; k++)
        wanted = !is_same_curve(&steps->box, steps->curves[k], curve);
    steps->passed_over |= wanted && steps->count == TJ_MOST_STEPS;
    if (wanted && steps->count < TJ_MOST_STEPS)
        steps->curves[steps->count++] = tj_field_retain(curve);
}

/* Each smooth stretch of the level set is a curve of its own. */
static tj_status add_level_set(tj_steps *steps, tj_graph *graph, tj_node node, tj_error *error)
{
    tj_field *whole = NULL;
    tj_decomposition decomposition = {0};
    TJ_TRY(tj_field_from_graph(graph, node, NULL, &whole, error));
    tj_status status = tj_field_decompose(whole, &decomposition, error);
    for (size_t k = 0; status == TJ_OK && k < decomposition.terms.count; k++)
        if (decomposition.terms.items[k].kind == TJ_TERM_LEAF)
            add_curve(steps, decomposition.terms.items[k].leaf);
    tj_decomposition_clear(&decomposition);
    tj_field_release(whole);
    return status;
}

static bool is_followed(const tj_steps *steps, unsigned flags)
{
    return is_of_position(flags) || (steps->of_solution && flags & HAS_POINT);
}

static tj_status find_range(const tj_steps *steps, tj_graph *graph, tj_node a, tj_interval *range,
                            tj_error *error)
{
    tj_field *argument = NULL;
    TJ_TRY(tj_field_from_graph(graph, a, NULL, &argument, error));
    tj_variable_ranges ranges = tj_ranges_at(&steps->box, 0);
    tj_interval slope;
    ranges.of[TJ_U] = steps->u;
    *range = tj_field_is_of_position(argument)
                 ? tj_field_bounds(argument, &steps->box, NULL)
                 : tj_field_bounds_by(argument, &ranges, TJ_U, &slope);
    tj_field_release(argument);
    return TJ_OK;
}

/* sin(pi a) changes its sign wherever a is a whole number. */
static tj_status add_floor(tj_steps *steps, tj_graph *graph, tj_node a, tj_error *error)
{
    tj_interval range;
    TJ_TRY(find_range(steps, graph, a, &range, error));
    const double cells = round(fmax((steps->box.x1 - steps->box.x0) / steps->cell.x,
                                    (steps->box.y1 - steps->box.y0) / steps->cell.y));
    const double most = is_of_position(graph->nodes.items[a].flags)
                            ? fmax(FLOORS_IN_BOX, FLOORS_A_CELL * cells)
                            : TJ_MOST_STEPS;
    if (!(range.hi - range.lo <= most)) {
        steps->passed_over = true;
        return TJ_OK;
    }
    tj_node angle = tj_graph_binary(graph, TJ_MULTIPLY, tj_graph_constant(graph, M_PI), a);
    return add_level_set(steps, graph, tj_graph_unary(graph, TJ_SIN, angle), error);
}

void tj_field_set_breaks(tj_field *field, tj_breaks breaks)
{
    field->breaks = breaks;
}

/* The node for (a - origin) / unit. */
static tj_node measured(tj_graph *graph, tj_node a, double origin, double unit)
{
    tj_node offset = tj_graph_binary(graph, TJ_SUBTRACT, a, tj_graph_constant(graph, origin));
    return tj_graph_binary(graph, TJ_DIVIDE, offset, tj_graph_constant(graph, unit));
}

static bool is_whole(double number)
{
    const double rounding = 1e-9;
    return fabs(number - round(number)) <= rounding;
}

/* The steps of an array along one axis. Where they are many and lie on the grid's own lines, the
 * cells are exact as they are, and much cheaper than cut ones. */
static tj_status add_lattice(tj_steps *steps, tj_graph *graph, const tj_breaks *breaks, int axis,
                             tj_node a, tj_error *error)
{
    const int many = 32;
    double from = axis ? breaks->box.y0 : breaks->box.x0,
           to = axis ? breaks->box.y1 : breaks->box.x1;
    double spacing = (to - from) / breaks->cells[axis], cell = axis ? steps->cell.y : steps->cell.x;
    bool on_grid = a == tj_graph_variable(graph, axis ? TJ_Y : TJ_X) && is_whole(spacing / cell) &&
                   is_whole((from - (axis ? steps->box.y0 : steps->box.x0)) / cell);
    if (breaks->cells[axis] == 1 || (on_grid && breaks->cells[axis] > many))
        return TJ_OK;
    return add_floor(steps, graph, measured(graph, a, from, spacing), error);
}

/* A series with more rows in reach than there is room for is passed over. */
static tj_status add_rows(tj_steps *steps, tj_graph *graph, const tj_breaks *breaks, tj_node a,
                          tj_error *error)
{
    tj_interval range;
    TJ_TRY(find_range(steps, graph, a, &range, error));
    int first = 0, end = breaks->count - (breaks->period > 0);
    while (breaks->period == 0 && first < end && breaks->places[first] <= range.lo)
        first++;
    while (breaks->period == 0 && first < end && breaks->places[end - 1] >= range.hi)
        end--;
    if (end - first > TJ_MOST_STEPS - steps->count) {
        steps->passed_over = true;
        return TJ_OK;
    }
    for (int k = first; k < end; k++)
        if (breaks->period > 0)
            TJ_TRY(add_floor(steps, graph, measured(graph, a, breaks->places[k], breaks->period),
                             error));
        else
            TJ_TRY(add_level_set(steps, graph, measured(graph, a, breaks->places[k], 1), error));
    return TJ_OK;
}

static tj_status add_breaks(tj_steps *steps, tj_graph *graph, tj_operation call, tj_error *error)
{
    const tj_breaks *breaks = &call.callback->breaks;
    for (int axis = 0; axis < 2 && (breaks->jumps || steps->kinks); axis++) {
        tj_node a = call.code == OP_CALL ? tj_graph_variable(graph, TJ_X + axis) : call.in[axis];
        TJ_TRY(tj_graph_check(graph, a, error));
        /* A table of u has many kinks, each slight and each dear to follow. */
        const unsigned flags = graph->nodes.items[a].flags;
        if (!(breaks->jumps ? is_followed(steps, flags) : is_of_position(flags)))
            continue;
        if (breaks->cells[axis] > 0)
            TJ_TRY(add_lattice(steps, graph, breaks, axis, a, error));
        else if (breaks->count > 0 && axis == 0)
            TJ_TRY(add_rows(steps, graph, breaks, a, error));
    }
    return TJ_OK;
}

static tj_status add_operation(tj_steps *steps, tj_graph *graph, tj_operation operation,
                               tj_error *error)
{
    if (tj_has_callback(&operation))
        return add_breaks(steps, graph, operation, error);
    const tj_node a = operation.in[0], b = operation.in[1];
    const tj_opcode code = operation.code;
    const bool compares = code == OP_LESS || code == OP_LESS_EQUAL;
    if (!is_followed(steps, operation.flags))
        return TJ_OK;
    if (code == OP_FLOOR || code == OP_MODULO)
        return add_floor(steps, graph,
                         code == OP_FLOOR ? a : tj_graph_binary(graph, TJ_DIVIDE, a, b), error);
    if (compares || (steps->kinks && (code == OP_MIN || code == OP_MAX)))
        return add_level_set(steps, graph, tj_graph_binary(graph, TJ_SUBTRACT, a, b), error);
    return steps->kinks && code == OP_ABS ? add_level_set(steps, graph, a, error) : TJ_OK;
}

tj_status tj_steps_add(tj_steps *steps, const tj_field *field, tj_error *error)
{
    if (tj_field_is_smooth(field))
        return TJ_OK;
    tj_graph *graph = NULL;
    TJ_TRY(tj_graph_new(&graph, error));
    tj_status status = tj_graph_check(graph, copy_field(graph, field, NAN), error);
    for (size_t k = 0, count = graph->nodes.count;
         status == TJ_OK && k < count && !(steps->passed_over && steps->count == TJ_MOST_STEPS);
         k++)
        status = add_operation(steps, graph, graph->nodes.items[k], error);
    tj_graph_release(graph);
    return status;
}

void tj_steps_clear(tj_steps *steps)
{
    while (steps->count > 0)
        tj_field_release(steps->curves[--steps->count]);
}

bool tj_steps_cross(const tj_steps *steps, const tj_box *box)
{
    for (int k = 0; k < steps->count; k++) {
        if (steps->of_solution && !tj_field_is_of_position(steps->curves[k]))
            continue;
        tj_interval range = tj_field_bounds(steps->curves[k], box, NULL);
        if (range.lo < 0 && range.hi > 0)
            return true;
    }
    return false;
}
