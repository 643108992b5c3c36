#include "estimator/body_block.h"

#include "estimator/blocks.h"
#include "sensors/calibration.h"

#if ATTIQ_WITH_BODY
void attiq_correct_body(attiq_estimator *estimator, const attiq_real *correction)
{
    attiq_body *const body = &estimator->body;
    attiq_mean *const mean = &estimator->filter.mean;
    const attiq_vec3 before = vec3_add(motion_rate(&estimator->motion, mean),
                                       vec3_from(&estimator->filter.qkf.correction[STATE_BIAS]));
    attiq_vec3 bias = mean->bias;
    attiq_body_correct(&body->model, &bias, correction);
    if (estimator->carrier == BY_DYNAMICS) {
        const attiq_vec3 reading = body_reading(&body->model, body->model.stored);
        body->drift = vec3_add(body->drift, vec3_subtract(reading, estimator->motion.gyro.rate));
        mean->bias = bias;
        estimator->motion.gyro.rate = reading;
        body->earlier.corrected = vec3_flush(
            vec3_add(body->earlier.corrected, vec3_subtract(vec3_subtract(reading, bias), before)));
    }
}

void attiq_reopen_body(attiq_estimator *estimator)
{
    if (!estimator->learnt.is_open || (estimator->carrier != BY_DYNAMICS)) {
        return;
    }
    const ud_factor factor = whole_factor(estimator);
    for (uint32_t i = 0U; i < MOVING_STATES; i++) {
        attiq_factor_add_noise(&factor, estimator->learnt.first[BLOCK_MOTION] + i,
                               attiq_body_prior(&estimator->settings->body, i));
    }
}

void attiq_forget_body(attiq_estimator *estimator)
{
    const attiq_body_settings *const settings = &estimator->settings->body;
    attiq_real *const d = &estimator->filter.qkf.factor.d[estimator->learnt.first[BLOCK_MOTION]];
    attiq_body_start(&estimator->body.model, settings);
    estimator->body.matrix_variance = attiq_prior_variance(estimator->settings, BLOCK_MOTION);
    for (uint32_t i = 0U; i < MOVING_STATES; i++) {
        d[i] = attiq_body_prior(settings, i);
    }
}
#endif
