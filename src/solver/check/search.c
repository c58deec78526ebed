/* The search of one cell, triangle or facet for a feature between its quadrature points.
 *
 * A bilinear function is fitted to the field at those points. If the bounds on the field's slopes
 * allow much more than the points show, the site is quartered. Then the box whose bounds reach
 * furthest from the fit is quartered, again and again. Bounds may be far too wide, so they only
 * lead the way: what counts is a value that is actually found. */
#include <string.h>

#include "field/level_set.h"
#include "solver/check/unseen.h"

/* A smooth field strays from the fit by less than this many times what the points show. */
static const double SMOOTH_STRAYING = 2;

/* Its slopes, over the width of the site, differ by about 20 times that. Bounds are often a few
 * times too wide. */
static const double SMOOTH_BENDING = 100;

/* The share of the field that rounding may account for. */
static const double ROUNDING = 1e-10;

/* The unit square without its border, on which bounds would hold the next pixel's value. */
static const tj_box INSIDE = {1e-7, 1 - 1e-7, 1e-7, 1 - 1e-7};

/* Stretches along the box, in which a field without bounds is sampled. */
enum { STRETCHES = 128 };

/* The narrowest box, as a share of the site, and the factor within which two reach equally far. */
static const double NARROWEST = 1e-6, ALIKE = 0.9;

enum { MOST_QUARTERINGS = 200, POINTS_IN_QUARTER = 4, MOST_POINTS = TJ_MOST_GAUSS * TJ_MOST_GAUSS };

/* The field in a box of the site's unit square. */
typedef struct {
    tj_box box;
    int count;
    tj_point at[MOST_POINTS];
    double values[MOST_POINTS];
    double fit[4]; /* the factors of 1, s, t and s t, where those run from -1 to 1 in the box */
    double size,
        straying; /* the mean size of the values, and their greatest distance from the fit */
    tj_interval range;
    double bending; /* how far the bounds let the field stray from a plane */
} survey;

static tj_point place_of(const tj_site *site, tj_point st, tj_point *normal)
{
    const tj_point *c = site->corners;
    tj_point tangent = {0, 1};
    const tj_point unit =
        site->half ? tj_half_at(site->space->interface, site->half, st.x, &tangent)
                   : tj_between(tj_between(c[0], c[1], st.x), tj_between(c[2], c[3], st.x), st.y);
    if (normal)
        *normal = site->half ? tj_right_normal(tangent) : (tj_point){0};
    return tj_grid_point(site->space->grid, site->cell, unit);
}

static tj_point corner_of(const tj_box *box, int k)
{
    return (tj_point){k % 2 ? box->x1 : box->x0, k / 2 ? box->y1 : box->y0};
}

static double width_of(const tj_box *box)
{
    return box->x1 - box->x0;
}

static tj_point centred(const tj_box *box, tj_point st)
{
    return (tj_point){2 * (st.x - box->x0) / (box->x1 - box->x0) - 1,
                      2 * (st.y - box->y0) / (box->y1 - box->y0) - 1};
}

static double fit_at(const survey *s, tj_point st)
{
    const tj_point p = centred(&s->box, st);
    return s->fit[0] + s->fit[1] * p.x + (s->fit[2] + s->fit[3] * p.x) * p.y;
}

static tj_box hull_of(const tj_site *site, const tj_box *box)
{
    tj_box hull = TJ_NOWHERE;
    tj_point mean = {0};
    for (int k = 0; k < 4; k++) {
        const tj_point corner = place_of(site, corner_of(box, k), NULL);
        hull = tj_box_hull(hull, tj_box_around(corner, corner));
        mean = tj_along(mean, corner, 0.25);
    }
    if (site->half && tj_half_is_curved(site->space->interface, site->half)) {
        const double bulge = 2 * tj_distance(mean, place_of(site, tj_box_middle(box), NULL));
        hull = tj_box_widen(hull, bulge, bulge);
    }
    return hull;
}

tj_box tj_site_hull(const tj_site *site)
{
    return hull_of(site, &INSIDE);
}

static void find_bounds(const tj_site *site, const tj_field *field, survey *s)
{
    const tj_box hull = hull_of(site, &s->box);
    tj_interval slopes[2];
    s->range = tj_field_bounds(field, &hull, slopes);
    const double sides[2] = {hull.x1 - hull.x0, hull.y1 - hull.y0};
    s->bending = 0;
    for (int k = 0; k < 2 && s->range.lo < s->range.hi; k++)
        s->bending += sides[k] > 0 ? sides[k] * (slopes[k].hi - slopes[k].lo) : 0;
}

