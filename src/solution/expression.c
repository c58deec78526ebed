#include "solution/expression.h"

#include "solution/local.h"

static tj_status read_locally(tj_field *field, tj_expression *expression, const tj_task *task)
{
    const tj_model *model = expression->solution->model;
    TJ_TRY(tj_field_read(field, &model->problem->spec.box, &expression->field, task->error));
    expression->thread_safe = model->thread_safe && tj_field_is_thread_safe(expression->field);
    const char *warning = tj_field_warning(expression->field);
    return warning ? tj_warn(task, "%s", warning) : TJ_OK;
}

tj_status tj_expression_read(const tj_solution *solution, tj_field *field,
                             tj_expression *expression, const tj_task *task)
{
    *expression = (tj_expression){.solution = solution};
    return tj_agree(task, read_locally(field, expression, task));
}

tj_status tj_expression_of_gradient(const tj_solution *solution, tj_expression *expression,
                                    const tj_task *task)
{
    *expression = (tj_expression){solution, NULL, solution->model->thread_safe};
    return tj_agree(task, tj_field_parse("sqrt(ux^2 + uy^2)", &expression->field, task->error));
}

void tj_expression_clear(tj_expression *expression)
{
    tj_field_release(expression->field);
    expression->field = NULL;
}

tj_status tj_expression_evaluate(const tj_expression *expression, int material, tj_points points,
                                 double *values, tj_error *error)
{
    double qx[TJ_BATCH], qy[TJ_BATCH];
    if (tj_field_uses(expression->field, TJ_QX) || tj_field_uses(expression->field, TJ_QY)) {
        tj_betas beta;
        TJ_TRY(tj_model_beta(expression->solution->model, material, &points, &beta, error));
        for (size_t k = 0; k < points.count; k++) {
            tj_point flux = tj_beta_times(&beta, k, (tj_point){-points.ux[k], -points.uy[k]});
            qx[k] = flux.x;
            qy[k] = flux.y;
        }
        points.qx = qx;
        points.qy = qy;
    }
    return tj_field_evaluate(expression->field, &points, values, error);
}

tj_status tj_expression_at(const tj_expression *expression, const tj_sample *samples,
                           const tj_point *normals, size_t count, double *values, tj_error *error)
{
    const bool recover = tj_field_uses_gradient(expression->field);
    tj_recovery recovery = {0};
    tj_sample_room room;
    tj_points points;
    double nx[TJ_BATCH], ny[TJ_BATCH];
    for (size_t first = 0; first < count; first += points.count) {
        points = tj_leading_points(expression->solution, &samples[first], count - first, &room);
        points.nx = normals ? nx : NULL;
        points.ny = normals ? ny : NULL;
        for (size_t k = 0; k < points.count; k++) {
            tj_sample better = samples[first + k];
            if (recover)
                tj_recover_gradient_with(expression->solution, &recovery, &better);
            room.jets.dx[k] = better.dx;
            room.jets.dy[k] = better.dy;
            nx[k] = normals ? normals[first + k].x : 0;
            ny[k] = normals ? normals[first + k].y : 0;
            values[first + k] = NAN;
        }
        if (samples[first].material != TJ_ANY)
            TJ_TRY(tj_expression_evaluate(expression, samples[first].material, points,
                                          &values[first], error));
    }
    return TJ_OK;
}

tj_status tj_expression_refuse(const tj_expression *expression, double value, tj_point at,
                               tj_error *error)
{
    const char *origin = tj_field_origin(expression->field);
    return tj_fail(error, TJ_ERROR_FIELD, "the expression%s%s is %s at (%g, %g)",
                   origin ? " of " : "", origin ? origin : "",
                   isnan(value) ? "not a number" : "infinite", at.x, at.y);
}
