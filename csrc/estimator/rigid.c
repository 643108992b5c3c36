#include "estimator/rigid.h"

#include "estimator/filtering.h"
#include "estimator/unseen.h"
#include "monitor/doubt.h"
#include "motion/gauge.h"
#include "motion/wheels.h"
#include "sensors/calibration.h"

#if ATTIQ_WITH_BODY
/* rad². A sensor with a wider prior leaves it to the inertia's to place the body's axes. */
#define VAGUEST_AXES REAL(4e-4)

static attiq_real prior_of(const attiq_estimator *estimator, uint32_t block)
{
    return has_block(estimator->blocks, block) ? attiq_prior_variance(estimator->settings, block)
                                               : REAL(0);
}

/* By the best sensor that has been used. Zero if its own axes are not being learnt. */
static attiq_real variance_of_axes(const attiq_estimator *estimator)
{
    attiq_real least = VAGUEST_AXES;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        if (estimator->monitor.sensor[i].report.accepted > 0U) {
            const attiq_real of_matrix =
                (i < (uint32_t)ATTIQ_VECTORS) ? prior_of(estimator, BLOCK_MATRIX + i) : REAL(0);
            least = real_min(prior_of(estimator, BLOCK_MOUNTING + i) + of_matrix, least);
        }
    }
    return least;
}

void attiq_rigid_transition(attiq_estimator *estimator, const attiq_span *span, transition *step)
{
    attiq_body *const body = &estimator->body;
    const ud_factor factor = factor_in(estimator);
    const uint32_t first = estimator->learnt.is_open ? estimator->learnt.first[BLOCK_MOTION] : 0U;
    body_passage motion;
    attiq_describe_motion(estimator, span, attitude_of(estimator), estimator->filter.mean.bias,
                          &motion);
    if (first > 0U) {
        attiq_follow_scale(&body->earlier, &factor, first);
    }
    const attiq_real open_axes = (first > 0U) ? variance_of_axes(estimator) : REAL(0);
    if (open_axes > REAL(0)) { /* Φ is truncated, and so still seems to reveal them in time */
        attiq_follow_axes(&body->model, &body->earlier, &motion, &factor, first);
        raise_doubt(&estimator->monitor.doubt.disputed, open_axes);
    }
    attiq_history_shift(&estimator->motion.history, vec3_scale(body->drift, REAL(-1)));
    body->drift = vec3_all(REAL(0));
    body->earlier = body_as_it_is(&body->model);
    attiq_allow_for_leap(&body->wheels, &factor);
    attiq_body_transition(&body->model, &motion, first, step);
}

/* The history is kept with the bias in it, as that was at the latest covariance step. */
void attiq_advance_body(attiq_estimator *estimator, attiq_vec3 stored, attiq_real duration)
{
    attiq_body *const body = &estimator->body;
    attiq_motion *const motion = &estimator->motion;
    attiq_mean *const mean = &estimator->filter.mean;
    const attiq_vec3 stepped = vec3_subtract(vec3_load(&mean->bias), vec3_load(&body->drift));
    const attiq_vec3 angle =
        attiq_body_advance(&body->model, &mean->bias, &mean->attitude.quaternion, stored, duration);
    vec3_store(&body->drift, vec3_subtract(vec3_load(&mean->bias), stepped));
    vec3_store(&motion->gyro.rate, body_reading(&body->model, stored));
    motion_turn(motion, mean, vec3_add_scaled(angle, stepped, duration), angle, duration);
}

void attiq_resume_dynamics(attiq_estimator *estimator)
{
    attiq_rigid_body *const body = &estimator->body.model;
    attiq_mean *const mean = &estimator->filter.mean;
    const attiq_vec3 rate = motion_rate(&estimator->motion, mean);
    const attiq_real by_inertia =
        attiq_body_prior(&estimator->settings->body, BODY_INERTIA) * vec3_square(rate);
    attiq_absorb_unseen(estimator);
    body->stored = attiq_wheels_after(estimator, 1U);
    attiq_motion_rebase(&estimator->motion, mean,
                        vec3_flush(vec3_subtract(body_reading(body, body->stored), rate)));
    attiq_enter_dynamics(estimator);
    estimator->body.wheels.leap = real_min(
        by_inertia + attiq_wheels_variance(&estimator->body.wheels, estimator->monitor.clock.now),
        REAL(1));
    if (is_trusted(&estimator->monitor)) {
        estimator->monitor.wander = attiq_least_wander(estimator);
    }
}
#endif
