#include "estimator/step.h"

#include "estimator/learning.h"
#include "monitor/gyro_watch.h"

/* Above the largest variance and squared bias that the settings allow. */
#define LARGEST_SOUND REAL(1e11)

void attiq_start_filter(attiq_estimator *estimator, const attiq_prior *prior)
{
    const filter_operations *const filter = filter_of(estimator);
    attiq_close_blocks(estimator);
    filter->start(&estimator->filter, prior);
    filter->marginals(&estimator->filter, &estimator->covariance);
}

void attiq_restart(attiq_estimator *estimator, bool keep_bias)
{
    const attiq_prior *const initial = &estimator->settings->initial;
    attiq_prior prior = {attitude_of(estimator), REAL(ATTIQ_UNKNOWN_SIGMA),
                         keep_bias ? estimator->filter.mean.bias : initial->bias,
                         initial->bias_sigma};
    if (!keep_bias) {
        attiq_forget_blocks(estimator);
    }
    attiq_vary_attempt(&estimator->monitor.modes, &prior);
    attiq_start_filter(estimator, &prior);
    attiq_monitor_restart(&estimator->monitor, attitude_variance(estimator));
}

void attiq_refresh(attiq_estimator *estimator)
{
    filter_of(estimator)->marginals(&estimator->filter, &estimator->covariance);
    /* No input is known to reach this. It answers a damaged memory or a forged checkpoint. */
    const attiq_real variance = attitude_variance(estimator) + estimator->covariance.bias;
    const attiq_real size = real_abs(variance) + vec3_square(estimator->filter.mean.bias);
    if (!(size < LARGEST_SOUND) || !attitude_keep_unit(&estimator->filter.mean.attitude)) {
        estimator->filter.mean.attitude.quaternion = quat_identity();
        attiq_restart(estimator, false);
    }
    if (attiq_review_blocks(estimator)) {
        filter_of(estimator)->marginals(&estimator->filter, &estimator->covariance);
    }
}

static attiq_real watch_pending(attiq_estimator *estimator)
{
    const attiq_motion *const motion = &estimator->motion;
    const attiq_span *const span = &motion->pending.span;
    if ((motion->gyro.silence > REAL(0)) || (span->duration < REAL(1e-6))) {
        return REAL(0);
    }
    const gyro_step_sample sample = {
        vec3_add_scaled(estimator->filter.mean.bias, span->angle, REAL(1) / span->duration),
        span->duration, motion->gyro.reading};
    return attiq_watch_gyro(&estimator->monitor, &estimator->settings->gyro, &sample);
}

void attiq_step_covariance(attiq_estimator *estimator, attiq_real blind_variance)
{
    if (estimator->motion.pending.samples == 0U) {
        return;
    }
    const attiq_settings *const settings = estimator->settings;
    time_step step;
    const attiq_real blind = blind_variance + watch_pending(estimator);
    const attiq_real added =
        estimator->monitor.gyro.added_noise * estimator->motion.pending.span.duration;
    attiq_motion_step(&estimator->motion, &estimator->filter.mean, settings, blind + added, &step);
    attiq_step_blocks(estimator, &step);
    filter_of(estimator)->predict(&estimator->filter, &step, &settings->filter);
    attiq_refresh(estimator);
    attiq_monitor_step(&estimator->monitor, settings, step.duration, attitude_variance(estimator),
                       blind > REAL(0));
}

void attiq_advance(attiq_estimator *estimator, attiq_real duration, attiq_real blind_variance)
{
    motion_advance(&estimator->motion, &estimator->filter.mean, duration);
    if (motion_step_is_due(&estimator->motion, estimator->settings) || (blind_variance > REAL(0)) ||
        ((ATTIQ_WITH_STUDY != 0) && filter_of(estimator)->predicts_every_step)) {
        attiq_step_covariance(estimator, blind_variance);
    }
}
