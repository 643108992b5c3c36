/* A reference that is itself unsure, as the field is at an unsure position. Its error lasts, so no
 * number of samples averages it out, and the filter has no state for it. */
#ifndef ATTIQ_ESTIMATOR_UNSURE_REFERENCE_H
#define ATTIQ_ESTIMATOR_UNSURE_REFERENCE_H

#include "sensors/sensor.h"

/* As attiq_fuse, for a direction whose reference is off by `variance` rad² in each row. */
#define attiq_fuse_unsure ATTIQ_NAME(fuse_unsure)
attiq_status attiq_fuse_unsure(attiq_estimator *estimator, uint32_t sensor,
                               observation *measurement, attiq_real variance);

#endif
