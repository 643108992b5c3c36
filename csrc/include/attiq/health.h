/* What the monitor makes of each sensor. */
#ifndef ATTIQ_HEALTH_H
#define ATTIQ_HEALTH_H

#include "attiq/state.h"

typedef enum {
    ATTIQ_USED = 0,          /* as the settings describe it */
    ATTIQ_DOWN_WEIGHTED = 1, /* with more noise than they state, or with a floor under sigma */
    ATTIQ_DROPPED = 2        /* still watched, and readmitted when it agrees again */
} attiq_use;

typedef struct {
    uint32_t use;     /* an attiq_use */
    uint32_t cause;   /* an attiq_cause */
    attiq_real noise; /* its white noise, as a multiple of the stated sigma; at least 1 */
    attiq_real error; /* rad: the lasting error of which it is accused, or zero */
} attiq_health;

#define attiq_get_vector_health ATTIQ_NAME(get_vector_health)
ATTIQ_API attiq_status attiq_get_vector_health(const attiq_estimator *estimator, uint32_t vector,
                                               attiq_health *health);

#define attiq_get_tracker_health ATTIQ_NAME(get_tracker_health)
ATTIQ_API attiq_status attiq_get_tracker_health(const attiq_estimator *estimator, uint32_t tracker,
                                                attiq_health *health);

/* Its noise is the angle random walk's, and its error is zero. */
#define attiq_get_gyro_health ATTIQ_NAME(get_gyro_health)
ATTIQ_API void attiq_get_gyro_health(const attiq_estimator *estimator, attiq_health *health);

#endif
