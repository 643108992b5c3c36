/* The position that comes with a field, against what an orbit can do. */
#ifndef ATTIQ_MONITOR_POSITION_H
#define ATTIQ_MONITOR_POSITION_H

#include "attiq/state.h"

/* ATTIQ_FROZEN if it has stopped moving, and ATTIQ_BAD_VALUE if it has leapt. */
#define attiq_watch_position ATTIQ_NAME(watch_position)
attiq_status attiq_watch_position(attiq_monitor *monitor, uint32_t vector, attiq_time stamp,
                                  const attiq_vec3 *position);

#endif
