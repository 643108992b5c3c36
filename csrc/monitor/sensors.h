/* The sensors by number, vectors first, then trackers, then the photodiodes as one; and sets of
 * them with a bit for each. */
#ifndef ATTIQ_MONITOR_SENSORS_H
#define ATTIQ_MONITOR_SENSORS_H

#include "attiq/state.h"
#include "math/scalar.h"

#define SENSORS ((uint32_t)ATTIQ_WATCHED)
#define PHOTODIODE_ARRAY ((uint32_t)ATTIQ_SENSORS)
#define TRACKER_BITS (((1U << ATTIQ_TRACKERS) - 1U) << ATTIQ_VECTORS)

/* s. Times since an event stop growing here, which is longer than any setting. */
#define LONG_AGO REAL(1e5)

/* s */
#define LONGEST_TESTIMONY REAL(60)

/* Whether the estimate is good enough to refuse a sensor's sample on its word. */
static inline bool is_trusted(const attiq_monitor *monitor)
{
    return (monitor->modes.mode == (uint32_t)ATTIQ_TRACKING) ||
           (monitor->modes.mode == (uint32_t)ATTIQ_COASTING);
}

static inline bool is_photodiode_array(uint32_t sensor)
{
    return (ATTIQ_WITH_PHOTODIODES != 0) && (sensor == PHOTODIODE_ARRAY);
}

static inline bool is_tracker(uint32_t sensor)
{
    return (sensor >= (uint32_t)ATTIQ_VECTORS) && !is_photodiode_array(sensor);
}

static inline const attiq_sensor_settings *sensor_settings(const attiq_settings *settings,
                                                           uint32_t sensor)
{
#if ATTIQ_WITH_PHOTODIODES
    if (is_photodiode_array(sensor)) {
        return &settings->photodiodes.sensor;
    }
#endif
    return is_tracker(sensor) ? &settings->tracker[sensor - (uint32_t)ATTIQ_VECTORS].sensor
                              : &settings->vector[sensor].sensor;
}

/* Whether it has been silent for so long that its past says nothing of its present. */
static inline bool is_absent(const attiq_sensor_state *sensor)
{
    return sensor->age > (REAL(4) * sensor->interval);
}

/* Whether its latest sample still says something of the estimate, however slow its usual pace. */
static inline bool is_current(const attiq_sensor_state *sensor)
{
    return !is_absent(sensor) && (sensor->age < LONGEST_TESTIMONY);
}

static inline uint32_t sensor_bit(uint32_t sensor)
{
    return (uint32_t)1U << sensor;
}

static inline bool has_sensor(uint32_t sensors, uint32_t sensor)
{
    return (sensors & sensor_bit(sensor)) != 0U;
}

/* A tracker does, or any two sensors. */
static inline bool fix_attitude(uint32_t sensors)
{
    return ((sensors & TRACKER_BITS) != 0U) || ((sensors & (sensors - 1U)) != 0U);
}

#endif
