#include "estimator/step.h"

#include "estimator/gyroless.h"
#include "estimator/handover.h"
#include "estimator/learning.h"
#include "estimator/standby.h"
#include "estimator/unseen.h"
#include "monitor/gyro_watch.h"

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

static void step_by_gyro(attiq_estimator *estimator, attiq_real blind_variance)
{
    const attiq_settings *const settings = estimator->settings;
    time_step step;
    const attiq_real faulty = watch_pending(estimator);
    const attiq_real blind = blind_variance + (is_followed(estimator) ? REAL(0) : faulty);
    const attiq_real added =
        estimator->monitor.gyro.added_noise * estimator->motion.pending.span.duration;
    attiq_motion_step(&estimator->motion, &estimator->filter.mean, settings, blind + added, &step);
    const bool is_overruled = attiq_step_standby(estimator, &step, blind > REAL(0));
    attiq_step_blocks(estimator, &step);
    filter_of(estimator)->predict(&estimator->filter, &step, &settings->filter);
    attiq_refresh(estimator);
    if (is_overruled || ((faulty + added) > REAL(0)) ||
        (estimator->monitor.gyro.pulse.repeats > 0U)) {
        attiq_review_gyro(estimator, is_overruled);
    }
    attiq_monitor_step(&estimator->monitor, settings, step.duration, doubted_variance(estimator),
                       blind > REAL(0));
}

void attiq_step_covariance(attiq_estimator *estimator, attiq_real blind_variance)
{
    if (estimator->motion.pending.samples == 0U) {
        return;
    }
    if (estimator->carrier == BY_GYRO) {
        step_by_gyro(estimator, blind_variance);
    } else {
        attiq_step_gyroless(estimator, blind_variance);
    }
}

void attiq_advance(attiq_estimator *estimator, attiq_real duration, attiq_real blind_variance)
{
    if (estimator->carrier != BY_GYRO) {
        attiq_advance_gyroless(estimator, duration, blind_variance);
        return;
    }
    motion_advance(&estimator->motion, &estimator->filter.mean, duration);
    if (motion_step_is_due(&estimator->motion, estimator->settings->covariance_interval) ||
        (blind_variance > REAL(0)) ||
        ((ATTIQ_WITH_STUDY != 0) && filter_of(estimator)->predicts_every_step)) {
        step_by_gyro(estimator, blind_variance);
    }
}
