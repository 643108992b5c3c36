#include "ahrs/correction.h"

#include "estimator/fuse.h"
#include "sensors/direction.h"

/* The squared sine of half of 0.3°. The fits would take a larger correction for motion. */
#define SLIGHT_CORRECTION REAL(7e-6)

/* A wrong attitude may have misled the bias, so its sigma grows by this much when that is mended.
 */
#define BIAS_WIDENING REAL(3)

static attiq_vec3 turned_by(const attiq_mat3 *axes, attiq_vec3 kept)
{
    return vec3_flush(mat3_apply_transposed(axes, kept));
}

static void follow_correction(attiq_ahrs *ahrs, const attiq_estimator *estimator, attiq_quat before)
{
    const attiq_quat turn = quat_multiply(attitude_of(estimator), quat_conjugate(before));
    const attiq_mat3 axes = quat_axes(turn);
    attiq_gravity *const gravity = &ahrs->gravity;
    gravity->smooth = turned_by(&axes, gravity->smooth);
    gravity->slope = turned_by(&axes, gravity->slope);
    gravity->previous.turned = turned_by(&axes, gravity->previous.turned);
    gravity->window.turned = turned_by(&axes, gravity->window.turned);
    gravity->tilt_variance = real_min(tilt_variance_of(estimator), gravity->tilt_variance);
    ahrs->compass.window.turned = turned_by(&axes, ahrs->compass.window.turned);
    if (vec3_square(quat_vector(turn)) > SLIGHT_CORRECTION) {
        ahrs->compass.fit.has_previous = false;
    }
}

attiq_status attiq_correct(attiq_ahrs *ahrs, attiq_estimator *estimator, uint32_t vector,
                           observation *measurement)
{
    const attiq_quat before = attitude_of(estimator);
    const attiq_status status = attiq_fuse(estimator, vector, measurement);
    follow_correction(ahrs, estimator, before);
    return status;
}

void attiq_correct_bias(attiq_ahrs *ahrs, attiq_estimator *estimator, attiq_vec3 bias,
                        attiq_real variance)
{
    const attiq_quat before = attitude_of(estimator);
    observation measurement;
    set_rotation(&measurement, quat_identity(), 0U);
    measurement.rows = 3U;
    measurement.states = CORE_STATES;
    measurement.is_local = true;
    attiq_real innovation[3];
    vec3_into(innovation, vec3_subtract(bias, estimator->filter.mean.bias));
    for (uint32_t i = 0U; i < 3U; i++) {
        state_clear(&measurement.row[i].h, CORE_STATES);
        measurement.row[i].h.at[STATE_BIAS + i] = REAL(1);
        measurement.row[i].innovation = innovation[i];
        measurement.row[i].variance = variance;
    }
    filter_of(estimator)->update(&estimator->filter, &measurement, &estimator->settings->filter);
    attiq_refresh(estimator);
    follow_correction(ahrs, estimator, before);
}

void attiq_observe_up(observation *measurement, const attiq_ahrs *ahrs,
                      const attiq_estimator *estimator, attiq_vec3 direction, attiq_real variance)
{
    const attiq_quat attitude = attitude_of(estimator);
    const attiq_pair unit = {quat_rotate_back(attitude, direction), up_in(&ahrs->settings)};
    attiq_observe_direction(measurement, &attitude, &unit, variance);
    measurement->is_local = true;
}

void attiq_realign(attiq_ahrs *ahrs, attiq_estimator *estimator, attiq_quat innovation,
                   attiq_real tilt_variance)
{
    const attiq_quat before = attitude_of(estimator);
    const attiq_vec3 known = vec3_scale(attiq_get_bias_sigma(estimator), BIAS_WIDENING);
    const attiq_vec3 most = estimator->settings->initial.bias_sigma;
    const attiq_prior prior = {
        quat_multiply(innovation, before),
        REAL(ATTIQ_UNKNOWN_SIGMA),
        estimator->filter.mean.bias,
        {real_min(known.x, most.x), real_min(known.y, most.y), real_min(known.z, most.z)}};
    attiq_start_filter(estimator, &prior);
    observation level;
    attiq_observe_up(&level, ahrs, estimator, up_in(&ahrs->settings),
                     real_max(REAL(0.5) * tilt_variance, REAL(1e-12)));
    filter_of(estimator)->update(&estimator->filter, &level, &estimator->settings->filter);
    attiq_refresh(estimator);
    follow_correction(ahrs, estimator, before);
    ahrs->gravity.tilt_variance = tilt_variance_of(estimator);
}
