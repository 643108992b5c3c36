/* Each sample is checked, carried to the present and summed. Only one that closes a window does
 * more, so the filter's cost does not grow with the sensors' rate. */
#include "ahrs/window.h"
#include "estimator/fuse.h"
#include "estimator/timeline.h"
#include "math/screen.h"

/* (m/s²)²: 50 g, which is past the range of any accelerometer that could show a tilt. */
#define LARGEST_ACCELERATION_SQUARED REAL(2.4e5)

/* A reading of a hundred times the known field is no disturbance but a fault. */
#define LARGEST_FIELD_RATIO_SQUARED REAL(1e4)

/* A window closes when it is full, should the stamps stand still. */
#define MOST_SAMPLES 4096U

/* The room's errors outweigh the compass's noise, so this many of its samples fill a window. */
#define FIELD_SAMPLES 8U

static bool is_within(attiq_time start, attiq_time stamp, uint64_t span)
{
    return (uint64_t)time_between(start, stamp) < span;
}

static bool is_open(const attiq_window *window, attiq_time stamp, attiq_time interval)
{
    return is_within(window->opened, stamp, (uint64_t)interval) && window->has_opened &&
           (window->samples < MOST_SAMPLES);
}

/* A sound sample that comes too soon after the latest to be worth summing. */
static bool is_spare(const attiq_compass *compass, const attiq_vector_sample *sample,
                     attiq_time interval)
{
    return is_within(compass->latest, sample->time, (uint64_t)interval / FIELD_SAMPLES) &&
           is_open(&compass->window, sample->time, interval) &&
           real_within(vec3_square(sample->measured), REAL(1e-22), compass->largest_spare);
}

static bool is_zero(const attiq_vec3 *reading)
{
    return (real_abs(reading->x) < REAL(1e-12)) && (real_abs(reading->y) < REAL(1e-12)) &&
           (real_abs(reading->z) < REAL(1e-12));
}

/* The limit lapses while nothing is accepted, or one weak first reading would shut out the rest. */
static bool is_field(const attiq_compass *compass, const attiq_estimator *estimator,
                     uint32_t vector, attiq_real square)
{
    return (square <= (LARGEST_FIELD_RATIO_SQUARED * shape_square(&compass->known))) ||
           (compass->known.weight <= REAL(0)) ||
           (estimator->monitor.sensor[vector].age >= estimator->settings->coast_after);
}

static attiq_status carry_reading(attiq_estimator *estimator, uint32_t vector, attiq_time stamp,
                                  attiq_vec3 *body)
{
    carry since;
    attiq_status status = reach_stamp(estimator, vector, stamp);
    if (status == ATTIQ_OK) {
        status =
            carry_from(estimator, stamp, estimator->settings->vector[vector].sensor.delay, &since);
    }
    if ((status == ATTIQ_OK) && since.is_needed) {
        *body = quat_rotate_back(since.turn, *body);
    }
    return status;
}

static inline void sum_into(attiq_vec3 *sum, attiq_vec3 term)
{
    sum->x += term.x;
    sum->y += term.y;
    sum->z += term.z;
}

/* A heading needs a tilt first. That is no fault of the compass's, so it raises no flag. */
static attiq_status await_gravity(attiq_estimator *estimator, uint32_t vector)
{
    estimator->monitor.sensor[vector].report.status = (uint32_t)ATTIQ_NO_GRAVITY;
    estimator->monitor.sensor[vector].report.refused++;
    return ATTIQ_NO_GRAVITY;
}

static inline attiq_status sum_sample(attiq_ahrs *ahrs, attiq_estimator *estimator, uint32_t vector,
                                      const attiq_vector_sample *sample, const attiq_vec3 *reading)
{
    const attiq_vector_settings *const settings = &estimator->settings->vector[vector];
    attiq_vec3 body = vec3_load(reading);
    if (!is_now(&estimator->monitor.clock, sample->time) || (settings->sensor.delay != 0)) {
        attiq_vec3 carried = body;
        const attiq_status status = carry_reading(estimator, vector, sample->time, &carried);
        if (status != ATTIQ_OK) {
            return attiq_refuse(&estimator->monitor, vector, status);
        }
        body = carried;
    }
    const attiq_mat3 axes = quat_axes(estimator->filter.mean.attitude.quaternion);
    attiq_window *window = &ahrs->gravity.window;
    if (settings->role == (uint32_t)ATTIQ_ROLE_COMPASS) {
        window = &ahrs->compass.window;
        ahrs->compass.latest = sample->time;
        ahrs->compass.largest_spare =
            real_min(LARGEST_FIELD_RATIO_SQUARED * vec3_square(sample->measured), REAL(1e18));
        sum_into(&ahrs->compass.axes.x, axes.x);
        sum_into(&ahrs->compass.axes.y, axes.y);
        sum_into(&ahrs->compass.axes.z, axes.z);
    }
    sum_into(&window->body, vec3_flush(body));
    sum_into(&window->turned, vec3_flush(mat3_apply_transposed(&axes, body)));
    sum_into(&window->rate, estimator->motion.gyro.rate);
    window->samples++;
    return is_open(window, sample->time, ahrs->settings.interval)
               ? count_sample(estimator, vector, window->verdict)
               : attiq_use_window(ahrs, estimator, vector, sample);
}

static attiq_status add_terrestrial(attiq_ahrs *ahrs, attiq_estimator *estimator, uint32_t vector,
                                    const attiq_vector_sample *sample)
{
    const attiq_vector_settings *const settings = &estimator->settings->vector[vector];
    if (!settings->sensor.enabled || sample->invalid) {
        return attiq_refuse(&estimator->monitor, vector,
                            settings->sensor.enabled ? ATTIQ_INVALID : ATTIQ_DISABLED);
    }
    const bool is_gravity = settings->role == (uint32_t)ATTIQ_ROLE_GRAVITY;
    const attiq_compass *const compass = &ahrs->compass;
    if (!is_gravity && is_spare(compass, sample, ahrs->settings.interval)) {
        return count_sample(estimator, vector, compass->window.verdict);
    }
    if (is_zero(&sample->measured)) {
        return attiq_refuse(&estimator->monitor, vector,
                            is_gravity ? ATTIQ_NO_GRAVITY : ATTIQ_BAD_VALUE);
    }
    const attiq_vec3 body = calibrated(&settings->calibration, sample->measured);
    const attiq_real square = vec3_square(body);
    if (!real_within(square, REAL(1e-24), is_gravity ? LARGEST_ACCELERATION_SQUARED : REAL(1e24)) ||
        !(is_gravity || is_field(compass, estimator, vector, square))) {
        return attiq_refuse(&estimator->monitor, vector, ATTIQ_BAD_VALUE);
    }
    if (!is_gravity && !ahrs->gravity.is_level) {
        return await_gravity(estimator, vector);
    }
    return sum_sample(ahrs, estimator, vector, sample, &body);
}

attiq_status attiq_ahrs_add_vector(attiq_ahrs *ahrs, attiq_estimator *estimator, uint32_t vector,
                                   const attiq_vector_sample *sample)
{
    if ((vector >= (uint32_t)ATTIQ_VECTORS) ||
        !is_terrestrial(estimator->settings->vector[vector].role)) {
        return attiq_add_vector(estimator, vector, sample);
    }
    const attiq_vector_sample screened = {sample->time, vec3_screened(sample->measured),
                                          sample->reference, sample->invalid};
    return add_terrestrial(ahrs, estimator, vector, &screened);
}
