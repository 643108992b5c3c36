#include "estimator/unsure_reference.h"

#include "estimator/fuse.h"
#include "monitor/doubt.h"

#if ATTIQ_WITH_ORBIT
/* An error that outweighs the sensor's noise counts as this many times as much white noise. */
#define LASTING_WEIGHT REAL(32)

/* The monitor counts a sensor's mean innovation in sigmas. That must not grow when they do. */
static void rescale_mean(attiq_evidence *evidence, attiq_real white, attiq_real inflation)
{
    const attiq_real before = real_max(REAL(0.5) * evidence->noise, white);
    const attiq_real scale = real_sqrt(real_min(before / (white + inflation), REAL(1)));
    attiq_residual *const mean = &evidence->mean;
    vec3_store(&mean->turn, vec3_flush(vec3_scale(vec3_load(&mean->turn), scale)));
    mean->strength = real_flush(mean->strength * scale);
}

static void allow_for(attiq_evidence *evidence, observation *measurement, attiq_real variance)
{
    const attiq_real white = measurement->row[0].variance;
    const attiq_real share = variance / (variance + white);
    const attiq_real inflation = variance * (REAL(1) + (LASTING_WEIGHT * share));
    rescale_mean(evidence, white, inflation);
    attiq_raise_noise(measurement, REAL(1), inflation);
    measurement->lasting += variance;
    measurement->inflation += inflation;
}

/* The share of a sample's error that an update passes on to the attitude. */
static attiq_real attitude_gain(const attiq_mat3 *covariance, const observation *measurement)
{
    const attiq_vec3 along = measurement->pair.reference;
    const attiq_real across =
        real_abs(mat3_trace(covariance) - vec3_dot(along, mat3_apply(covariance, along)));
    return across / (across + measurement->row[0].variance);
}

/* The floor under sigma follows the error that the estimate has taken in. So it stays low while a
 * better sensor holds the attitude. */
static void take_on(attiq_doubt *doubt, attiq_real variance, attiq_real gain)
{
    const attiq_real held = real_sqrt(doubt->lasting);
    const attiq_real size = held + (gain * ((REAL(2) * real_sqrt(variance)) - held));
    raise_doubt(&doubt->lasting, real_flush(size * size));
}

attiq_status attiq_fuse_unsure(attiq_estimator *estimator, uint32_t sensor,
                               observation *measurement, attiq_real variance)
{
    allow_for(&estimator->monitor.sensor[sensor].evidence, measurement, variance);
    const attiq_real gain = attitude_gain(&estimator->covariance.attitude, measurement);
    const attiq_status status = attiq_fuse(estimator, sensor, measurement);
    if (status == ATTIQ_OK) {
        take_on(&estimator->monitor.doubt, variance, gain);
    }
    return status;
}
#endif