/* All but the bounds. False if the field has no finite value at one of the points. */
static bool make_survey(const tj_site *site, tj_field *field, const tj_line_rule *rule, tj_box box,
                        survey *s)
{
    double x[MOST_POINTS], y[MOST_POINTS], nx[MOST_POINTS], ny[MOST_POINTS], weights[MOST_POINTS];
    s->box = box;
    const int count = s->count = rule->count * (site->half ? 1 : rule->count);
    for (int k = 0; k < count; k++) {
        const int i = k % rule->count, j = k / rule->count;
        s->at[k] = (tj_point){box.x0 + rule->at[i] * (box.x1 - box.x0),
                              box.y0 + (site->half ? 0.5 : rule->at[j]) * (box.y1 - box.y0)};
        weights[k] = rule->weight[i] * (site->half ? 1 : rule->weight[j]);
        tj_point normal;
        const tj_point place = place_of(site, s->at[k], &normal);
        x[k] = place.x;
        y[k] = place.y;
        nx[k] = normal.x;
        ny[k] = normal.y;
    }
    const tj_points points = {
        .count = (size_t)count, .x = x, .y = y, .nx = nx, .ny = ny, .t = site->t};
    if (tj_field_evaluate(field, &points, s->values, NULL) != TJ_OK)
        return false;
    s->size = s->straying = s->fit[0] = s->fit[1] = s->fit[2] = s->fit[3] = 0;
    for (int k = 0; k < count; k++) {
        const tj_point p = centred(&box, s->at[k]);
        const double legendre[4] = {1, 3 * p.x, 3 * p.y, 9 * p.x * p.y};
        for (int term = 0; term < 4; term++)
            s->fit[term] += weights[k] * s->values[k] * legendre[term];
        s->size += weights[k] * fabs(s->values[k]);
    }
    for (int k = 0; k < count; k++)
        s->straying = fmax(s->straying, fabs(s->values[k] - fit_at(s, s->at[k])));
    return isfinite(s->size);
}

static bool is_smooth(const survey *s)
{
    return s->bending <= SMOOTH_BENDING * (s->straying + fabs(s->fit[3])) + ROUNDING * s->size;
}

/* How far a value lies from the fit. A dip in a ratio counts as the peak of its reciprocal. */
static double height_of(const tj_site *site, double value, double fit)
{
    const bool dip = site->is_ratio && value < fit && fit > 0;
    return fabs(value - fit) * (dip ? fit / fmax(value, ROUNDING * fit) : 1);
}

/* The greatest height that the bounds of a box allow. */
static double reach_of(const tj_site *site, const survey *whole, const survey *s)
{
    double reach = 0;
    for (int k = 0; k < 4; k++) {
        const tj_point corner = corner_of(&s->box, k);
        const double fit = fit_at(whole, corner), own = fit_at(s, corner);
        reach = fmax(reach, height_of(site, fmin(s->range.hi, own + s->bending), fit));
        reach = fmax(reach, height_of(site, fmax(s->range.lo, own - s->bending), fit));
    }
    return reach;
}

/* Notes the values of a quarter that are higher than `least`, and returns the greatest height. */
static double note_values(const tj_site *site, const survey *whole, const survey *quarter,
                          double least, tj_searched *result)
{
    const double width = width_of(&quarter->box);
    double highest = 0;
    for (int k = 0; k < quarter->count; k++) {
        const double value = quarter->values[k], fit = fit_at(whole, quarter->at[k]);
        const double height = height_of(site, value, fit);
        if (height <= least)
            continue;
        highest = fmax(highest, height);
        if (height * width > fabs(result->missed))
            result->missed = copysign(height * width, value - fit);
    }
    return highest;
}

typedef struct {
    tj_box box;
    double reach;
} lead;

/* Takes out a lead that reaches about as far as any. A thin line is found by taking the narrowest,
 * and a false lead is escaped by taking the earliest, so the search takes the two by turns. */
