/* Motion of a rigid body with wheels: Euler's equations in the total momentum H, in body axes.
 *
 *     ω = J⁻¹ (H - h)        dH/dt = H × ω + g × J g + m × B
 *
 * Here h is the wheels' momentum, g the way up times the root of 3 GM / r³, and m the dipole. That
 * makes the wheels a gyro which reads -J⁻¹ h and has the bias -J⁻¹ H, so their speeds are never
 * differentiated. */
#ifndef ATTIQ_MOTION_BODY_H
#define ATTIQ_MOTION_BODY_H

#include "attiq/body_state.h"
#include "attiq/settings.h"
#include "math/quaternion.h"

/* The body's block of states: its dipole in A m², and then each J(i,j) over the root of
 * J(i,i) J(j,j), for xx, yy, zz, yz, xz and xy. */
#define BODY_DIPOLE 0U
#define BODY_INERTIA 3U

/* rad that the body or its momentum may turn in one step of the integration, and s. */
#define LARGEST_BODY_TURN REAL(0.2)
#define LONGEST_BODY_STEP REAL(10)

static inline bool has_body(const attiq_settings *settings)
{
    return settings->body.inertia.x.x > REAL(0);
}

/* Whether it is zero, or one that a body can have. */
#define attiq_inertia_is_usable ATTIQ_NAME(inertia_is_usable)
bool attiq_inertia_is_usable(const attiq_mat3 *inertia);

#if ATTIQ_WITH_BODY
static inline attiq_vec3 body_reading(const attiq_rigid_body *body, attiq_vec3 stored)
{
    return vec3_flush(vec3_scale(mat3_apply(&body->inverse, stored), REAL(-1)));
}

/* rad/s at which the body or its momentum turns, at most. */
static inline attiq_real body_pace(attiq_vec3 rate, attiq_vec3 bias)
{
    return real_sqrt(real_max(vec3_square(rate), vec3_square(bias)));
}

/* The roots of the moments, which scale the inertia's states. */
static inline attiq_vec3 inertia_scale(const attiq_rigid_body *body)
{
    return (attiq_vec3){real_sqrt(body->inertia.x.x), real_sqrt(body->inertia.y.y),
                        real_sqrt(body->inertia.z.z)};
}

/* Takes the inertia and the dipole from the settings. */
#define attiq_body_start ATTIQ_NAME(body_start)
void attiq_body_start(attiq_rigid_body *body, const attiq_body_settings *settings);

/* A stored inverse is not believed, nor an inertia that has none. */
#define attiq_body_restore ATTIQ_NAME(body_restore)
void attiq_body_restore(attiq_rigid_body *body, const attiq_body_settings *settings);

/* Of one of the block's states, before anything is measured. */
#define attiq_body_prior ATTIQ_NAME(body_prior)
attiq_real attiq_body_prior(const attiq_body_settings *settings, uint32_t state);

/* One step from `attitude`, in which the wheels' momentum goes steadily to `stored`. It moves the
 * bias on, and returns the rotation vector. */
#define attiq_body_advance ATTIQ_NAME(body_advance)
attiq_vec3 attiq_body_advance(attiq_rigid_body *body, attiq_vec3 *bias, const attiq_quat *attitude,
                              attiq_vec3 stored, attiq_real duration);

/* Moves the model by a correction of its block. The bias follows, so that the momentum stays. */
#define attiq_body_correct ATTIQ_NAME(body_correct)
void attiq_body_correct(attiq_rigid_body *body, attiq_vec3 *bias, const attiq_real *correction);

/* The change of J x for an error of 1 in each of the inertia's six states. */
#define attiq_by_inertia ATTIQ_NAME(by_inertia)
void attiq_by_inertia(attiq_vec3 scale, attiq_vec3 x, attiq_vec3 *change);
#endif

#endif
