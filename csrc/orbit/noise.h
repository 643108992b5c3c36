/* A track's noises, which follow the evidence of its fixes. */
#ifndef ATTIQ_ORBIT_NOISE_H
#define ATTIQ_ORBIT_NOISE_H

#include "orbit/fix.h"

/* So many fixes in a row must agree before they can overturn anything. */
#define AGREEING_FIXES 4U

/* s without a stray acceleration, after which the fixes are known to be of a true orbit. */
#define CLEAN_TIME REAL(600)

/* A track with fewer fixes is still learning how they scatter. */
#define SETTLED_FIXES 16U

/* Per axis: what the fix states, or else what the track has seen. */
static inline orbit_variances fix_variances(const attiq_track_noise *noise, const inertial_fix *fix)
{
    return (orbit_variances){real_max(noise->position_scatter, fix->stated.position),
                             real_max(noise->velocity_scatter, fix->stated.velocity)};
}

static inline attiq_vec3 unmodelled_acceleration(const attiq_track_noise *noise)
{
    return vec3_flush(vec3_scale(noise->pull, REAL(1) / real_max(noise->information, REAL(1e-9))));
}

/* m²/s³ per axis, `age` seconds from the latest fix. */
#define attiq_acceleration_density ATTIQ_NAME(acceleration_density)
attiq_real attiq_acceleration_density(const attiq_track_noise *noise, attiq_vec3 position,
                                      attiq_real age);

/* From a fix that came `elapsed` seconds after the one before, and is not yet taken in. */
#define attiq_learn_scatter ATTIQ_NAME(learn_scatter)
void attiq_learn_scatter(attiq_track *track, const inertial_fix *fix, attiq_real elapsed);

/* From what that fix did to the velocity, and to its variance per axis. */
#define attiq_learn_acceleration ATTIQ_NAME(learn_acceleration)
void attiq_learn_acceleration(attiq_track *track, attiq_vec3 correction, attiq_real variance,
                              attiq_real elapsed);

#endif
