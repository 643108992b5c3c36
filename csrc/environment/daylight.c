#include "environment/daylight.h"

#include "environment/sun.h"
#include "math/screen.h"
#include "math/trig.h"
#include "math/vector.h"

#if ATTIQ_WITH_PHOTODIODES
#define MEAN_RADIUS REAL(6.371e6)

/* m either side of the ground at which a ray may pass in twilight, and the Sun's radius in rad. */
#define TWILIGHT_HEIGHT REAL(6e4)
#define SUN_RADIUS REAL(4.7e-3)

/* For an unknown position. */
#define USUAL_LIMB REAL(0.92)
#define USUAL_LIT REAL(0.6)

static time_of_day time_at(attiq_vec3 place, attiq_vec3 sun)
{
    const attiq_real ray = real_sqrt(real_flush(vec3_square(vec3_cross(place, sun))));
    const attiq_real along = vec3_dot(place, sun);
    const attiq_real band = TWILIGHT_HEIGHT - (SUN_RADIUS * along);
    if ((along >= REAL(0)) || (ray > (MEAN_RADIUS + band))) {
        return DAY;
    }
    return (ray > (MEAN_RADIUS - band)) ? TWILIGHT : NIGHT;
}

static void set_limb(daylight *sky, attiq_real limb)
{
    const attiq_real across = real_sqrt(REAL(1) - (limb * limb));
    const attiq_real exact = (attiq_atan2(limb, across) - (limb * across)) / REAL_PI;
    sky->limb = limb;
    sky->beside = exact - ((REAL(0.25) * limb) * (limb * limb));
}

attiq_status attiq_find_daylight(attiq_time utc, attiq_vec3 position, daylight *sky)
{
    const attiq_vec3 place = vec3_flush(vec3_screened(position));
    const attiq_real radius = real_sqrt(vec3_square(place));
    if (radius <= REAL(0)) {
        sky->time = DAY;
        sky->sun = attiq_geocentric_sun(utc);
        sky->down = place;
        sky->lit = USUAL_LIT;
        set_limb(sky, USUAL_LIMB);
        return ATTIQ_OK;
    }
    attiq_sunlight light;
    const attiq_status status = attiq_find_sunlight(utc, place, &light);
    if (status == ATTIQ_OK) {
        sky->time = time_at(place, light.direction);
        sky->sun = light.direction;
        sky->down = vec3_flush(vec3_scale(place, REAL(-1) / radius));
        set_limb(sky, real_min(MEAN_RADIUS / radius, REAL(1)));
        /* Most of the light comes from the inner half of the ground in view. */
        const attiq_real ground = REAL(0.5) * real_sqrt(REAL(1.001) - (sky->limb * sky->limb));
        sky->lit = rounded_ramp(-vec3_dot(sky->down, sky->sun), ground).value;
    }
    return status;
}

/* Exact while the face sees all of the Earth or none, or is toward the horizon. */
sloped attiq_view_factor(const daylight *sky, attiq_real cosine)
{
    const attiq_real whole = sky->limb * sky->limb;
    const sloped ramp = rounded_ramp(cosine, sky->limb);
    const attiq_real beside = (real_abs(cosine) < sky->limb) ? (sky->beside / whole) : REAL(0);
    return (sloped){(whole * ramp.value) + (beside * (whole - (cosine * cosine))),
                    (whole * ramp.slope) - (beside * (cosine + cosine))};
}
#endif
