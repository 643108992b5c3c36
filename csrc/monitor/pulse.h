/* Finds a gyro or a tachometer whose noise has stopped.
 *
 * Exact data repeats whenever the rate is steady, and so does a coarsely rounded reading. Only
 * noise, which keeps changing the sign of the second difference, cannot stand still. */
#ifndef ATTIQ_MONITOR_PULSE_H
#define ATTIQ_MONITOR_PULSE_H

#include "attiq/state.h"
#include "math/counts.h"

/* A noisy sensor whose reading has been the same this many times is frozen. */
#define REPEATS_OF_FROZEN 4U
#define UNREST_OF_NOISE 16U

static inline bool has_stopped(const attiq_pulse *pulse)
{
    return pulse->repeats >= REPEATS_OF_FROZEN;
}

/* `reading` is any number that changes with the sample's bits. A wavering whose square is below
 * `least` may be rounding. */
static inline void note_pulse(attiq_pulse *pulse, attiq_real reading, attiq_real least)
{
    const attiq_real first = real_flush(reading - pulse->reading[0]);
    const attiq_real second = first - pulse->reading[1];
    if (real_abs(first) <= REAL(0)) {
        if (pulse->unrest >= UNREST_OF_NOISE) {
            pulse->repeats = (uint8_t)count_up(pulse->repeats, 2U * REPEATS_OF_FROZEN);
        } else {
            pulse->unrest = 0U;
        }
        return;
    }
    if ((pulse->repeats > 0U) && !has_stopped(pulse)) {
        pulse->unrest = 0U;
    }
    const bool wavers = (second * pulse->reading[2]) < -least;
    pulse->unrest = (uint8_t)(wavers ? count_up(pulse->unrest, 2U * UNREST_OF_NOISE)
                                     : count_down(pulse->unrest));
    pulse->repeats = 0U;
    pulse->reading[0] = reading;
    pulse->reading[1] = first;
    pulse->reading[2] = second;
}

#endif
