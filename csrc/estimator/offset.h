/* A magnetometer's offset: from its own fit at first, and from the filter once that is close. */
#ifndef ATTIQ_ESTIMATOR_OFFSET_H
#define ATTIQ_ESTIMATOR_OFFSET_H

#include "sensors/sensor.h"

#if ATTIQ_WITH_LEARNING
/* Takes a sample of any sensor that has been read. True while its offset is still coarse. */
#define attiq_acquire_offset ATTIQ_NAME(acquire_offset)
bool attiq_acquire_offset(attiq_estimator *estimator, uint32_t sensor, sensor_sample *sample,
                          const carry *since);

/* Allows that the sensor's offset, if that is being learnt, has moved by `error` rad² of the field.
 */
#define attiq_reopen_offset ATTIQ_NAME(reopen_offset)
void attiq_reopen_offset(attiq_estimator *estimator, uint32_t sensor, attiq_real error);
#else
#define attiq_acquire_offset(estimator, sensor, sample, since) false
#define attiq_reopen_offset(estimator, sensor, error) ((void)0)
#endif

#endif
