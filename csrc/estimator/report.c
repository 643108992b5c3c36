/* What the estimator tells its caller. */
#include "estimator/report.h"

#include "estimator/filtering.h"
#include "estimator/unseen.h"
#include "monitor/agility.h"
#include "monitor/clock.h"
#include "monitor/doubt.h"

static inline attiq_real sigma_about(const attiq_mat3 *covariance, attiq_vec3 axis,
                                     attiq_real floor, attiq_real added)
{
    const attiq_real variance = real_max(vec3_dot(axis, mat3_apply(covariance, axis)), floor);
    return real_min(real_sqrt(variance + added), REAL_PI);
}

/* An outlier may have been right, if nothing but a guess at the motion speaks against it. */
INLINED attiq_vec3 unstepped_variance(const attiq_estimator *estimator)
{
    if (estimator->carrier == BY_GYRO) {
        return motion_pending_variance(&estimator->motion, estimator->settings);
    }
    const attiq_real pending = estimator->motion.pending.span.duration;
    const attiq_real refused =
        (estimator->carrier == BY_NO_MODEL) ? attiq_refused_turn(&estimator->monitor) : REAL(0);
    return vec3_all((estimator->covariance.bias * (pending * pending)) + (REAL(0.125) * refused));
}

/* The covariance about those axes, with the noise that has come since it was last stepped. */
INLINED attiq_vec3 sigma_of(const attiq_estimator *estimator, const attiq_mat3 *axes)
{
    const attiq_mat3 *const covariance = &estimator->covariance.attitude;
    const attiq_real doubt = sigma_floor(&estimator->monitor.doubt) + motion_doubt(estimator);
    const attiq_vec3 added = vec3_add(unstepped_variance(estimator), vec3_all(doubt));
    /* Beside a large variance, rounding hides a small one. The floor keeps that from seeming sure.
     */
    const attiq_real floor = REAL_EPSILON * mat3_trace(covariance);
    return (attiq_vec3){sigma_about(covariance, axes->x, floor, added.x),
                        sigma_about(covariance, axes->y, floor, added.y),
                        sigma_about(covariance, axes->z, floor, added.z)};
}

void attiq_get_estimate(const attiq_estimator *estimator, attiq_estimate *estimate)
{
    const bool has_attitude = estimator->monitor.modes.mode != (uint32_t)ATTIQ_UNINITIALISED;
    estimate->quaternion = has_attitude ? attitude_of(estimator) : quat_identity();
    estimate->bias = *gyro_bias(estimator);
    estimate->sigma = vec3_all(REAL(ATTIQ_UNKNOWN_SIGMA));
    estimate->mode = estimator->monitor.modes.mode;
    estimate->flags = reported_flags(estimator);
    if (has_attitude && (filter_of(estimator)->covariance != NULL)) {
        const attiq_mat3 axes = quat_axes(attitude_of(estimator));
        estimate->sigma = sigma_of(estimator, &axes);
    }
}

static attiq_real widened(attiq_real sigma, attiq_real variance)
{
    return real_min(real_sqrt((sigma * sigma) + variance), REAL_PI);
}

attiq_vec3 attiq_sigma_about_axes(const attiq_estimator *estimator, const attiq_mat3 *axes,
                                  attiq_real added)
{
    if ((estimator->monitor.modes.mode == (uint32_t)ATTIQ_UNINITIALISED) ||
        (filter_of(estimator)->covariance == NULL)) {
        return vec3_all(REAL(ATTIQ_UNKNOWN_SIGMA));
    }
    const attiq_vec3 sigma = sigma_of(estimator, axes);
    return (attiq_vec3){widened(sigma.x, added), widened(sigma.y, added), widened(sigma.z, added)};
}

attiq_status attiq_predict_estimate(const attiq_estimator *estimator, attiq_time time,
                                    attiq_estimate *estimate)
{
    const attiq_time step = time_between(estimator->monitor.clock.now, time);
    attiq_get_estimate(estimator, estimate);
    if ((step > LONGEST_STEP) || (step < -LONGEST_STEP)) {
        return ATTIQ_BAD_TIME;
    }
    const attiq_real lead = real_seconds(step);
    const attiq_vec3 angle = vec3_scale(attiq_get_rate(estimator), lead);
    if ((estimate->mode == (uint32_t)ATTIQ_UNINITIALISED) || !angle_is_usable(angle)) {
        return ATTIQ_OK;
    }
    const attiq_vec3 sigma = estimate->sigma;
    const attiq_real variance =
        real_flush(vec3_square(vec3_scale(attiq_get_rate_sigma(estimator), lead))) +
        manoeuvre_variance(estimator->settings->gyro.max_acceleration, lead);
    estimate->quaternion = quat_flush(quat_multiply(estimate->quaternion, quat_from_angle(angle)));
    if (filter_of(estimator)->covariance != NULL) {
        estimate->sigma = (attiq_vec3){widened(sigma.x, variance), widened(sigma.y, variance),
                                       widened(sigma.z, variance)};
    }
    return ATTIQ_OK;
}

void attiq_clear_flags(attiq_estimator *estimator)
{
    estimator->monitor.flags = 0U;
}

attiq_status attiq_get_covariance(const attiq_estimator *estimator, attiq_covariance *covariance)
{
    const filter_operations *const filter = filter_of(estimator);
    if (filter->covariance == NULL) {
        return ATTIQ_UNSUPPORTED;
    }
    filter->covariance(&estimator->filter, covariance);
    for (uint32_t i = STATE_BIAS; (estimator->carrier != BY_GYRO) && (i < CORE_STATES); i++) {
        for (uint32_t j = 0U; j < CORE_STATES; j++) {
            covariance->at[i][j] = (i == j) ? estimator->motion.gyro.bias_variance : REAL(0);
            covariance->at[j][i] = covariance->at[i][j];
        }
    }
    return ATTIQ_OK;
}

attiq_vec3 attiq_get_bias_sigma(const attiq_estimator *estimator)
{
    attiq_covariance covariance;
    if (attiq_get_covariance(estimator, &covariance) != ATTIQ_OK) {
        return vec3_all(REAL(0));
    }
    return (attiq_vec3){real_sqrt(real_max(covariance.at[3][3], REAL(0))),
                        real_sqrt(real_max(covariance.at[4][4], REAL(0))),
                        real_sqrt(real_max(covariance.at[5][5], REAL(0)))};
}

uint32_t attiq_get_gyro_refusals(const attiq_estimator *estimator)
{
    return estimator->motion.gyro.refused;
}

attiq_status attiq_get_vector_report(const attiq_estimator *estimator, uint32_t vector,
                                     attiq_sensor_report *report)
{
    if (vector >= (uint32_t)ATTIQ_VECTORS) {
        return ATTIQ_UNSUPPORTED;
    }
    *report = estimator->monitor.sensor[vector].report;
    return ATTIQ_OK;
}

attiq_status attiq_get_tracker_report(const attiq_estimator *estimator, uint32_t tracker,
                                      attiq_sensor_report *report)
{
    if (tracker >= (uint32_t)ATTIQ_TRACKERS) {
        return ATTIQ_UNSUPPORTED;
    }
    *report = estimator->monitor.sensor[(uint32_t)ATTIQ_VECTORS + tracker].report;
    return ATTIQ_OK;
}