static lead take_best(lead *leads, int *count, bool narrowest)
{
    double furthest = 0;
    for (int k = 0; k < *count; k++)
        furthest = fmax(furthest, leads[k].reach);
    int best = 0;
    while (leads[best].reach < ALIKE * furthest)
        best++;
    for (int k = best + 1; narrowest && k < *count; k++)
        if (leads[k].reach >= ALIKE * furthest &&
            width_of(&leads[k].box) <= width_of(&leads[best].box))
            best = k;
    const lead taken = leads[best];
    memmove(&leads[best], &leads[best + 1], (size_t)(--*count - best) * sizeof *leads);
    return taken;
}

static bool may_matter(const tj_site *site, const survey *whole, lead own)
{
    const double width = width_of(&own.box);
    return width > NARROWEST &&
           own.reach * width > site->negligible * (site->unit > 0 ? site->unit : whole->size);
}

static void descend(const tj_site *site, tj_field *field, survey *whole, double least,
                    tj_searched *result)
{
    const tj_line_rule *finer = &site->space->reference->gauss[POINTS_IN_QUARTER];
    survey quarter;
    lead leads[3 * MOST_QUARTERINGS + 1];
    find_bounds(site, field, whole);
    leads[0] = (lead){whole->box, reach_of(site, whole, whole)};
    double highest = 0;
    int count = !is_smooth(whole) && may_matter(site, whole, leads[0]);
    for (int done = 0; done < MOST_QUARTERINGS && count > 0; done++) {
        const lead parent = take_best(leads, &count, done % 2);
        if (parent.reach <= fmax(least, 2 * highest))
            return;
        for (int k = 0; k < (site->half ? 2 : 4); k++) {
            const tj_box own = tj_box_around(tj_box_middle(&parent.box), corner_of(&parent.box, k));
            if (!make_survey(site, field, finer, own, &quarter))
                continue;
            find_bounds(site, field, &quarter);
            highest = fmax(highest, note_values(site, whole, &quarter, least, result));
            leads[count] = (lead){own, reach_of(site, whole, &quarter)};
            count += !is_smooth(&quarter) && may_matter(site, whole, leads[count]);
        }
    }
}

/* Without bounds to lead the way, a half is sampled evenly. */
static void scan(const tj_site *site, tj_field *field, const survey *whole, double least,
                 tj_searched *result)
{
    const tj_box *box = &site->space->grid->mesh->box;
    const double length = tj_magnitude(tj_half_chord(site->space->interface, site->half));
    const int count = (int)(STRETCHES * length / fmax(box->x1 - box->x0, box->y1 - box->y0));
    for (int k = 0; k < count; k++) {
        survey stretch;
        if (make_survey(site, field, &site->space->reference->gauss[POINTS_IN_QUARTER],
                        (tj_box){(double)k / count, (k + 1.0) / count, 0, 1}, &stretch))
            note_values(site, whole, &stretch, least, result);
    }
}

/* Whether the field is infinite somewhere on the site or its border, as 1/r is on an axis. A pole
 * has no width of its own, so the points see its flank on every mesh, and the orders then differ.
 */
static bool has_pole(const tj_site *site, const tj_field *field)
{
    tj_box box = {0, 1, 0, 1};
    for (int k = 0; k < 4 && width_of(&box) > NARROWEST;) {
        const tj_box own = tj_box_around(tj_box_middle(&box), corner_of(&box, k++));
        const tj_box hull = hull_of(site, &own);
        const tj_interval range = tj_field_bounds(field, &hull, NULL);
        if (!isfinite(range.hi - range.lo)) {
            box = own;
            k = 0;
        }
    }
    return width_of(&box) <= NARROWEST;
}

tj_searched tj_search_site(const tj_site *site, tj_field *field, const tj_line_rule *rule)
{
    survey whole;
    if (!make_survey(site, field, rule, INSIDE, &whole))
        return (tj_searched){0};
    tj_searched result = {whole.fit[0], whole.size};
    const double least = SMOOTH_STRAYING * whole.straying + ROUNDING * whole.size;
    if (!tj_field_has_bounds(field))
        scan(site, field, &whole, least, &result);
    else
        descend(site, field, &whole, least, &result);
    if (result.missed != 0 && tj_field_has_bounds(field) && has_pole(site, field))
        result.missed = 0;
    return result;
}

double tj_mean_on_site(const tj_site *site, tj_field *field, const tj_line_rule *rule)
{
    survey whole;
    return make_survey(site, field, rule, INSIDE, &whole) ? whole.fit[0] : NAN;
}
