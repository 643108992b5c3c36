/* The field and the gravity that act on the body, and what is not known of their torques. */
#ifndef ATTIQ_MOTION_SURROUNDINGS_H
#define ATTIQ_MOTION_SURROUNDINGS_H

#include "attiq/body_state.h"
#include "attiq/config.h"

#if ATTIQ_WITH_BODY
/* s. The field is worked out afresh when it is older than this. */
#define FRESH_FIELD REAL(0.5)

/* From a position in metres. False, with no change, if it is none that an orbit has. */
#define attiq_meet_position ATTIQ_NAME(meet_position)
bool attiq_meet_position(attiq_surroundings *around, attiq_vec3 position);

/* In µT and reference axes. */
#define attiq_meet_field ATTIQ_NAME(meet_field)
void attiq_meet_field(attiq_surroundings *around, attiq_vec3 flux);

/* Lets time pass. What is a radian out of date is forgotten. */
#define attiq_age_surroundings ATTIQ_NAME(age_surroundings)
void attiq_age_surroundings(attiq_surroundings *around, attiq_real duration);

/* What is uncertain beside them, and not in the filter's Φ. */
typedef struct {
    attiq_real attitude; /* rad², all axes together */
    attiq_real dipole;   /* (A m²)² per axis, that is not being learnt now */
    attiq_real prior;    /* the same, whether or not it is */
} torque_doubts;

/* (N m)² s per axis: the white noise that stands for the torques that the model misses. */
#define attiq_missed_torque ATTIQ_NAME(missed_torque)
attiq_real attiq_missed_torque(const attiq_rigid_body *body, const torque_doubts *doubts,
                               attiq_vec3 rate);
#endif

#endif
