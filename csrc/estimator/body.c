/* What the body's model is told, and what it reports. */
#include "attiq/body.h"

#include "attiq/environment.h"
#include "estimator/dynamics.h"
#include "estimator/timeline.h"
#include "math/factor_states.h"
#include "math/screen.h"
#include "monitor/wheel_watch.h"
#include "motion/surroundings.h"
#include "motion/wheels.h"
#include "sensors/reference.h"

#if ATTIQ_WITH_BODY
/* A m², more than any spacecraft has. */
#define LARGEST_DIPOLE REAL(1e4)

/* While the gyro keeps the time, the model takes each input as it comes. */
static attiq_status reach_input(attiq_estimator *estimator, attiq_time time)
{
    return (estimator->carrier == BY_GYRO) ? ATTIQ_OK : reach_stamp(estimator, NO_SENSOR, time);
}

static attiq_status refuse_input(attiq_estimator *estimator, uint32_t flag, attiq_status reason)
{
    estimator->monitor.flags |= flag;
    return reason;
}

attiq_status attiq_add_wheels(attiq_estimator *estimator, attiq_time time, attiq_vec3 momentum)
{
    if (!knows_body(estimator)) {
        return ATTIQ_UNSUPPORTED;
    }
    attiq_wheels *const wheels = &estimator->body.wheels;
    const attiq_mat3 *const inverse = &estimator->body.model.inverse;
    const attiq_vec3 stored = vec3_flush(vec3_screened(momentum));
    const attiq_vec3 spin = vec3_flush(mat3_apply(inverse, stored));
    if (!(vec3_square(spin) < (LARGEST_SPIN * LARGEST_SPIN))) {
        return refuse_input(estimator, ATTIQ_FLAG_WHEELS, ATTIQ_BAD_VALUE);
    }
    if (wheels->is_heard && (time == wheels->stamp)) {
        return refuse_input(estimator, ATTIQ_FLAG_WHEELS, ATTIQ_BAD_TIME);
    }
    attiq_note_wheels(wheels, inverse, time, stored);
    const wheel_sample sample = {spin, attiq_wheels_surprised(wheels)};
    attiq_watch_wheels(wheels, &estimator->settings->gyro, &sample);
    if (wheels->leap > NOTABLE_LEAP) {
        estimator->monitor.flags |= ATTIQ_FLAG_WHEELS;
    }
    return reach_input(estimator, time);
}

attiq_status attiq_add_dipole(attiq_estimator *estimator, attiq_time time, attiq_vec3 dipole)
{
    if (!knows_body(estimator)) {
        return ATTIQ_UNSUPPORTED;
    }
    attiq_vec3 *const command = &estimator->body.model.around.command;
    const attiq_vec3 next = vec3_flush(vec3_screened(dipole));
    if (!(vec3_square(next) < (LARGEST_DIPOLE * LARGEST_DIPOLE))) {
        return refuse_input(estimator, ATTIQ_FLAG_SAMPLE_REFUSED, ATTIQ_BAD_VALUE);
    }
    const attiq_status status = reach_input(estimator, time);
    if ((estimator->carrier == BY_GYRO) && (vec3_square(vec3_subtract(next, *command)) > REAL(0))) {
        attiq_step_covariance(estimator, REAL(0)); /* which brings the standby up to the change */
    }
    *command = next;
    return status;
}

attiq_status attiq_add_position(attiq_estimator *estimator, attiq_time time, attiq_vec3 position)
{
    if (!knows_body(estimator)) {
        return ATTIQ_UNSUPPORTED;
    }
    attiq_surroundings *const around = &estimator->body.model.around;
    const attiq_vec3 place = vec3_screened(position);
    const attiq_status status = reach_input(estimator, time);
    if (status != ATTIQ_OK) {
        return status;
    }
    if (!attiq_meet_position(around, place)) {
        return refuse_input(estimator, ATTIQ_FLAG_POSITION, ATTIQ_BAD_VALUE);
    }
#if ATTIQ_WITH_ENVIRONMENT
    attiq_magnetic_field model;
    if (((around->field_age >= FRESH_FIELD) || (vec3_square(around->field) <= REAL(0))) &&
        (attiq_find_magnetic_field(utc_at(estimator->settings, time), place, &model) == ATTIQ_OK)) {
        attiq_meet_field(around, model.vector);
    }
#endif
    return ATTIQ_OK;
}

