/* Where a vector sensor's reference direction comes from. */
#ifndef ATTIQ_SENSORS_REFERENCE_H
#define ATTIQ_SENSORS_REFERENCE_H

#include "sensors/sensor.h"

/* Wraps rather than overflows, like every difference of times. */
static inline attiq_time utc_at(const attiq_settings *settings, attiq_time time)
{
    return time_between(time_between(settings->utc_offset, 0), time);
}

static inline bool needs_position(const attiq_vector_settings *settings)
{
    return (settings->role == (uint32_t)ATTIQ_ROLE_FIELD) ||
           (settings->role == (uint32_t)ATTIQ_ROLE_SUN);
}

/* Gives the sample its unit reference, or returns the reason to refuse it. */
#define attiq_find_reference ATTIQ_NAME(find_reference)
attiq_status attiq_find_reference(sensor_sample *sample);

#endif
