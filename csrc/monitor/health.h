/* The monitor's findings on each sensor, summed up. */
#ifndef ATTIQ_MONITOR_HEALTH_H
#define ATTIQ_MONITOR_HEALTH_H

#include "attiq/health.h"

#define attiq_health_of ATTIQ_NAME(health_of)
attiq_health attiq_health_of(const attiq_monitor *monitor, uint32_t sensor);

#define attiq_gyro_health ATTIQ_NAME(gyro_health)
attiq_health attiq_gyro_health(const attiq_gyro_watch *watch, const attiq_gyro_settings *settings);

#endif
