#include "estimator/prediction.h"

#include "estimator/dynamics.h"
#include "estimator/filtering.h"
#include "monitor/clock.h"
#include "motion/wheels.h"

/* A change of rate at max_acceleration is five sigmas, and so is all that the model foresees. */
#define UNFORESEEN REAL(0.2)

typedef struct {
    attiq_time end;
    attiq_real lead; /* s from the estimate to that end */
    attiq_real lag;  /* s from the instant that its rate is for, to the estimate */
} horizon;

/* A gyro gives the mean rate over its interval. */
static attiq_real rate_lag(const attiq_estimator *estimator)
{
    return (estimator->carrier == BY_GYRO) ? (REAL(0.5) * estimator->motion.gyro.period) : REAL(0);
}

static void turn_prediction(prediction *ahead, attiq_vec3 angle)
{
    ahead->attitude = quat_flush(quat_unit(quat_multiply(ahead->attitude, quat_from_angle(angle))));
}

static void allow_for_change(prediction *ahead, attiq_real rate_variance, attiq_real duration)
{
    ahead->rate_variance = vec3_add(ahead->rate_variance, vec3_all(rate_variance));
    ahead->turn_variance += real_flush(rate_variance * (duration * duration));
}

#if ATTIQ_WITH_BODY
/* Brings a copy of the model to the estimate's time, and returns its bias. */
static attiq_vec3 catch_up(const attiq_estimator *estimator, attiq_real lag, attiq_rigid_body *body,
                           const prediction *ahead)
{
    if (estimator->carrier == BY_DYNAMICS) {
        return estimator->filter.mean.bias;
    }
    const attiq_vec3 stored = attiq_wheels_after(estimator, 1U);
    body->stored = vec3_flush(vec3_add_scaled(stored, estimator->body.wheels.torque, -lag));
    attiq_vec3 bias = vec3_flush(vec3_subtract(body_reading(body, body->stored), ahead->rate));
    (void)attiq_body_advance(body, &bias, &ahead->attitude, stored, lag);
    return bias;
}

/* False if the body's model cannot cover that time. */
static bool follow_dynamics(const attiq_estimator *estimator, const horizon *span,
                            prediction *ahead)
{
    if (!knows_body(estimator) || (estimator->carrier == BY_NO_MODEL) ||
        (attiq_wheel_fault(estimator) != ATTIQ_CAUSE_NONE)) {
        return false;
    }
    const attiq_wheels *const wheels = &estimator->body.wheels;
    attiq_rigid_body body = estimator->body.model;
    attiq_vec3 bias = catch_up(estimator, span->lag, &body, ahead);
    const uint32_t steps = attiq_body_steps(estimator, bias, real_abs(span->lead));
    if (steps == 0U) {
        return false;
    }
    const attiq_vec3 ramp = vec3_subtract(attiq_wheels_at(wheels, span->end), body.stored);
    const attiq_real share = REAL(1) / REAL(steps);
    for (uint32_t left = steps; left > 0U; left--) {
        const attiq_vec3 stored = vec3_flush(vec3_add_scaled(body.stored, ramp, share));
        turn_prediction(
            ahead, attiq_body_advance(&body, &bias, &ahead->attitude, stored, span->lead * share));
    }
    const attiq_vec3 rate = vec3_flush(vec3_subtract(body_reading(&body, body.stored), bias));
    const attiq_real foreseen =
        vec3_square(vec3_scale(vec3_subtract(rate, ahead->rate), UNFORESEEN));
    ahead->rate = rate;
    allow_for_change(ahead, real_flush(foreseen) + attiq_wheels_variance(wheels, span->end),
                     REAL(0.5) * span->lead);
    return true;
}
#endif

static bool carry_prediction(const attiq_estimator *estimator, const horizon *span,
                             prediction *ahead)
{
    const attiq_vec3 angle = vec3_flush(vec3_scale(ahead->rate, span->lead));
    if (!angle_is_usable(angle)) {
        return false;
    }
#if ATTIQ_WITH_BODY
    if (follow_dynamics(estimator, span, ahead)) {
        return true;
    }
#else
    (void)estimator;
#endif
    turn_prediction(ahead, angle);
    return true;
}

attiq_status attiq_predict_motion(const attiq_estimator *estimator, attiq_time time,
                                  prediction *ahead)
{
    const attiq_time step = time_between(estimator->monitor.clock.now, time);
    const horizon span = {time, real_seconds(step), rate_lag(estimator)};
    const attiq_vec3 rate_sigma = attiq_get_rate_sigma(estimator);
    const attiq_real drift = real_flush((UNFORESEEN * estimator->settings->gyro.max_acceleration) *
                                        (real_abs(span.lead) + span.lag));
    *ahead =
        (prediction){attitude_of(estimator), attiq_get_rate(estimator), vec3_squares(rate_sigma),
                     real_flush(vec3_square(vec3_scale(rate_sigma, span.lead)))};
    allow_for_change(ahead, drift * drift,
                     (REAL(0.5) * real_abs(span.lead)) + real_min(span.lag, real_abs(span.lead)));
    if ((step > LONGEST_STEP) || (step < -LONGEST_STEP) ||
        !carry_prediction(estimator, &span, ahead)) {
        ahead->turn_variance = UNKNOWN_TURN;
        return ATTIQ_BAD_TIME;
    }
    return ATTIQ_OK;
}
