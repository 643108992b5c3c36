/* What the estimator tells its caller of the sensors' health. */
#include "attiq/health.h"

#include "monitor/health.h"

attiq_status attiq_get_vector_health(const attiq_estimator *estimator, uint32_t vector,
                                     attiq_health *health)
{
    if (vector >= (uint32_t)ATTIQ_VECTORS) {
        return ATTIQ_UNSUPPORTED;
    }
    *health = attiq_health_of(&estimator->monitor, vector);
    return ATTIQ_OK;
}

attiq_status attiq_get_tracker_health(const attiq_estimator *estimator, uint32_t tracker,
                                      attiq_health *health)
{
    if (tracker >= (uint32_t)ATTIQ_TRACKERS) {
        return ATTIQ_UNSUPPORTED;
    }
    *health = attiq_health_of(&estimator->monitor, (uint32_t)ATTIQ_VECTORS + tracker);
    return ATTIQ_OK;
}

void attiq_get_gyro_health(const attiq_estimator *estimator, attiq_health *health)
{
    *health = attiq_gyro_health(&estimator->monitor.gyro, &estimator->settings->gyro);
}
