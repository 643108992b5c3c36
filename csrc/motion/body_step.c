#include "motion/body_step.h"

#if ATTIQ_WITH_BODY
/* The motion about which Φ is worked out, in body axes. */
typedef struct {
    const attiq_rigid_body *body;
    const passage *past;
    attiq_vec3 rate;
    attiq_vec3 momentum;
    attiq_vec3 up;
    attiq_vec3 field;
} linearisation;

/* What an error of the rate, and one of the torque, would do in the whole step. */
static core_error effect_of(const linearisation *at, attiq_vec3 rate, attiq_vec3 torque)
{
    const attiq_real duration = at->past->duration;
    const attiq_vec3 gained = vec3_add(vec3_cross(at->momentum, rate), torque);
    return (core_error){vec3_scale(mat3_apply_transposed(&at->past->axes, rate), duration),
                        vec3_scale(mat3_apply(&at->body->inverse, gained), -duration)};
}

/* The torque that comes of a turn about a body axis. */
static attiq_vec3 torque_by_turn(const linearisation *at, attiq_vec3 turn)
{
    const attiq_rigid_body *const body = at->body;
    const attiq_vec3 up = vec3_cross(at->up, turn);
    const attiq_vec3 gravity = vec3_add(vec3_cross(up, mat3_apply(&body->inertia, at->up)),
                                        vec3_cross(at->up, mat3_apply(&body->inertia, up)));
    return vec3_add(gravity, vec3_cross(vec3_add(body->dipole, body->around.command),
                                        vec3_cross(at->field, turn)));
}

/* The torques are so weak that what this does to the attitude can wait for the next step. */
static attiq_vec3 bias_by_turn(const linearisation *at, uint32_t axis)
{
    const attiq_vec3 torque = torque_by_turn(at, mat3_apply(&at->past->axes, body_axis(axis)));
    return vec3_flush(vec3_scale(mat3_apply(&at->body->inverse, torque), -at->past->duration));
}

static void differentiate_bias(const linearisation *at, core_error *column)
{
    UNROLLED
    for (uint32_t i = 0U; i < 3U; i++) {
        column[i] = effect_of(at, vec3_scale(body_axis(i), REAL(-1)),
                              vec3_cross(at->rate, mat3_apply(&at->body->inertia, body_axis(i))));
    }
}

static void differentiate_block(const linearisation *at, core_error *column)
{
    const attiq_vec3 scale = inertia_scale(at->body);
    attiq_vec3 by_rate[6];
    attiq_vec3 by_up[6];
    attiq_by_inertia(scale, vec3_scale(at->rate, REAL(-1)), by_rate);
    attiq_by_inertia(scale, at->up, by_up);
    for (uint32_t i = 0U; i < 3U; i++) {
        column[BODY_DIPOLE + i] =
            effect_of(at, vec3_all(REAL(0)), vec3_cross(body_axis(i), at->field));
    }
    for (uint32_t i = 0U; i < 6U; i++) {
        column[BODY_INERTIA + i] =
            effect_of(at, mat3_apply(&at->body->inverse, by_rate[i]), vec3_cross(at->up, by_up[i]));
    }
}

/* From F Δt to exp(F Δt) - I, to third order. */
static void exponentiate(core_error *column, uint32_t columns)
{
    const attiq_mat3 turn = {column[0].turn, column[1].turn, column[2].turn};
    const attiq_mat3 bias = {column[0].bias, column[1].bias, column[2].bias};
    for (uint32_t j = 0U; j < columns; j++) {
        const attiq_vec3 slope = vec3_load(&column[j].bias);
        const attiq_vec3 mean = vec3_add_scaled(
            vec3_scale(slope, REAL(0.5)), mat3_apply_transposed(&bias, slope), REAL(1.0 / 6.0));
        vec3_store(&column[j].turn, vec3_flush(vec3_add(vec3_load(&column[j].turn),
                                                        mat3_apply_transposed(&turn, mean))));
        vec3_store(&column[j].bias,
                   vec3_flush(vec3_add(slope, mat3_apply_transposed(&bias, mean))));
    }
}

/* A stray turn of the body leaves the momentum where it was in space, and so moves it in the body.
 */
static void add_body_noise(const linearisation *at, const body_passage *motion, transition *step)
{
    const attiq_mat3 *const inverse = &at->body->inverse;
    for (uint32_t i = 0U; i < 3U; i++) {
        const attiq_vec3 axis = body_axis(i);
        const attiq_real wander =
            (motion->torque * vec3_square(mat3_apply(inverse, axis))) + motion->wander;
        const attiq_real turn = attiq_add_acceleration(
            step, at->past, axis, real_min(wander * at->past->duration, UNKNOWN_VARIANCE));
        attiq_transition_add_noise(step, mat3_apply_transposed(&at->past->axes, axis),
                                   mat3_apply(inverse, vec3_cross(axis, at->momentum)),
                                   real_min(turn + motion->turn, UNKNOWN_VARIANCE));
    }
}

static attiq_vec3 momentum_midway(const attiq_rigid_body *body, const body_passage *motion)
{
    const attiq_vec3 last = vec3_scale(mat3_apply(&body->inertia, motion->bias), REAL(-1));
    return vec3_add_scaled(last, vec3_cross(motion->rate, last), REAL(0.5) * motion->past.duration);
}

void attiq_body_transition(const attiq_rigid_body *body, const body_passage *motion, uint32_t first,
                           transition *step)
{
    const attiq_mat3 *const axes = &motion->past.axes;
    const linearisation at = {body,
                              &motion->past,
                              motion->rate,
                              momentum_midway(body, motion),
                              mat3_apply(axes, body->around.gradient),
                              mat3_apply(axes, body->around.field)};
    attiq_transition_clear(step);
    step->first = first;
    differentiate_bias(&at, step->change);
    if (first > 0U) {
        step->by_turn =
            (attiq_mat3){bias_by_turn(&at, 0U), bias_by_turn(&at, 1U), bias_by_turn(&at, 2U)};
        differentiate_block(&at, &step->change[3]);
    }
    exponentiate(step->change, (first > 0U) ? MOVING_COLUMNS : 3U);
    add_body_noise(&at, motion, step);
}
#endif
