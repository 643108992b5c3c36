/* Counts that stop at their limits, and amounts that fade. */
#ifndef ATTIQ_MATH_COUNTS_H
#define ATTIQ_MATH_COUNTS_H

#include "math/scalar.h"

static inline uint32_t count_up(uint32_t count, uint32_t most)
{
    return (count < most) ? (count + 1U) : count;
}

static inline uint32_t count_down(uint32_t count)
{
    return (count > 0U) ? (count - 1U) : 0U;
}

/* After `duration` of a decay with the time constant `time`. It ends at zero. */
static inline attiq_real faded(attiq_real amount, attiq_real duration, attiq_real time)
{
    return (amount > REAL(1e-13)) ? (amount * (time / (time + real_abs(duration)))) : REAL(0);
}

#endif
