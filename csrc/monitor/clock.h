/* Whether time stamps are in sequence, and when a run of strays means that the clock was set. */
#ifndef ATTIQ_MONITOR_CLOCK_H
#define ATTIQ_MONITOR_CLOCK_H

#include "attiq/state.h"
#include "math/scalar.h"

/* ns. A longer step is taken for a jump of the clock. */
#define LONGEST_STEP 3600000000000

/* So many stamps in a row on another time line show that the clock has been set. */
#define STRAYS_TO_FOLLOW 3U

static inline bool is_in_sequence(attiq_time step)
{
    return (step > 0) && (step <= LONGEST_STEP);
}

static inline bool is_now(const attiq_clock *clock, attiq_time stamp)
{
    return clock->started && (stamp == clock->now);
}

static inline void clock_set(attiq_clock *clock, attiq_time now)
{
    clock->now = now;
    clock->strays = 0U;
    clock->is_restored = false;
}

/* Takes the latest stamp that is ahead of the gyro's. */
static inline void clock_note_lead(attiq_clock *clock, attiq_time stamp)
{
    clock->stray = stamp;
    clock->strays = 1U;
}

/* Takes a stamp that is out of sequence. True if enough of them have followed one another. */
static inline bool clock_note_stray(attiq_clock *clock, attiq_time stamp)
{
    if ((clock->strays > 0U) && (stamp == clock->stray)) {
        return false;
    }
    const bool continues =
        (clock->strays > 0U) && is_in_sequence(time_between(clock->stray, stamp));
    clock->strays = continues ? (clock->strays + 1U) : 1U;
    clock->stray = stamp;
    return clock->strays >= STRAYS_TO_FOLLOW;
}

#endif
