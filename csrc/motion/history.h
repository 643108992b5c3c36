/* The recent gyro increments, through which a late measurement is carried to the present. */
#ifndef ATTIQ_MOTION_HISTORY_H
#define ATTIQ_MOTION_HISTORY_H

#include "attiq/state.h"
#include "math/quaternion.h"

#define HISTORY_SLOTS ((uint32_t)ATTIQ_HISTORY_SLOTS)

static inline void span_add(attiq_span *span, attiq_vec3 angle, attiq_real duration)
{
    span->angle = vec3_add(span->angle, angle);
    span->duration += duration;
}

/* One slot is spare, so that rounding cannot leave the reach short. */
static inline void history_configure(attiq_history *history, attiq_time reach)
{
    history->slot_duration = real_seconds(reach) / REAL(HISTORY_SLOTS - 1U);
}

static inline void history_add(attiq_history *history, attiq_vec3 angle, attiq_real duration)
{
    span_add(&history->open, angle, duration);
    if (history->open.duration >= history->slot_duration) {
        history->newest = (history->newest + 1U) % HISTORY_SLOTS;
        history->closed[history->newest] = history->open;
        history->open = (attiq_span){vec3_all(REAL(0)), REAL(0)};
    }
}

/* Takes `change` from every rate in it. */
#define attiq_history_shift ATTIQ_NAME(history_shift)
void attiq_history_shift(attiq_history *history, attiq_vec3 change);

/* The body's turn over the last `age` seconds. False if the history does not reach that far. */
#define attiq_history_turn ATTIQ_NAME(history_turn)
bool attiq_history_turn(const attiq_history *history, attiq_real age, attiq_vec3 bias,
                        attiq_quat *turn);

#endif
