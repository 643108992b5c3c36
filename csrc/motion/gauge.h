/* What the motion cannot reveal: a turn of the body's axes, and the scale of a free body's inertia.
 *
 * Each is an error of the momentum, the dipole and the inertia together, in proportion to their
 * estimates. When a correction moves those, the covariance must move with them. Otherwise it would
 * seem to reveal both, and with a magnetometer alone the filter would grow sure of wrong axes. */
#ifndef ATTIQ_MOTION_GAUGE_H
#define ATTIQ_MOTION_GAUGE_H

#include "motion/body_step.h"

#if ATTIQ_WITH_BODY
static inline attiq_earlier_body body_as_it_is(const attiq_rigid_body *body)
{
    return (attiq_earlier_body){body->inertia, body->dipole, vec3_all(REAL(0))};
}

/* The body's block begins at `first`. */
#define attiq_follow_scale ATTIQ_NAME(follow_scale)
void attiq_follow_scale(const attiq_earlier_body *earlier, const ud_factor *factor, uint32_t first);

#define attiq_follow_axes ATTIQ_NAME(follow_axes)
void attiq_follow_axes(const attiq_rigid_body *body, const attiq_earlier_body *earlier,
                       const body_passage *motion, const ud_factor *factor, uint32_t first);
#endif

#endif
