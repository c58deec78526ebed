/* The exact solutions around a corner, where straight legs part sectors of constant beta.
 *
 * A linear map makes a sector's beta a scalar b. With z the image of a point as a complex number, a
 * solution there is u + i v / b = C z^exponent, where v is the stream function. Both u and v are
 * continuous across a leg. So each sector passes (u, v) on from one leg to the next by a 2 by 2
 * matrix, and the exponents are those for which the conditions at the first and last legs hold. */
#ifndef TJ_ELEMENT_SINGULAR_H
#define TJ_ELEMENT_SINGULAR_H

#include "base/quad.h"
#include "shape/plane.h"

enum { TJ_MOST_MODES = 3 };

/* Legs coincide if the sine of the angle between them is no more than this. */
#define TJ_SAME_DIRECTION 1e-12

/* What holds at the first or last leg, as the corner is approached. */
typedef enum {
    TJ_LEG_JOINED,    /* the sectors go all the way round */
    TJ_LEG_INSULATED, /* v = 0; a given flux, a transfer and a resistance all come to that */
    TJ_LEG_FIXED      /* u = 0 */
} tj_leg_kind;

typedef struct {
    /* Given: */
    tj_point first, last; /* unit vectors along its legs, anticlockwise */
    double xx, yy, xy;    /* beta */

    /* Found: */
    tj_point map[2]; /* the images of the axes; the bisector goes to the positive real axis */
    double angle;    /* between the legs' images */
    double stretch;  /* the logarithm of the last image's length; the first has length 1 */
    double b;
    tj_point amplitude[TJ_MOST_MODES]; /* C */
} tj_sector;

/* An offset under the map that makes the sector's beta a scalar. */
static inline tj_point tj_sector_image(const tj_sector *sector, tj_point offset)
{
    return tj_along(tj_along((tj_point){0}, sector->map[0], offset.x), sector->map[1], offset.y);
}

typedef struct {
    tj_sector *sectors; /* anticlockwise */
    int sector_count;
    tj_leg_kind first, last;

    double least; /* the least positive exponent, or its real part */
    int mode_count;
    double exponents[TJ_MOST_MODES];
} tj_wedge_modes;

/* Finds the least exponent. If that is below `wanted`, it also finds the modes that polynomials
 * follow badly, each scaled to about 1 at unit distance. */
void tj_find_modes(tj_wedge_modes *wedge, double wanted);

/* The angle of an offset from a sector's bisector, as a share of that of its legs. */
double tj_sector_bearing(const tj_sector *sector, tj_point offset);

/* Points of one sector. They come many at a time, since the elementary functions are several times
 * cheaper in rows. */
enum { TJ_MODE_POINTS = 64 };

typedef struct {
    const tj_sector *sector;
    double bearing; /* of a point near by; at the tip of a line, it tells which side is meant */
    tj_point directions[2]; /* in which to differentiate */
    int count;
    tj_point offsets[TJ_MODE_POINTS]; /* from the corner; none is zero */
    double beyond[TJ_MODE_POINTS];    /* as in tj_spot */
} tj_mode_points;

/* The values of several functions at one point, one in each lane, and their two derivatives. */
typedef struct {
    tj_loose_quad value, along[2];
} tj_mode_jets;

/* The modes at each point. The lanes after the last mode are zero. */
void tj_modes_at(const tj_wedge_modes *wedge, const tj_mode_points *points, tj_mode_jets *jets);

#endif
