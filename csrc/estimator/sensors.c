/* Vector and tracker samples: read by their sensor's model, carried to the present, and fused. */
#include "estimator/sensors.h"

#include "estimator/dynamics.h"
#include "estimator/fuse.h"
#include "estimator/offset.h"
#include "estimator/timeline.h"
#include "estimator/unsure_reference.h"
#include "monitor/frozen.h"
#include "monitor/position.h"
#include "monitor/sensors.h"
#include "monitor/strength.h"
#include "motion/surroundings.h"
#include "sensors/calibration.h"
#include "sensors/direction.h"
#include "sensors/magnetometer.h"
#include "sensors/tracker.h"

static const sensor_operations *model_of(const attiq_settings *settings, uint32_t sensor)
{
    if (sensor >= (uint32_t)ATTIQ_VECTORS) {
        return &attiq_tracker_operations;
    }
    return is_magnetometer(&settings->vector[sensor]) ? &attiq_magnetometer_operations
                                                      : &attiq_direction_operations;
}

static bool has_field_role(const attiq_settings *settings, uint32_t sensor)
{
    return !is_tracker(sensor) && (settings->vector[sensor].role == (uint32_t)ATTIQ_ROLE_FIELD);
}

static bool take_sigma(attiq_monitor *monitor, uint32_t sensor, sensor_sample *sample)
{
    if (!real_within(sample->sigma, REAL(0), LARGEST_SIGMA)) {
        return false;
    }
    if (sample->sigma > REAL(0)) {
        sample->sigma = real_max(sample->sigma, LEAST_SIGMA);
        monitor->repetition[sensor].has_sigmas = true;
    }
    sample->angle_sigma = sample->sigma;
    return true;
}

/* Everything that can refuse a sample with no need of the attitude. */
static attiq_status admit(attiq_estimator *estimator, uint32_t sensor, sensor_sample *sample,
                          carry *since)
{
    const sensor_operations *const model = model_of(estimator->settings, sensor);
    attiq_status status =
        take_sigma(&estimator->monitor, sensor, sample) ? model->read(sample) : ATTIQ_BAD_VALUE;
    estimator->monitor.flags |= sample->flags;
    if (status == ATTIQ_OK) {
        status = reach_stamp(estimator, sensor, sample->time);
    }
    if (status == ATTIQ_OK) {
        attiq_step_covariance(estimator, REAL(0));
        status = carry_from(estimator, sample->time,
                            sensor_settings(estimator->settings, sensor)->delay, since);
    }
    if ((status == ATTIQ_OK) && has_field_role(estimator->settings, sensor) &&
        !sample->is_bridged) {
        status =
            attiq_watch_position(&estimator->monitor, sensor, sample->time, &sample->reference);
    }
    return status;
}

/* A field that is used as a direction still has a strength, unless it comes as a unit vector. The
 * gain that it is compared with is a plain mean, which readings of unequal noise would spoil. */
static void add_strength(attiq_estimator *estimator, uint32_t sensor, const sensor_sample *sample,
                         observation *measurement)
{
    if (!measurement->has_strength && has_field_role(estimator->settings, sensor) &&
        (sample->strength > REAL(0)) && !real_within(sample->length, REAL(0.8), REAL(1.2)) &&
        !estimator->monitor.repetition[sensor].has_sigmas) {
        attiq_watch_strength(&estimator->monitor, sensor, sample->length / sample->strength,
                             estimator->settings->vector[sensor].sigma, measurement);
    }
}

/* The body's model takes the field and the position that come with a magnetometer's sample. */
static void note_surroundings(attiq_estimator *estimator, uint32_t sensor,
                              const sensor_sample *sample)
{
#if ATTIQ_WITH_BODY
    if (!knows_body(estimator) || is_tracker(sensor)) {
        return;
    }
    attiq_surroundings *const around = &estimator->body.model.around;
    const bool is_located = has_field_role(estimator->settings, sensor);
    if (is_located) {
        (void)attiq_meet_position(around, sample->reference);
    }
    if ((is_located || is_magnetometer(&estimator->settings->vector[sensor])) &&
        (sample->strength > REAL(0))) {
        attiq_meet_field(around, vec3_scale(sample->unit.reference, sample->strength));
    }
#else
    (void)estimator;
    (void)sensor;
    (void)sample;
#endif
}

