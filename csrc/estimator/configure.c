#include "estimator/configure.h"

#include "estimator/blocks.h"
#include "estimator/handover.h"
#include "estimator/standby.h"
#include "estimator/step.h"
#include "monitor/sensors.h"
#include "sensors/calibration.h"

/* A filter that learns the bias has learnt the offset's error with it, so a new offset only changes
 * what the bias is counted from. */
static void follow_gyro_offset(attiq_estimator *estimator)
{
    const attiq_settings *const settings = estimator->settings;
    const attiq_vec3 offset = settings->gyro.calibration.offset;
    const bool is_in_use = estimator->carrier == BY_GYRO;
    attiq_vec3 *const bias =
        is_in_use ? &estimator->filter.mean.bias : &estimator->motion.gyro_bias;
    const attiq_vec3 change = vec3_flush(
        mat3_apply(gyro_matrix(estimator), vec3_subtract(offset, estimator->motion.gyro.offset)));
    const bool learns_bias = (estimator->covariance.bias > REAL(0)) &&
                             (vec3_square(vec3_flush(settings->initial.bias_sigma)) > REAL(0));
    const bool is_sound = vec3_square(vec3_subtract(*bias, change)) < REAL(1e6);
    if (learns_bias && is_sound && (vec3_square(change) > REAL(0))) {
        *bias = vec3_flush(vec3_subtract(*bias, change));
        attiq_motion_shift(&estimator->motion, is_in_use ? change : vec3_all(REAL(0)));
    }
    estimator->motion.gyro.offset = offset;
}

/* The motion models change only under the gyro. If that is still unfit, it is soon left again. */
static void release_motion(attiq_estimator *estimator, uint32_t kept)
{
    const uint32_t wanted = attiq_blocks_of(estimator->settings);
    const uint32_t changing = (estimator->blocks | wanted) & ~(estimator->blocks & wanted & kept);
    const uint32_t of_body = WITH_BODY | (knows_body(estimator) ? block_bit(BLOCK_MOTION) : 0U);
    if ((estimator->carrier != BY_GYRO) &&
        (((changing & of_body) != 0U) || !attiq_can_leave_gyro(estimator))) {
        attiq_return_to_gyro(estimator);
    }
}

/* `is_kept` says that the body's model holds under the new settings. */
static void follow_body(attiq_estimator *estimator, bool is_kept)
{
#if ATTIQ_WITH_BODY
    if (!knows_body(estimator)) {
        estimator->body = (attiq_body){.matrix_variance = REAL(0)};
    } else if (!is_kept) {
        attiq_start_standby(estimator);
    } else {
        /* It goes on. */
    }
#else
    (void)estimator;
    (void)is_kept;
#endif
}

/* A checkpoint holds nothing of photodiodes that the settings lack, so nothing may be left of them.
 */
static void follow_photodiodes(attiq_estimator *estimator, uint32_t kept)
{
#if ATTIQ_WITH_PHOTODIODES
    if (!has_block(estimator->blocks & kept, BLOCK_ALBEDO) ||
        !has_photodiodes(estimator->settings)) {
        estimator->light = (attiq_light){.stamp = 0};
        estimator->monitor.sensor[PHOTODIODE_ARRAY] = (attiq_sensor_state){.age = LONG_AGO};
        estimator->monitor.repetition[PHOTODIODE_ARRAY] = (attiq_repetition){.frozen = false};
    }
#else
    (void)estimator;
    (void)kept;
#endif
}

void attiq_follow_settings(attiq_estimator *estimator, uint32_t kept)
{
    const bool keeps_body = (estimator->blocks & kept & WITH_BODY) != 0U;
    follow_photodiodes(estimator, kept);
    release_motion(estimator, kept);
    const bool has_changed = attiq_renew_blocks(estimator, kept);
    follow_body(estimator, keeps_body);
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
