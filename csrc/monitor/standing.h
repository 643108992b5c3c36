/* What the disputes so far have found of a sensor, and how it is forgiven. */
#ifndef ATTIQ_MONITOR_STANDING_H
#define ATTIQ_MONITOR_STANDING_H

#include "attiq/state.h"
#include "math/counts.h"

#define SAMPLES_TO_FORGIVE 32U

/* s of agreement in which the memory of an error fades by a factor of e. */
#define FORGETTING_TIME REAL(200)

static inline bool is_accused(const attiq_standing *standing)
{
    return standing->probation > 0U;
}

static inline bool is_accused_of(const attiq_standing *standing, attiq_cause cause)
{
    return is_accused(standing) && (standing->cause == (uint8_t)cause);
}

/* Whether something that needs no attitude speaks against it. */
static inline bool fails_model(const attiq_standing *standing)
{
    return is_accused_of(standing, ATTIQ_CAUSE_POSITION) ||
           is_accused_of(standing, ATTIQ_CAUSE_STRENGTH);
}

/* Whether the evidence is against it, and not merely split. */
static inline bool is_convicted(const attiq_standing *standing)
{
    return fails_model(standing) || is_accused_of(standing, ATTIQ_CAUSE_OUTVOTED);
}

/* A cause that needs no attitude is not replaced by one that does. */
static inline void accuse(attiq_standing *standing, attiq_cause cause)
{
    if (!fails_model(standing) || (cause == ATTIQ_CAUSE_POSITION)) {
        standing->cause = (uint8_t)cause;
    }
    standing->probation = SAMPLES_TO_FORGIVE;
}

/* After a sample that agrees, `interval` seconds after the one before. */
static inline void forgive(attiq_standing *standing, attiq_real interval)
{
    standing->error = faded(standing->error, interval, FORGETTING_TIME);
    standing->probation = (uint8_t)count_down(standing->probation);
    standing->is_dropped = standing->is_dropped && is_accused(standing);
}

#endif
