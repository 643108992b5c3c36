/* Φ and Q of a rigid body. The bias's error is -J⁻¹ times that of the momentum. */
#ifndef ATTIQ_MOTION_BODY_STEP_H
#define ATTIQ_MOTION_BODY_STEP_H

#include "motion/body.h"
#include "motion/wander.h"

#if ATTIQ_WITH_BODY
/* The motion since the latest covariance step, and the white noises in it, each per axis. */
typedef struct {
    passage past;
    attiq_vec3 rate;   /* the mean, without the tachometers' noise */
    attiq_vec3 bias;   /* at the end */
    attiq_real torque; /* (N m)² s */
    attiq_real wander; /* (rad/s)²/s */
    attiq_real turn;   /* rad² by which the body has turned otherwise, with the same momentum */
} body_passage;

/* `first` is where the body's block begins, or zero if the filter is not learning it now. The
 * attitude may then be far from right, and its effect on the torques is left to the noise. */
#define attiq_body_transition ATTIQ_NAME(body_transition)
void attiq_body_transition(const attiq_rigid_body *body, const body_passage *motion, uint32_t first,
                           transition *step);
#endif

#endif
