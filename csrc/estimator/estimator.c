/* The estimator's start. */
#include "estimator/configure.h"
#include "estimator/filtering.h"

attiq_status attiq_start(attiq_estimator *estimator, const attiq_settings *settings)
{
    const attiq_status status = attiq_check_settings(settings);
    if (status != ATTIQ_OK) {
        return status;
    }
    uint8_t *const bytes = (uint8_t *)estimator;
    for (size_t i = 0U; i < sizeof(*estimator); i++) {
        bytes[i] = 0U;
    }
    estimator->settings = settings;
    estimator->kind = (uint8_t)settings->filter.kind;
    estimator->motion.gyro.silence = LONGEST_RAMP;
    estimator->motion.gyro.offset = settings->gyro.calibration.offset;

    attiq_prior prior = settings->initial;
    if (!settings->has_initial_attitude) {
        prior.sigma = REAL(ATTIQ_UNKNOWN_SIGMA);
    }
    attiq_start_filter(estimator, &prior);
    attiq_monitor_start(&estimator->monitor, settings, attitude_variance(estimator));
    attiq_follow_settings(estimator, 0U);
    return ATTIQ_OK;
}