static attiq_vec3 body_sigmas(const attiq_estimator *estimator, uint32_t state)
{
    const attiq_factor *const main = &estimator->filter.qkf.factor;
    const attiq_standby *const standby = &estimator->body.standby;
    attiq_mat3 covariance;
    if (attiq_body_prior(&estimator->settings->body, state) <= FACTOR_FLOOR) {
        return vec3_all(REAL(0));
    }
    if (holds_body(estimator)) {
        attiq_factor_triple(main->d, main->u, estimator->learnt.states,
                            estimator->learnt.first[BLOCK_MOTION] + state, &covariance);
    } else {
        attiq_factor_triple(standby->d, standby->u, (uint32_t)ATTIQ_STANDBY_STATES,
                            CORE_STATES + state, &covariance);
    }
    return (attiq_vec3){real_sqrt(covariance.x.x), real_sqrt(covariance.y.y),
                        real_sqrt(covariance.z.z)};
}

attiq_status attiq_get_body(const attiq_estimator *estimator, attiq_body_report *report)
{
    if (!knows_body(estimator)) {
        return ATTIQ_UNSUPPORTED;
    }
    const attiq_rigid_body *const body = &estimator->body.model;
    const attiq_vec3 scale = inertia_scale(body);
    const attiq_vec3 moments = body_sigmas(estimator, BODY_INERTIA);
    const attiq_vec3 products = body_sigmas(estimator, BODY_INERTIA + 3U);
    const attiq_real yz = products.x * (scale.y * scale.z);
    const attiq_real xz = products.y * (scale.x * scale.z);
    const attiq_real xy = products.z * (scale.x * scale.y);
    *report = (attiq_body_report){body->inertia,
                                  body->dipole,
                                  {{moments.x * body->inertia.x.x, xy, xz},
                                   {xy, moments.y * body->inertia.y.y, yz},
                                   {xz, yz, moments.z * body->inertia.z.z}},
                                  body_sigmas(estimator, BODY_DIPOLE)};
    return ATTIQ_OK;
}

attiq_status attiq_get_wheel_health(const attiq_estimator *estimator, attiq_health *health)
{
    if (!knows_body(estimator)) {
        return ATTIQ_UNSUPPORTED;
    }
    const attiq_cause cause = attiq_wheel_fault(estimator);
    *health = (attiq_health){(uint32_t)((cause == ATTIQ_CAUSE_NONE) ? ATTIQ_USED : ATTIQ_DROPPED),
                             (uint32_t)cause, REAL(1), REAL(0)};
    return ATTIQ_OK;
}
#else
attiq_status attiq_add_wheels(attiq_estimator *estimator, attiq_time time, attiq_vec3 momentum)
{
    return attiq_add_dipole(estimator, time, momentum);
}

attiq_status attiq_add_position(attiq_estimator *estimator, attiq_time time, attiq_vec3 position)
{
    return attiq_add_dipole(estimator, time, position);
}

attiq_status attiq_add_dipole(attiq_estimator *estimator, attiq_time time, attiq_vec3 dipole)
{
    (void)estimator;
    (void)time;
    (void)dipole;
    return ATTIQ_UNSUPPORTED;
}

attiq_status attiq_get_body(const attiq_estimator *estimator, attiq_body_report *report)
{
    (void)estimator;
    (void)report;
    return ATTIQ_UNSUPPORTED;
}

attiq_status attiq_get_wheel_health(const attiq_estimator *estimator, attiq_health *health)
{
    (void)estimator;
    (void)health;
    return ATTIQ_UNSUPPORTED;
}
#endif
