#include "estimator/configure.h"

#include "estimator/blocks.h"
#include "estimator/step.h"
#include "sensors/calibration.h"

/* A filter that learns the bias has learnt the offset's error with it, so a new offset only changes
 * what the bias is counted from. */
static void follow_gyro_offset(attiq_estimator *estimator)
{
    const attiq_settings *const settings = estimator->settings;
    const attiq_vec3 offset = settings->gyro.calibration.offset;
    attiq_vec3 *const bias = &estimator->filter.mean.bias;
    const attiq_vec3 change = vec3_flush(
        mat3_apply(gyro_matrix(estimator), vec3_subtract(offset, estimator->motion.gyro.offset)));
    const bool learns_bias = (estimator->covariance.bias > REAL(0)) &&
                             (vec3_square(vec3_flush(settings->initial.bias_sigma)) > REAL(0));
    const bool is_sound = vec3_square(vec3_subtract(*bias, change)) < REAL(1e6);
    if (learns_bias && is_sound && (vec3_square(change) > REAL(0))) {
        *bias = vec3_flush(vec3_subtract(*bias, change));
        attiq_motion_shift(&estimator->motion, change);
    }
    estimator->motion.gyro.offset = offset;
}

void attiq_follow_settings(attiq_estimator *estimator, uint32_t kept)
{
    const bool has_changed = attiq_renew_blocks(estimator, kept);
    motion_configure(&estimator->motion, estimator->settings);
    follow_gyro_offset(estimator);
    if (has_changed) {
        attiq_refresh(estimator);
    }
}

attiq_status attiq_configure(attiq_estimator *estimator, const attiq_settings *settings)
{
    const attiq_status status = (settings->filter.kind == estimator->kind)
                                    ? attiq_check_settings(settings)
                                    : ATTIQ_INCOMPATIBLE;
    if (status == ATTIQ_OK) {
        const uint32_t kept = attiq_blocks_to_keep(estimator, settings);
        estimator->settings = settings;
        attiq_follow_settings(estimator, kept);
    }
    return status;
}
