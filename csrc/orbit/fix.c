#include "orbit/fix.h"

#include "environment/earth.h"
#include "math/screen.h"

#define EARTH_RATE REAL(7.292115e-5)
#define GEOSTATIONARY_RADIUS REAL(42164e3)
#define GEOSTATIONARY_BOX REAL(1e5)

#define USUAL_SIGMA REAL(10)
#define LARGEST_FIX_SIGMA REAL(1e6)

/* 1/s: the velocity's sigma for each metre of the position's. */
#define VELOCITY_PER_POSITION REAL(0.01)

/* rad: the rounding of the Earth's rotation in float32. */
#define ROTATION_SIGMA REAL(5e-7)

/* The one place where an Earth-fixed position may stay the same. */
static bool is_geostationary(attiq_vec3 position)
{
    const attiq_real height = real_sqrt(vec3_square(position)) - GEOSTATIONARY_RADIUS;
    return (real_abs(height) < GEOSTATIONARY_BOX) && (real_abs(position.z) < GEOSTATIONARY_BOX);
}

static attiq_orbit_vector from_earth_fixed(attiq_time utc, attiq_orbit_vector fixed)
{
    const attiq_quat earth = attiq_earth_attitude(utc);
    const attiq_vec3 east = {-fixed.position.y, fixed.position.x, REAL(0)};
    const attiq_vec3 position =
        vec3_add_scaled(fixed.position, east, EARTH_RATE * seconds_into_tick(utc));
    const attiq_vec3 velocity = vec3_add_scaled(fixed.velocity, east, EARTH_RATE);
    return (attiq_orbit_vector){vec3_flush(quat_rotate(earth, position)),
                                vec3_flush(quat_rotate(earth, velocity))};
}

static orbit_variances stated_variances(attiq_real given, attiq_vec3 position)
{
    const attiq_real sigma = (given > REAL(0)) ? given : USUAL_SIGMA;
    const attiq_real variance =
        (sigma * sigma) + ((ROTATION_SIGMA * ROTATION_SIGMA) * vec3_square(position));
    return (orbit_variances){variance, (VELOCITY_PER_POSITION * VELOCITY_PER_POSITION) * variance};
}

attiq_status attiq_read_fix(const attiq_fix *given, attiq_vec3 *last_position, inertial_fix *fix)
{
    const attiq_real sigma = real_flush(real_screened(given->sigma));
    const attiq_orbit_vector raw = {vec3_flush(vec3_screened(given->position)),
                                    given->has_velocity ? vec3_flush(vec3_screened(given->velocity))
                                                        : vec3_all(REAL(0))};
    if (!is_near_earth(raw.position) || !real_within(sigma, REAL(0), LARGEST_FIX_SIGMA) ||
        !real_within(vec3_square(raw.velocity), REAL(0), REAL(1e12))) {
        return ATTIQ_BAD_VALUE;
    }
    if ((vec3_square(vec3_subtract(raw.position, *last_position)) <= REAL(0)) &&
        !(given->is_earth_fixed && is_geostationary(raw.position))) {
        return ATTIQ_FROZEN;
    }
    *last_position = raw.position;
    fix->utc = given->utc;
    fix->measured = given->is_earth_fixed ? from_earth_fixed(given->utc, raw) : raw;
    fix->stated = stated_variances(sigma, raw.position);
    fix->has_velocity = given->has_velocity;
    const bool is_possible = given->has_velocity ? attiq_could_orbit(&fix->measured, REAL(0))
                                                 : is_aloft(fix->measured.position);
    return is_possible ? ATTIQ_OK : ATTIQ_OUTLIER;
}
