#include "monitor/position.h"

#include "math/vector.h"
#include "monitor/standing.h"

/* m. In low orbit the field turns by about half a degree over this distance. */
#define POSITION_TOLERANCE REAL(3e4)

/* m/s, which is above the speed of escape. */
#define FASTEST REAL(1.2e4)

static attiq_status follow_position(attiq_position_watch *watch, attiq_time stamp,
                                    attiq_vec3 position)
{
    const attiq_real elapsed = real_abs(real_seconds(time_between(watch->stamp, stamp)));
    const attiq_real moved =
        real_sqrt(vec3_square(vec3_subtract(position, vec3_load(&watch->position))));
    if (moved <= REAL(0)) {
        return ((watch->speed * elapsed) > POSITION_TOLERANCE) ? ATTIQ_FROZEN : ATTIQ_OK;
    }
    const bool is_first = vec3_square(vec3_load(&watch->position)) <= REAL(0);
    watch->stamp = stamp;
    vec3_store(&watch->position, position);
    if (is_first) {
        return ATTIQ_OK;
    }
    if (moved > (POSITION_TOLERANCE + (FASTEST * elapsed))) {
        return ATTIQ_OUTLIER;
    }
    watch->speed = real_min(moved / real_max(elapsed, REAL(1e-3)), FASTEST);
    return ATTIQ_OK;
}

attiq_status attiq_watch_position(attiq_monitor *monitor, uint32_t vector, attiq_time stamp,
                                  const attiq_vec3 *position)
{
    const attiq_status status =
        follow_position(&monitor->position, stamp, vec3_flush(vec3_load(position)));
    if (status != ATTIQ_OK) {
        monitor->flags |= ATTIQ_FLAG_POSITION;
    }
    if (status == ATTIQ_OUTLIER) { /* the fixes after it may be as wrong, and agree with it */
        accuse(&monitor->sensor[vector].standing, ATTIQ_CAUSE_POSITION);
    }
    return status;
}
