#include "estimator/gyroless.h"

#include "estimator/filtering.h"
#include "estimator/handover.h"
#include "estimator/learning.h"
#include "estimator/rigid.h"
#include "estimator/unseen.h"
#include "monitor/agility.h"

/* Times the covariance_interval. A step costs several of the gyro's, and sigma allows for the wait.
 */
#define PATIENCE REAL(2)

/* (rad/s)², all axes together. A wider doubt of the rate would only let it settle on an alias. */
#define WIDEST_RATE (REAL(300) * (UNKNOWN_RATE * UNKNOWN_RATE))

static void wander_transition(attiq_estimator *estimator, const attiq_span *span, transition *step)
{
    const passage past = passage_of(attitude_of(estimator), span);
    attiq_raise_wander(&estimator->monitor, estimator->settings,
                       attiq_calmest_wander(&estimator->monitor));
    attiq_steady_transition(step, &past);
    attiq_add_wander(step, &past, estimator->monitor.wander);
}

static void find_transition(attiq_estimator *estimator, const attiq_span *span, transition *step)
{
#if ATTIQ_WITH_BODY
    if (knows_body(estimator)) {
        attiq_age_body(estimator, span->duration);
    }
    if (estimator->carrier == BY_DYNAMICS) {
        attiq_rigid_transition(estimator, span, step);
        return;
    }
#endif
    wander_transition(estimator, span, step);
}

/* The attitude has long been unknown by then. */
static void limit_rate_doubt(attiq_estimator *estimator)
{
    if (estimator->covariance.bias > WIDEST_RATE) {
        const attiq_prior prior = {attitude_of(estimator), REAL(ATTIQ_UNKNOWN_SIGMA),
                                   estimator->filter.mean.bias, vec3_all(UNKNOWN_RATE)};
        attiq_start_filter(estimator, &prior);
    }
}

void attiq_step_gyroless(attiq_estimator *estimator, attiq_real blind_variance)
{
    const attiq_span span = estimator->motion.pending.span;
    transition step;
    motion_clear_pending(&estimator->motion);
    find_transition(estimator, &span, &step);
    attiq_step_blocks_gyroless(estimator, span.duration, &step);
    filter_of(estimator)->predict_freely(&estimator->filter, &step);
    if (blind_variance > REAL(0)) {
        filter_of(estimator)->widen(&estimator->filter, blind_variance,
                                    real_min(blind_variance, UNKNOWN_RATE * UNKNOWN_RATE));
    }
    attiq_refresh(estimator);
    limit_rate_doubt(estimator);
    attiq_watch_spare_gyro(estimator, &span);
    attiq_monitor_step(&estimator->monitor, estimator->settings, span.duration,
                       doubted_variance(estimator), blind_variance > REAL(0));
}

static void step_if_due(attiq_estimator *estimator, attiq_real blind_variance)
{
    if (motion_step_is_due(&estimator->motion,
                           PATIENCE * estimator->settings->covariance_interval) ||
        (blind_variance > REAL(0))) {
        attiq_step_gyroless(estimator, blind_variance);
    }
}

#if ATTIQ_WITH_BODY
static void step_if_pending(attiq_estimator *estimator)
{
    if (estimator->motion.pending.samples > 0U) {
        attiq_step_gyroless(estimator, REAL(0));
    }
}

/* False if the dynamics cannot cover this time. */
static bool advance_by_dynamics(attiq_estimator *estimator, attiq_real duration,
                                attiq_real blind_variance)
{
    const uint32_t steps = attiq_body_steps(estimator, estimator->filter.mean.bias, duration);
    if ((steps == 0U) || (attiq_wheel_fault(estimator) != ATTIQ_CAUSE_NONE)) {
        step_if_pending(estimator);
        estimator->carrier = BY_NO_MODEL;
        return false;
    }
    for (uint32_t left = steps; left > 0U; left--) {
        attiq_advance_body(estimator, attiq_wheels_after(estimator, left), duration / REAL(steps));
        step_if_due(estimator, (left == 1U) ? blind_variance : REAL(0));
    }
    return true;
}
#endif

void attiq_advance_gyroless(attiq_estimator *estimator, attiq_real duration,
                            attiq_real blind_variance)
{
#if ATTIQ_WITH_BODY
    if ((estimator->carrier == BY_DYNAMICS) &&
        advance_by_dynamics(estimator, duration, blind_variance)) {
        return;
    }
#endif
    motion_advance(&estimator->motion, &estimator->filter.mean, duration);
    step_if_due(estimator, blind_variance);
#if ATTIQ_WITH_BODY
    if (knows_body(estimator) && (attiq_wheel_fault(estimator) == ATTIQ_CAUSE_NONE)) {
        step_if_pending(estimator);
        attiq_resume_dynamics(estimator);
    }
#endif
}
