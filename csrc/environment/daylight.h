/* The light that reaches a flat face: the Sun's, and the Sun's again by way of the Earth. */
#ifndef ATTIQ_ENVIRONMENT_DAYLIGHT_H
#define ATTIQ_ENVIRONMENT_DAYLIGHT_H

#include "attiq/environment.h"
#include "math/scalar.h"

#if ATTIQ_WITH_PHOTODIODES
typedef enum {
    DAY = 0,
    TWILIGHT = 1, /* the air may dim the Sun, or bend its light into the shadow */
    NIGHT = 2
} time_of_day;

typedef struct {
    time_of_day time;
    attiq_vec3 sun;
    attiq_vec3 down;   /* toward the Earth's centre; zero if the position is unknown */
    attiq_real limb;   /* the sine of the Earth's angular radius */
    attiq_real beside; /* what the view factor's parabola lacks for a face toward the horizon */
    attiq_real lit;    /* about the cosine of the Sun's zenith angle on the ground in view */
} daylight;

/* A position of zero is an unknown one in low orbit. */
#define attiq_find_daylight ATTIQ_NAME(find_daylight)
attiq_status attiq_find_daylight(attiq_time utc, attiq_vec3 position, daylight *sky);

/* A quantity, and its derivative. */
typedef struct {
    attiq_real value;
    attiq_real slope;
} sloped;

/* The mean cosine over a disc of directions, with those behind the face counted as zero. `radius`
 * is the sine of the disc's. Between the two straight parts, a parabola stands in for it. */
static inline sloped rounded_ramp(attiq_real cosine, attiq_real radius)
{
    if (cosine >= radius) {
        return (sloped){cosine, REAL(1)};
    }
    const attiq_real risen = real_max(cosine + radius, REAL(0));
    const attiq_real slope = risen / (radius + radius);
    return (sloped){real_flush((REAL(0.5) * risen) * slope), slope};
}

/* The share of a face's view that the Earth fills, by the cosine of its angle from `down`. */
#define attiq_view_factor ATTIQ_NAME(view_factor)
sloped attiq_view_factor(const daylight *sky, attiq_real cosine);
#endif

#endif
