/* The wheels' momentum between and beyond their samples, and how well it is known. The scatter of
 * the samples about a line is their noise, so that needs no setting. */
#ifndef ATTIQ_MOTION_WHEELS_H
#define ATTIQ_MOTION_WHEELS_H

#include "attiq/body_state.h"
#include "filters/states.h"

#if ATTIQ_WITH_BODY
/* rad/s that the wheels' momentum would give the body, were they stopped. */
#define LARGEST_SPIN REAL(100)

/* Takes a sample. After a gap, the line begins anew. */
#define attiq_note_wheels ATTIQ_NAME(note_wheels)
void attiq_note_wheels(attiq_wheels *wheels, const attiq_mat3 *inverse_inertia, attiq_time stamp,
                       attiq_vec3 momentum);

/* Whether the latest was far off the line through the two before. */
#define attiq_wheels_surprised ATTIQ_NAME(wheels_surprised)
bool attiq_wheels_surprised(const attiq_wheels *wheels);

/* The time since the latest sample, in periods, or in seconds until those are known. */
#define attiq_wheels_lateness ATTIQ_NAME(wheels_lateness)
attiq_real attiq_wheels_lateness(const attiq_wheels *wheels, attiq_time now);

/* On the line through the latest two samples. */
#define attiq_wheels_at ATTIQ_NAME(wheels_at)
attiq_vec3 attiq_wheels_at(const attiq_wheels *wheels, attiq_time now);

/* (rad/s)² per axis: what the error of that does to the body's rate. */
#define attiq_wheels_variance ATTIQ_NAME(wheels_variance)
attiq_real attiq_wheels_variance(const attiq_wheels *wheels, attiq_time now);

/* Widens a filter's rate by any leap that the samples have shown since this was last called. */
#define attiq_allow_for_leap ATTIQ_NAME(allow_for_leap)
void attiq_allow_for_leap(attiq_wheels *wheels, const ud_factor *factor);
#endif

#endif
