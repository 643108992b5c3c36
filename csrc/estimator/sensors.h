/* The one way in for a vector's or a tracker's sample. */
#ifndef ATTIQ_ESTIMATOR_SENSORS_H
#define ATTIQ_ESTIMATOR_SENSORS_H

#include "attiq/estimator.h"
#include "math/screen.h"
#include "sensors/sensor.h"

/* All but the measurement and its reference. */
static inline void begin_sample(sensor_sample *any, uint32_t index, attiq_time time,
                                attiq_real sigma)
{
    any->index = index;
    any->time = time;
    any->sigma = real_screened(sigma);
    any->reference_variance = REAL(0);
}

/* All but the reference. */
static inline void begin_vector(sensor_sample *any, uint32_t vector,
                                const attiq_vector_sample *sample, attiq_real sigma)
{
    begin_sample(any, vector, sample->time, sigma);
    any->measured = quat_of(vec3_screened(sample->measured), REAL(0));
}

#define attiq_add_sample ATTIQ_NAME(add_sample)
attiq_status attiq_add_sample(attiq_estimator *estimator, uint32_t sensor, sensor_sample *sample,
                              bool invalid);

#endif
