#include "estimator/dynamics.h"

#include "math/factor_states.h"
#include "monitor/agility.h"
#include "motion/gauge.h"
#include "motion/surroundings.h"
#include "motion/wheels.h"

#if ATTIQ_WITH_BODY
/* Periods after the latest sample. */
#define OVERDUE REAL(1.9)

/* rad. The effect of an error of the inertia adds up over about this much of a turn. */
#define INERTIA_TURN REAL(1)

void attiq_enter_dynamics(attiq_estimator *estimator)
{
    estimator->carrier = BY_DYNAMICS;
    estimator->body.drift = vec3_all(REAL(0));
    estimator->body.earlier = body_as_it_is(&estimator->body.model);
}

static bool expects_wheels(const attiq_estimator *estimator)
{
    return estimator->settings->body.has_wheels || estimator->body.wheels.is_heard;
}

static attiq_real wheel_lateness(const attiq_estimator *estimator)
{
    return expects_wheels(estimator)
               ? attiq_wheels_lateness(&estimator->body.wheels, estimator->monitor.clock.now)
               : REAL(0);
}

attiq_cause attiq_wheel_fault(const attiq_estimator *estimator)
{
    const attiq_pulse *const pulse = &estimator->body.wheels.pulse;
    if (wheel_lateness(estimator) > GAP_PERIODS) {
        return ATTIQ_CAUSE_SILENT;
    }
    return (pulse->probation > 0U) ? (attiq_cause)pulse->cause : ATTIQ_CAUSE_NONE;
}

/* The most by which the field's torque can change the rate. */
static attiq_real spin_up(const attiq_rigid_body *body, attiq_real duration)
{
    const attiq_real moment = vec3_square(vec3_add(body->dipole, body->around.command));
    const attiq_real torque = real_sqrt(real_flush(moment * vec3_square(body->around.field)));
    return real_flush((torque * mat3_trace(&body->inverse)) * duration);
}

uint32_t attiq_body_steps(const attiq_estimator *estimator, attiq_vec3 bias, attiq_real duration)
{
    const attiq_rigid_body *const body = &estimator->body.model;
    const attiq_vec3 rate = vec3_subtract(body_reading(body, body->stored), bias);
    const attiq_real pace = body_pace(rate, bias) + spin_up(body, duration);
    const attiq_real steps =
        duration * real_max(pace / LARGEST_BODY_TURN, REAL(1) / LONGEST_BODY_STEP);
    return real_within(steps, REAL(0), REAL(MOST_BODY_STEPS - 1U)) ? ((uint32_t)steps + 1U) : 0U;
}

attiq_vec3 attiq_wheels_after(const attiq_estimator *estimator, uint32_t steps)
{
    const attiq_vec3 stored = estimator->body.model.stored;
    const attiq_vec3 last = attiq_wheels_at(&estimator->body.wheels, estimator->monitor.clock.now);
    return (steps > 1U) ? vec3_flush(vec3_add_scaled(stored, vec3_subtract(last, stored),
                                                     REAL(1) / REAL(steps)))
                        : last;
}

attiq_real attiq_least_wander(const attiq_estimator *estimator)
{
    const attiq_real sigma = real_flush(estimator->settings->body.torque_noise /
                                        mat3_trace(&estimator->body.model.inertia));
    return real_min(real_max(sigma * sigma, LEAST_WANDER), REAL(1e4));
}

/* The mean variance of three states of the body's block, while that is in the main filter. */
static attiq_real body_variance(const attiq_estimator *estimator, uint32_t state)
{
    const attiq_factor *const factor = &estimator->filter.qkf.factor;
    attiq_mat3 covariance;
    attiq_factor_triple(factor->d, factor->u, estimator->learnt.states,
                        estimator->learnt.first[BLOCK_MOTION] + state, &covariance);
    return mat3_trace(&covariance) / REAL(3);
}

/* Until the blocks open, the errors of the dipole and the inertia are taken for noise. */
void attiq_describe_motion(attiq_estimator *estimator, const attiq_span *span, attiq_quat attitude,
                           attiq_vec3 bias, body_passage *motion)
{
    const attiq_body_settings *const settings = &estimator->settings->body;
    const attiq_wheels *const wheels = &estimator->body.wheels;
    const attiq_real duration = span->duration;
    const attiq_real torque = real_flush(settings->torque_noise);
    torque_doubts doubts = {REAL(0), REAL(0), attiq_body_prior(settings, BODY_DIPOLE)};
    motion->turn = attiq_wheels_variance(wheels, estimator->monitor.clock.now) *
                   (duration * real_max(duration, wheels->period));
    motion->past = passage_of(attitude, span);
    motion->rate = attiq_rate_without_noise(span, motion->turn, &estimator->body.steady);
    motion->bias = bias;
    if (!estimator->learnt.is_open) {
        const attiq_real turn = real_sqrt(vec3_square(motion->rate)) * duration;
        doubts.attitude = mat3_trace(&estimator->covariance.attitude);
        doubts.dipole = body_variance(estimator, BODY_DIPOLE);
        motion->turn += real_flush(body_variance(estimator, BODY_INERTIA) * (INERTIA_TURN * turn));
    }
    motion->torque =
        (torque * torque) + attiq_missed_torque(&estimator->body.model, &doubts, motion->rate);
    motion->wander = estimator->monitor.wander;
}

void attiq_age_body(attiq_estimator *estimator, attiq_real duration)
{
    attiq_age_surroundings(&estimator->body.model.around, duration);
    if ((wheel_lateness(estimator) > OVERDUE) ||
        (attiq_wheel_fault(estimator) != ATTIQ_CAUSE_NONE)) {
        estimator->monitor.flags |= ATTIQ_FLAG_WHEELS;
    }
}
#endif
