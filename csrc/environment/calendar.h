/* Angles that grow steadily with the date.
 *
 * A float32 count of days is too coarse for them. So a turn is 2⁶⁴ units of an integer, whose
 * overflow drops the whole turns at no loss. */
#ifndef ATTIQ_ENVIRONMENT_CALENDAR_H
#define ATTIQ_ENVIRONMENT_CALENDAR_H

#include "math/scalar.h"

/* Noon on 1 January 2000, in Unix nanoseconds. */
#define J2000 946728000000000000

/* A tick is 2²⁴ ns, in which the Earth turns by a microradian. */
#define TICK_BITS 24U
#define UNITS_PER_DEGREE (18446744073709551616.0 / 360.0)
#define DAYS_PER_TICK (16777216.0 / 86400e9)

typedef struct {
    uint64_t at_j2000, per_tick;
} cycle;

/* For static initialisers only, where the compiler does the double arithmetic. */
#define CYCLE(degrees_at_j2000, degrees_per_day)                                                   \
    {(uint64_t)((degrees_at_j2000) * UNITS_PER_DEGREE),                                            \
     (uint64_t)(((degrees_per_day) * DAYS_PER_TICK) * UNITS_PER_DEGREE)}

/* From 0 to 2π. */
static inline attiq_real cycle_angle(const cycle *of, attiq_time utc)
{
    /* Shifted as an offset number, because C leaves the shift of a negative one open. */
    const uint64_t offset = (uint64_t)1U << 63U;
    const uint64_t since = (uint64_t)time_between(J2000, utc);
    const uint64_t ticks = ((since + offset) >> TICK_BITS) - (offset >> TICK_BITS);
    const uint32_t phase = (uint32_t)((of->at_j2000 + (ticks * of->per_tick)) >> 32U);
    return REAL(phase) * (REAL_PI / REAL(2147483648.0));
}

/* How long before that time cycle_angle last moved. */
static inline attiq_real seconds_into_tick(attiq_time utc)
{
    const uint64_t since = (uint64_t)time_between(J2000, utc);
    return REAL((uint32_t)(since & (((uint64_t)1U << TICK_BITS) - 1U))) / REAL(1e9);
}

static inline attiq_real julian_centuries(attiq_time utc)
{
    return real_seconds(time_between(J2000, utc)) / REAL(3.15576e9);
}

#endif
