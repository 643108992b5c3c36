/* The floor under sigma, and how doubts fade. */
#ifndef ATTIQ_MONITOR_DOUBT_H
#define ATTIQ_MONITOR_DOUBT_H

#include "attiq/state.h"
#include "math/scalar.h"

/* rad². It ends the trust at the default max_sigma, and a larger one would only outstay its cause.
 */
#define LARGEST_DOUBT REAL(0.0625)

/* rad² about each axis. */
static inline attiq_real sigma_floor(const attiq_doubt *doubt)
{
    return REAL(0.25) * (doubt->lasting + doubt->disputed);
}

static inline void raise_doubt(attiq_real *doubt, attiq_real size)
{
    *doubt = real_max(real_min(size, LARGEST_DOUBT), *doubt);
}

static inline bool has_doubts(const attiq_monitor *monitor)
{
    return ((monitor->doubt.lasting + monitor->doubt.disputed) + monitor->gyro.added_noise) >
           REAL(0);
}

#define attiq_rests_on_one_direction ATTIQ_NAME(rests_on_one_direction)
bool attiq_rests_on_one_direction(const attiq_monitor *monitor);

#if ATTIQ_WITH_PHOTODIODES
/* Whether the sensors in use show where the Sun is in the body. */
#define attiq_sun_is_vouched_for ATTIQ_NAME(sun_is_vouched_for)
bool attiq_sun_is_vouched_for(const attiq_monitor *monitor);

#define attiq_rests_on_photodiodes ATTIQ_NAME(rests_on_photodiodes)
bool attiq_rests_on_photodiodes(const attiq_monitor *monitor);
#else
#define attiq_rests_on_photodiodes(monitor) false
#endif

/* For a wild sensor. If no other is sound, it may as well be the gyro that is wild. */
#define attiq_doubt_wildness ATTIQ_NAME(doubt_wildness)
void attiq_doubt_wildness(attiq_monitor *monitor);

/* Before a restart. That of a trusted estimate settles no dispute between two sensors. */
#define attiq_drop_doubts ATTIQ_NAME(drop_doubts)
void attiq_drop_doubts(attiq_monitor *monitor);

/* Lets `duration` seconds pass. */
#define attiq_fade_doubts ATTIQ_NAME(fade_doubts)
void attiq_fade_doubts(attiq_monitor *monitor, attiq_real duration);

#endif
