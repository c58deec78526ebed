/* Quadrature rules on patches. */
#include "base/machine.h"
#include "space/patch.h"

/* Three points with barycentric coordinates (a, a, 1 - 2a), each with this weight. */
typedef struct {
    double a, weight;
} orbit;

typedef struct {
    int count;
    orbit orbits[2];
} triangle_rule;

static const triangle_rule degree_two = {1, {{1.0 / 6, 1.0 / 3}}};
static const triangle_rule edge_midpoints = {1, {{0.5, 1.0 / 3}}};
static const triangle_rule degree_four = {
    2, {{0.44594849091596489, 0.22338158967801147}, {0.091576213509770743, 0.10995174365532187}}};

static void add_point(tj_quadrature *rule, double x, double y, double weight)
{
    rule->unit[rule->count] = (tj_point){x, y};
    rule->weight[rule->count++] = weight;
}

/* A Gauss rule on (0, 1). */
typedef struct {
    int count;
    double at[4], weight[4];
} line_rule;

static const line_rule three_points = {
    3, {0.11270166537925831, 0.5, 0.88729833462074169}, {5.0 / 18, 8.0 / 18, 5.0 / 18}};
static const line_rule four_points = {
    4,
    {0.069431844202973712, 0.33000947820757187, 0.66999052179242813, 0.93056815579702629},
    {0.17392742256872693, 0.32607257743127307, 0.32607257743127307, 0.17392742256872693}};

void tj_square_quadrature(tj_purpose purpose, tj_quadrature *rule)
{
    rule->count = 0;
    if (purpose == TJ_FOR_CONSTANTS || purpose == TJ_FOR_FORMS) {
        for (int k = 0; k < 4; k++)
            add_point(rule, tj_gauss[k % 2], tj_gauss[k / 2], 0.25);
    } else if (purpose == TJ_FOR_NORMS || purpose == TJ_FOR_BENT_NORMS) {
        const line_rule *line = purpose == TJ_FOR_NORMS ? &three_points : &four_points;
        for (int j = 0; j < line->count; j++)
            for (int i = 0; i < line->count; i++)
                add_point(rule, line->at[i], line->at[j], line->weight[i] * line->weight[j]);
    } else {
        add_point(rule, 0.5, 0.5, 1.0 / 3);
        for (int k = 0; k < 2; k++) {
            add_point(rule, k, 0.5, 1.0 / 6);
            add_point(rule, 0.5, k, 1.0 / 6);
        }
    }
}

TJ_INLINE void add_triangle(tj_quadrature *rule, const tj_cut *cut, const tj_triangle *triangle,
                            const triangle_rule *points)
{
    const tj_point p[3] = {cut->vertices[triangle->vertex[0]], cut->vertices[triangle->vertex[1]],
                           cut->vertices[triangle->vertex[2]]};
    double area = tj_twice_area(p[0], p[1], p[2]) / 2;
    int q = rule->count;
    for (int o = 0; o < points->count; o++)
        for (int k = 0; k < 3; k++, q++) {
            tj_point own = p[k], next = p[(k + 1) % 3], last = p[(k + 2) % 3];
            double a = points->orbits[o].a;
            rule->unit[q] = (tj_point){own.x + a * (next.x - own.x + last.x - own.x),
                                       own.y + a * (next.y - own.y + last.y - own.y)};
            rule->weight[q] = area * points->orbits[o].weight;
        }
    rule->count = q;
}

TJ_VECTORISED void tj_patch_quadrature(const tj_space *space, const tj_patch *patch,
                                       tj_purpose purpose, tj_quadrature *rule)
{
    const tj_cut *cut = tj_interface_cut(space->interface, patch->cell);
    const tj_mesh *mesh = space->grid->mesh;
    bool linear = patch->kind == TJ_CELL_FITTED;
    bool quadratic = purpose == TJ_FOR_CONSTANTS || (purpose == TJ_FOR_FORMS && linear);
    const triangle_rule *points = purpose == TJ_FOR_MIDPOINTS ? &edge_midpoints
                                  : quadratic                 ? &degree_two
                                                              : &degree_four;
    rule->count = 0;
    if (!cut)
        tj_square_quadrature(purpose, rule);
    else if (linear)
        add_triangle(rule, cut, &cut->triangles[patch->index], points);
    else
        for (int32_t t = 0; t < cut->triangle_count; t++)
            if (cut->triangles[t].piece == patch->index)
                add_triangle(rule, cut, &cut->triangles[t], points);
    int i = patch->cell % space->grid->nx, j = space->grid->row[patch->cell / space->grid->nx];
    const tj_mesh own = *mesh;
    const double flat = tj_turn(space, 0), slope = tj_turn(space, 1) - flat;
    for (int q = 0; q < rule->count; q++) {
        rule->x[q] = tj_mesh_x(&own, i + rule->unit[q].x);
        rule->y[q] = tj_mesh_y(&own, j + rule->unit[q].y);
        rule->weight[q] *= own.hx * own.hy * (flat + slope * rule->x[q]);
    }
}
