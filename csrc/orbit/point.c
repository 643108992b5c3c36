#include "orbit/point.h"

#include "math/factor_update.h"

void attiq_point_start(attiq_orbit_point *point, attiq_time utc, const attiq_orbit_vector *mean,
                       orbit_variances each)
{
    *point = (attiq_orbit_point){utc, *mean, {REAL(0)}, {REAL(0)}};
    vec3_into(&point->d[FIRST_POSITION], vec3_all(each.position));
    vec3_into(&point->d[FIRST_VELOCITY], vec3_all(each.velocity));
}

/* Column j of U. */
INLINED attiq_orbit_vector deviation_of(const attiq_orbit_point *point, uint32_t j)
{
    attiq_real column[POINT_STATES];
    UNROLLED
    for (uint32_t i = 0U; i < POINT_STATES; i++) {
        column[i] = (i < j) ? point->u[factor_start_of(j) + i] : REAL(0);
    }
    column[j] = REAL(1);
    return (attiq_orbit_vector){vec3_from(&column[FIRST_POSITION]),
                                vec3_from(&column[FIRST_VELOCITY])};
}

orbit_variances attiq_point_variances(const attiq_orbit_point *point, attiq_real ahead)
{
    orbit_variances sum = {REAL(0), REAL(0)};
    UNROLLED
    for (uint32_t j = 0U; j < POINT_STATES; j++) {
        const attiq_orbit_vector deviation = deviation_of(point, j);
        const attiq_vec3 moved = vec3_add_scaled(deviation.position, deviation.velocity, ahead);
        sum.position += point->d[j] * vec3_square(moved);
        sum.velocity += point->d[j] * vec3_square(deviation.velocity);
    }
    return sum;
}

/* The step's own noise: the white acceleration, and rounding in float32. */
static void start_with_noise(attiq_orbit_point *point, attiq_time utc, const flight_step *step,
                             attiq_real density)
{
    const attiq_real rounding = REAL(3.6e-15);
    const attiq_real time = step->duration;
    const attiq_real walk = density * real_abs(time);
    const orbit_variances each = {((walk * (time * time)) / REAL(12)) +
                                      (rounding * vec3_square(step->end.position)),
                                  walk + (rounding * (vec3_square(step->end.velocity) + REAL(1)))};
    attiq_point_start(point, utc, &step->end, each);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        point->u[factor_start_of(FIRST_VELOCITY + axis) + axis] = REAL(0.5) * time;
    }
}

void attiq_point_advance(const attiq_orbit_point *from, attiq_vec3 pole, attiq_time utc,
                         attiq_real density, attiq_orbit_point *to)
{
    flight_step step;
    attiq_fly(pole, &from->mean, real_seconds(time_between(from->utc, utc)), &step);
    start_with_noise(to, utc, &step, density);
    for (uint32_t j = 0U; j < POINT_STATES; j++) {
        const attiq_orbit_vector before = deviation_of(from, j);
        const attiq_orbit_vector after = attiq_fly_deviation(&step, &before);
        attiq_real column[POINT_STATES];
        vec3_into(&column[FIRST_POSITION], after.position);
        vec3_into(&column[FIRST_VELOCITY], after.velocity);
        factor_add_short(to->d, to->u, column, POINT_STATES, from->d[j]);
    }
}

void attiq_point_measure(attiq_orbit_point *point, uint32_t first, attiq_vec3 innovation,
                         attiq_real variance)
{
    const ud_factor factor = {point->d, point->u, POINT_STATES};
    attiq_real parts[MAX_ROWS];
    vec3_into(parts, innovation);
    linear_row row[MAX_ROWS];
    for (uint32_t axis = 0U; axis < MAX_ROWS; axis++) {
        state_clear(&row[axis].h, POINT_STATES);
        row[axis].h.at[first + axis] = REAL(1);
        row[axis].innovation = parts[axis];
        row[axis].variance = variance;
    }
    state_vector error;
    factor_measure(&factor, row, MAX_ROWS, POINT_STATES, &error);
    attiq_orbit_vector *const mean = &point->mean;
    mean->position = vec3_flush(vec3_add(mean->position, vec3_from(&error.at[FIRST_POSITION])));
    mean->velocity = vec3_flush(vec3_add(mean->velocity, vec3_from(&error.at[FIRST_VELOCITY])));
}