/* A stale reading would teach the filter that the body is still. It is no fault until it is frozen.
 */
static attiq_status pass_over(attiq_monitor *monitor, uint32_t sensor)
{
    if (monitor->repetition[sensor].frozen) {
        monitor->flags |= ATTIQ_FLAG_VECTOR(sensor);
        return attiq_refuse(monitor, sensor, ATTIQ_FROZEN);
    }
    attiq_monitor_heard(monitor, sensor);
    return accept_sample(monitor, sensor);
}

static attiq_status use_sample(attiq_estimator *estimator, uint32_t sensor, sensor_sample *sample,
                               const carry *since)
{
    attiq_monitor *const monitor = &estimator->monitor;
    note_surroundings(estimator, sensor, sample);
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    sample->interval = (state->age > REAL(0)) ? state->age : state->interval;
    const bool is_repeat =
        attiq_repeats_itself(estimator, sensor, &sample->unit, state->age, sample->angle_sigma);
    if (is_repeat && is_repeating(&monitor->repetition[sensor])) {
        return pass_over(monitor, sensor);
    }
    observation measurement;
    const bool is_coarse = attiq_acquire_offset(estimator, sensor, sample, since);
    const sensor_operations *const model = model_of(estimator->settings, sensor);
    model->observe(sample, since, &measurement);
    measurement.is_coarse = is_coarse;
    measurement.is_coloured = is_repeat || since->is_guessed;
    add_strength(estimator, sensor, sample, &measurement);
#if ATTIQ_WITH_ORBIT
    if (sample->reference_variance > REAL(0)) {
        return attiq_fuse_unsure(estimator, sensor, &measurement, sample->reference_variance);
    }
#endif
    return attiq_fuse(estimator, sensor, &measurement);
}

attiq_status attiq_add_sample(attiq_estimator *estimator, uint32_t sensor, sensor_sample *sample,
                              bool invalid)
{
    carry since;
    attiq_status status = ATTIQ_DISABLED;
    sample->estimator = estimator;
    sample->flags = 0U;
    if (sensor_settings(estimator->settings, sensor)->enabled) {
        status = invalid ? ATTIQ_INVALID : admit(estimator, sensor, sample, &since);
    }
    return (status == ATTIQ_OK) ? use_sample(estimator, sensor, sample, &since)
                                : attiq_refuse(&estimator->monitor, sensor, status);
}

attiq_status attiq_add_vector_with_sigma(attiq_estimator *estimator, uint32_t vector,
                                         const attiq_vector_sample *sample, attiq_real sigma)
{
    if (vector >= (uint32_t)ATTIQ_VECTORS) {
        return ATTIQ_UNSUPPORTED;
    }
    sensor_sample any;
    begin_vector(&any, vector, sample, sigma);
    any.reference = vec3_screened(sample->reference);
    any.is_bridged = false;
    return attiq_add_sample(estimator, vector, &any, sample->invalid);
}

attiq_status attiq_add_tracker_with_sigma(attiq_estimator *estimator, uint32_t tracker,
                                          const attiq_tracker_sample *sample, attiq_real sigma)
{
    if (tracker >= (uint32_t)ATTIQ_TRACKERS) {
        return ATTIQ_UNSUPPORTED;
    }
    const uint32_t sensor = (uint32_t)ATTIQ_VECTORS + tracker;
    if (!filter_of(estimator)->takes_attitudes) {
        return attiq_refuse(&estimator->monitor, sensor, ATTIQ_UNSUPPORTED);
    }
    sensor_sample any;
    begin_sample(&any, tracker, sample->time, sigma);
    any.measured = quat_screened(sample->measured);
    return attiq_add_sample(estimator, sensor, &any, sample->invalid);
}

attiq_status attiq_add_vector(attiq_estimator *estimator, uint32_t vector,
                              const attiq_vector_sample *sample)
{
    return attiq_add_vector_with_sigma(estimator, vector, sample, REAL(0));
}

attiq_status attiq_add_tracker(attiq_estimator *estimator, uint32_t tracker,
                               const attiq_tracker_sample *sample)
{
    return attiq_add_tracker_with_sigma(estimator, tracker, sample, REAL(0));
}
