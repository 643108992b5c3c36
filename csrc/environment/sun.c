/* The Sun and the Earth's shadow.
 *
 * The Earth's orbit is Standish's mean one for 1800 to 2050, with the four largest perturbations
 * of VSOP87 (Bretagnon and Francou, 1988). */
#include "environment/sun.h"

#include "environment/calendar.h"
#include "environment/earth.h"
#include "math/screen.h"
#include "math/trig.h"

#define ASTRONOMICAL_UNIT REAL(1.495978707e11)
#define SUN_ANGULAR_DIAMETER REAL(9.301e-3)
#define EQUATORIAL_RADIUS REAL(6378137)
#define EQUATORIAL_OVER_POLAR REAL(1.003364)
#define PERTURBATIONS 4U

/* Aberration, and the Sun's motion in the 69 s by which dynamical time leads UTC. */
#define APPARENT_LAG REAL(8.56e-5)

static attiq_real perturbation_of_longitude(attiq_time utc)
{
    static const struct {
        cycle argument;
        attiq_real amplitude;
    } terms[PERTURBATIONS] = {
        {CYCLE(157.225, 0.902518), REAL(3.497e-5)},  /* Jupiter */
        {CYCLE(207.852, 12.190749), REAL(3.136e-5)}, /* the Moon */
        {CYCLE(253.139, 1.233043), REAL(2.676e-5)},  /* Venus */
        {CYCLE(351.521, 0.616521), REAL(2.343e-5)},  /* Venus */
    };
    attiq_real sum = REAL(0);
    UNROLLED
    for (uint32_t i = 0U; i < PERTURBATIONS; i++) {
        sum += terms[i].amplitude * attiq_sin_cos(cycle_angle(&terms[i].argument, utc)).cos;
    }
    return sum;
}

/* In metres from the Earth's centre. */
static attiq_vec3 apparent_sun(attiq_time utc)
{
    static const cycle mean_longitude = CYCLE(280.46457166, 0.985609101980);
    static const cycle mean_anomaly = CYCLE(357.52688973, 0.985600251230);
    const attiq_real t = julian_centuries(utc);
    const attiq_real e = REAL(0.01671123) - (REAL(4.392e-5) * t);
    const sin_cos anomaly = attiq_sin_cos(cycle_angle(&mean_anomaly, utc));

    /* The equation of the centre, to the third power of the eccentricity. */
    const attiq_real x = e * anomaly.cos;
    const attiq_real centre = (e * anomaly.sin) * ((REAL(2) - (REAL(4.0 / 3.0) * (e * e))) +
                                                   (x * (REAL(2.5) + (REAL(13.0 / 3.0) * x))));
    const attiq_real departure = (centre + perturbation_of_longitude(utc)) - APPARENT_LAG;
    const sin_cos longitude = attiq_sin_cos(cycle_angle(&mean_longitude, utc) + departure);

    const sin_cos obliquity = {REAL(0.39777697) - (REAL(2.0732e-4) * t),
                               REAL(0.91748214) + (REAL(8.988e-5) * t)};
    const attiq_vec3 direction = {longitude.cos, longitude.sin * obliquity.cos,
                                  longitude.sin * obliquity.sin};
    return vec3_scale(direction, ASTRONOMICAL_UNIT * (REAL(1) - x));
}

attiq_vec3 attiq_geocentric_sun(attiq_time utc)
{
    return vec3_flush(vec3_unit(apparent_sun(utc)));
}

attiq_real attiq_sun_dimming(attiq_time utc)
{
    return vec3_square(apparent_sun(utc)) / (ASTRONOMICAL_UNIT * ASTRONOMICAL_UNIT);
}

/* In which the Earth is a sphere. */
static attiq_vec3 stretched(attiq_vec3 v)
{
    return (attiq_vec3){v.x, v.y, v.z * EQUATORIAL_OVER_POLAR};
}

static attiq_real lit_fraction(attiq_vec3 position, attiq_vec3 to_sun)
{
    const attiq_vec3 place = stretched(position);
    const attiq_vec3 ray = vec3_unit(stretched(to_sun));
    const attiq_real along = vec3_dot(place, ray);
    if (along >= REAL(0)) {
        return REAL(1);
    }
    const attiq_real square = vec3_square(place);
    const attiq_real across = real_sqrt(real_flush(vec3_square(vec3_cross(place, ray))));
    const attiq_real to_limb =
        real_sqrt(real_max(square - (EQUATORIAL_RADIUS * EQUATORIAL_RADIUS), REAL(0)));
    /* The sine of the angle from the limb up to the Sun's centre. */
    const attiq_real height = ((across * to_limb) + (along * EQUATORIAL_RADIUS)) / square;
    return real_min(real_max(REAL(0.5) + (height / SUN_ANGULAR_DIAMETER), REAL(0)), REAL(1));
}

attiq_status attiq_find_sunlight(attiq_time utc, attiq_vec3 position, attiq_sunlight *result)
{
    const attiq_vec3 place = vec3_flush(vec3_screened(position));
    if (!is_near_earth(place)) {
        return ATTIQ_BAD_VALUE;
    }
    result->direction = vec3_flush(vec3_unit(vec3_subtract(apparent_sun(utc), place)));
    result->fraction = lit_fraction(place, result->direction);
    return ATTIQ_OK;
}
