/* Finds a sensor whose reading stays the same, to the bit, though it should have moved. */
#ifndef ATTIQ_MONITOR_FROZEN_H
#define ATTIQ_MONITOR_FROZEN_H

#include "attiq/solvers.h"
#include "attiq/state.h"
#include "math/vector.h"

/* A sensor whose reading has changed so many times in a row is noisy. */
#define CHANGES_OF_NOISE 16U

/* What the gyro says of the time since a sensor's previous reading. */
typedef struct {
    attiq_real elapsed;    /* s */
    attiq_vec3 rate;       /* rad/s in body axes */
    attiq_real rate_sigma; /* rad/s, all axes together */
} motion_since;

/* Whether its latest reading says nothing: it is frozen, or a noisy sensor's repeat. */
static inline bool is_repeating(const attiq_repetition *repetition)
{
    return repetition->frozen ||
           ((repetition->changes >= CHANGES_OF_NOISE) && (repetition->duration > REAL(0)));
}

/* Takes each reading with its unit reference, and is true if it is a new one. For an attitude,
 * the reference is zero and `body` is the quaternion's vector part. */
#define attiq_note_reading ATTIQ_NAME(note_reading)
bool attiq_note_reading(attiq_repetition *repetition, const attiq_pair *unit);

/* Then takes each that is not, of `sigma` radians per axis. */
#define attiq_note_repeat ATTIQ_NAME(note_repeat)
void attiq_note_repeat(attiq_repetition *repetition, const attiq_pair *unit, attiq_real sigma,
                       const motion_since *motion);

#endif
