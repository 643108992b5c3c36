#include "estimator/filtering.h"

#include "estimator/learning.h"
#include "monitor/agility.h"
#include "monitor/photodiode_watch.h"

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
    const attiq_settings *const settings = estimator->settings;
    if (!keep_bias) {
        attiq_forget_blocks(estimator);
    }
    attiq_prior prior = settings->initial;
    if (estimator->carrier != BY_GYRO) {
        prior.bias = estimator->motion.gyro.rate;
        prior.bias_sigma = vec3_all(UNKNOWN_RATE);
        estimator->monitor.wander = wander_within(settings, REAL(1));
    }
    prior.quaternion = attitude_of(estimator);
    prior.sigma = REAL(ATTIQ_UNKNOWN_SIGMA);
    prior.bias = keep_bias ? estimator->filter.mean.bias : prior.bias;
    attiq_vary_attempt(&estimator->monitor.modes, &prior);
    attiq_start_filter(estimator, &prior);
    attiq_acquit_photodiodes(&estimator->light);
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
