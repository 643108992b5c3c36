/* Free flight about an oblate Earth. */
#ifndef ATTIQ_ORBIT_GRAVITY_H
#define ATTIQ_ORBIT_GRAVITY_H

#include "attiq/orbit_state.h"
#include "math/vector.h"

#define EARTH_GM REAL(3.986004418e14)
#define EARTH_RADIUS REAL(6378137)

/* Nothing orbits below this: 80 km above the equator. */
#define LOWEST_RADIUS REAL(6458137)

/* m/s². Two-body motion, the crudest model of an orbit, is wrong by less. */
#define CRUDE_ACCELERATION REAL(0.03)

#define STAGES 3U

typedef struct {
    attiq_vec3 up;
    attiq_real stiffness; /* the downward acceleration over the radius */
} tide;

/* A step of the integrator, with what carries a small deviation along it. */
typedef struct {
    attiq_orbit_vector end;
    tide tides[STAGES];
    attiq_real duration;
} flight_step;

static inline attiq_real local_gravity(attiq_vec3 position)
{
    return EARTH_GM / vec3_square(position);
}

/* The time in which a circular orbit through that position turns by a radian. */
static inline attiq_real radian_time(attiq_vec3 position)
{
    return real_sqrt(real_sqrt(vec3_square(position)) / local_gravity(position));
}

static inline attiq_real escape_speed(attiq_vec3 position)
{
    return real_sqrt((REAL(2) * EARTH_GM) / real_sqrt(vec3_square(position)));
}

/* False also for NaN. */
static inline bool is_aloft(attiq_vec3 position)
{
    return real_within(vec3_square(position), LOWEST_RADIUS * LOWEST_RADIUS, REAL(1e9 * 1e9));
}

static inline attiq_orbit_vector orbit_vector_between(const attiq_orbit_vector *from,
                                                      const attiq_orbit_vector *to)
{
    return (attiq_orbit_vector){vec3_subtract(to->position, from->position),
                                vec3_subtract(to->velocity, from->velocity)};
}

#define attiq_gravity_at ATTIQ_NAME(gravity_at)
attiq_vec3 attiq_gravity_at(attiq_vec3 pole, attiq_vec3 position);

#define attiq_fly ATTIQ_NAME(fly)
void attiq_fly(attiq_vec3 pole, const attiq_orbit_vector *from, attiq_real duration,
               flight_step *step);

#define attiq_fly_deviation ATTIQ_NAME(fly_deviation)
attiq_orbit_vector attiq_fly_deviation(const flight_step *step, const attiq_orbit_vector *from);

/* Whether a velocity within `margin` of this one is near that of some orbit. */
#define attiq_could_orbit ATTIQ_NAME(could_orbit)
bool attiq_could_orbit(const attiq_orbit_vector *state, attiq_real margin);

#endif
