#include "flight.h"

#include <math.h>

flight random_flight(void)
{
    const attiq_quat attitude = random_attitude();
    const attiq_vec3 rate = random_vector(2 * DEGREE);
    return (flight){0, SECOND / 10, attitude, rate, random_vector(0.1 * DEGREE)};
}

attiq_vec3 fly(flight *truth, const attiq_gyro_settings *gyro)
{
    const double seconds = (double)truth->step / SECOND;
    truth->time = (attiq_time)((uint64_t)truth->time + (uint64_t)truth->step);
    truth->attitude = turned(truth->attitude, scaled(truth->rate, seconds));
    const attiq_vec3 noise = random_vector(gyro->noise.angle_random_walk.x / sqrt(seconds));
    return scaled(sum_of(sum_of(truth->rate, truth->bias), noise), gyro->increments ? seconds : 1);
}

attiq_mat3 typical_inertia(double scale)
{
    return (attiq_mat3){scaled(vector_of(0.09, 0.004, -0.002), scale),
                        scaled(vector_of(0.004, 0.125, 0.003), scale),
                        scaled(vector_of(-0.002, 0.003, 0.055), scale)};
}

attiq_vec3 position_of(const flight *truth)
{
    const double angle = 1e-12 * (double)truth->time;
    return vector_of(7e6 * cos(angle), 1e5, 7e6 * sin(angle));
}

attiq_vec3 sense_wheels(const flight *truth, const attiq_mat3 *inertia)
{
    return times(inertia, sum_of(scaled(truth->rate, -1), random_vector(1e-5)));
}

static attiq_quat attitude_before(const flight *truth, attiq_time delay)
{
    return turned(truth->attitude, scaled(truth->rate, -(double)delay / SECOND));
}

attiq_vector_sample sense_vector(const flight *truth, const attiq_settings *settings,
                                 uint32_t vector)
{
    const attiq_vector_settings *const own = &settings->vector[vector];
    const attiq_time utc = (attiq_time)((uint64_t)truth->time + (uint64_t)settings->utc_offset);
    const attiq_vec3 position = position_of(truth);
    attiq_vec3 direction = vector_of(vector % 3U == 0U, vector % 3U == 1U, vector >= 2U);
    attiq_vec3 reference = position;
    attiq_magnetic_field field;
    attiq_sunlight light;
    if (own->role == ATTIQ_ROLE_FIELD) {
        CHECK(attiq_find_magnetic_field(utc, position, &field) == ATTIQ_OK);
        direction = field.vector;
    } else if (own->role == ATTIQ_ROLE_SUN) {
        CHECK(attiq_find_sunlight(utc, position, &light) == ATTIQ_OK);
        direction = light.direction;
    } else {
        reference = direction;
    }
    const attiq_quat seen =
        turned(attitude_before(truth, own->sensor.delay), random_vector(own->sigma));
    return (attiq_vector_sample){truth->time, in_body(seen, direction), reference, false};
}

attiq_tracker_sample sense_tracker(const flight *truth, const attiq_tracker_settings *settings)
{
    const attiq_quat then = attitude_before(truth, settings->sensor.delay);
    return (attiq_tracker_sample){truth->time, turned(then, random_vector(settings->sigma.x)),
                                  false};
}

void fit_photodiodes(attiq_settings *settings, uint32_t count)
{
    for (uint32_t i = 0U; i < count; i++) {
        const double sign = ((i % 2U) == 0U) ? 1 : -1;
        const attiq_vec3 axis = vector_of(i % 3U == 0U, i % 3U == 1U, i % 3U == 2U);
        const attiq_vec3 normal = scaled((i < 6U) ? axis : sum_of(axis, vector_of(1, 1, 1)), sign);
        settings->photodiodes.each[i].normal = scaled(normal, 1 / length_of(normal));
    }
}

static double cosine_between(attiq_vec3 a, attiq_vec3 b)
{
    return ((double)a.x * b.x) + ((double)a.y * b.y) + ((double)a.z * b.z);
}

attiq_scan sense_light(const flight *truth, const attiq_settings *settings)
{
    const attiq_time utc = (attiq_time)((uint64_t)truth->time + (uint64_t)settings->utc_offset);
    const attiq_quat then = attitude_before(truth, settings->photodiodes.sensor.delay);
    attiq_scan scan = {.time = truth->time, .position = position_of(truth)};
    attiq_sunlight light;
    CHECK(attiq_find_sunlight(utc, scan.position, &light) == ATTIQ_OK);
    const attiq_vec3 sun = in_body(then, light.direction);
    const attiq_vec3 down = in_body(then, scaled(scan.position, -1 / length_of(scan.position)));
    for (uint32_t i = 0U; i < ATTIQ_PHOTODIODES; i++) {
        const attiq_photodiode_settings *const own = &settings->photodiodes.each[i];
        const double cosine = cosine_between(own->normal, sun);
        const double edge = (own->field_of_view > 0) ? fmax(cos(own->field_of_view), 0) : 0;
        const double view = 0.83 * pow((1 + cosine_between(own->normal, down)) / 2, 2);
        const double share = ((cosine > edge) ? (light.fraction * cosine) : 0) +
                             (0.3 * fmax(-cosine_between(sun, down), 0) * view) +
                             random_vector(own->sigma / 2).x;
        scan.reading[i] = R(own->offset + (own->full_scale * share));
        scan.present |= (uint32_t)(length_of(own->normal) > 0) << i;
    }
    return scan;
}
