/* Motion with no model: the rate walks at random. */
#ifndef ATTIQ_MOTION_WANDER_H
#define ATTIQ_MOTION_WANDER_H

#include "filters/transition.h"
#include "motion/gyro.h"

/* The time since the latest covariance step. */
typedef struct {
    attiq_mat3 axes; /* the body's, as a mean over it */
    attiq_real duration;
} passage;

/* Of a span that has ended at that attitude. */
static inline passage passage_of(attiq_quat attitude, const attiq_span *span)
{
    const attiq_mat3 axes = quat_axes(attitude);
    passage past;
    attiq_mean_axes(&axes, &span->angle, &past.axes);
    past.duration = span->duration;
    return past;
}

/* Adds a white acceleration about a unit `axis` of the body, which gives the rate this variance. It
 * leaves out the turn that is independent of the rate, whose variance it returns. */
#define attiq_add_acceleration ATTIQ_NAME(add_acceleration)
attiq_real attiq_add_acceleration(transition *step, const passage *past, attiq_vec3 axis,
                                  attiq_real variance);

/* Adds the whole of a `wander`, in (rad/s)²/s, about each axis. */
#define attiq_add_wander ATTIQ_NAME(add_wander)
void attiq_add_wander(transition *step, const passage *past, attiq_real wander);

/* Φ for a steady rate, and no noise. */
#define attiq_steady_transition ATTIQ_NAME(steady_transition)
void attiq_steady_transition(transition *step, const passage *past);

static inline attiq_vec3 body_axis(uint32_t i)
{
    return (attiq_vec3){(i == 0U) ? REAL(1) : REAL(0), (i == 1U) ? REAL(1) : REAL(0),
                        (i == 2U) ? REAL(1) : REAL(0)};
}

#endif
