/* The integrator is Nyström's of the fourth order, which takes three accelerations. */
#include "orbit/gravity.h"

#define EARTH_J2 REAL(1.08262668e-3)

static attiq_vec3 gravity_and_tide(attiq_vec3 pole, attiq_vec3 position, tide *local)
{
    const attiq_real inverse = REAL(1) / real_sqrt(vec3_square(position));
    const attiq_vec3 up = vec3_flush(vec3_scale(position, inverse));
    const attiq_real central = (EARTH_GM * inverse) * inverse;
    const attiq_real ratio = EARTH_RADIUS * inverse;
    const attiq_real bulge = (REAL(1.5) * EARTH_J2) * (ratio * ratio);
    const attiq_real sine = real_flush(vec3_dot(up, pole));
    const attiq_real down = central * (REAL(1) + (bulge * (REAL(1) - (REAL(5) * (sine * sine)))));
    const attiq_real south = (central * bulge) * (REAL(2) * sine);
    local->up = up;
    local->stiffness = (down + (south * sine)) * inverse;
    return vec3_add_scaled(vec3_scale(up, -down), pole, -south);
}

attiq_vec3 attiq_gravity_at(attiq_vec3 pole, attiq_vec3 position)
{
    tide unused;
    return gravity_and_tide(pole, position, &unused);
}

static attiq_vec3 tidal_acceleration(const tide *local, attiq_vec3 offset)
{
    const attiq_vec3 stretch = vec3_scale(local->up, REAL(3) * vec3_dot(local->up, offset));
    return vec3_scale(vec3_subtract(stretch, offset), local->stiffness);
}

INLINED attiq_vec3 coasted(const attiq_orbit_vector *from, attiq_vec3 acceleration, attiq_real time)
{
    const attiq_vec3 mean_velocity =
        vec3_add_scaled(vec3_load(&from->velocity), acceleration, REAL(0.5) * time);
    return vec3_add_scaled(vec3_load(&from->position), mean_velocity, time);
}

INLINED attiq_orbit_vector stepped(const attiq_orbit_vector *from, attiq_vec3 first,
                                   attiq_vec3 middle, attiq_vec3 last, attiq_real time)
{
    const attiq_vec3 early = vec3_add_scaled(first, middle, REAL(2));
    const attiq_vec3 whole = vec3_add(early, vec3_add_scaled(last, middle, REAL(2)));
    return (attiq_orbit_vector){
        vec3_flush(coasted(from, vec3_scale(early, REAL(1.0 / 3.0)), time)),
        vec3_flush(vec3_add_scaled(vec3_load(&from->velocity), whole, time / REAL(6)))};
}

void attiq_fly(attiq_vec3 pole, const attiq_orbit_vector *from, attiq_real duration,
               flight_step *step)
{
    const attiq_vec3 first = gravity_and_tide(pole, from->position, &step->tides[0]);
    const attiq_vec3 middle =
        gravity_and_tide(pole, coasted(from, first, REAL(0.5) * duration), &step->tides[1]);
    const attiq_vec3 last =
        gravity_and_tide(pole, coasted(from, middle, duration), &step->tides[2]);
    step->end = stepped(from, first, middle, last, duration);
    step->duration = duration;
}

attiq_orbit_vector attiq_fly_deviation(const flight_step *step, const attiq_orbit_vector *from)
{
    const attiq_real duration = step->duration;
    const attiq_vec3 first = tidal_acceleration(&step->tides[0], from->position);
    const attiq_vec3 middle =
        tidal_acceleration(&step->tides[1], coasted(from, first, REAL(0.5) * duration));
    const attiq_vec3 last = tidal_acceleration(&step->tides[2], coasted(from, middle, duration));
    return stepped(from, first, middle, last, duration);
}

/* The limits are wide, so that a circle flown with a made-up period still passes. */
bool attiq_could_orbit(const attiq_orbit_vector *state, attiq_real margin)
{
    const attiq_real radius = real_sqrt(vec3_square(state->position));
    const attiq_real escape = escape_speed(state->position);
    const attiq_real grazing = escape * real_sqrt(EARTH_RADIUS / (radius + EARTH_RADIUS));
    const attiq_vec3 up = vec3_scale(state->position, REAL(1) / radius);
    const attiq_real level = real_sqrt(real_flush(vec3_square(vec3_cross(up, state->velocity))));
    const attiq_real speed = real_sqrt(vec3_square(state->velocity));
    return is_aloft(state->position) && ((level + margin) >= (REAL(0.75) * grazing)) &&
           ((speed - margin) <= (REAL(1.1) * escape));
}
