#include "motion/wander.h"

attiq_real attiq_add_acceleration(transition *step, const passage *past, attiq_vec3 axis,
                                  attiq_real variance)
{
    const attiq_vec3 turn = mat3_apply_transposed(&past->axes, axis);
    attiq_transition_add_noise(step, vec3_scale(turn, REAL(-0.5) * past->duration), axis, variance);
    return variance * ((past->duration * past->duration) / REAL(12));
}

void attiq_add_wander(transition *step, const passage *past, attiq_real wander)
{
    const attiq_real variance = real_min(wander * past->duration, UNKNOWN_VARIANCE);
    for (uint32_t i = 0U; i < 3U; i++) {
        const attiq_real turn = attiq_add_acceleration(step, past, body_axis(i), variance);
        attiq_transition_add_noise(step, body_axis(i), vec3_all(REAL(0)), turn);
    }
}

void attiq_steady_transition(transition *step, const passage *past)
{
    attiq_transition_clear(step);
    step->change[0].turn = vec3_scale(past->axes.x, -past->duration);
    step->change[1].turn = vec3_scale(past->axes.y, -past->duration);
    step->change[2].turn = vec3_scale(past->axes.z, -past->duration);
}
