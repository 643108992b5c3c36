/* The wheels' samples against what wheels can do. */
#ifndef ATTIQ_MONITOR_WHEEL_WATCH_H
#define ATTIQ_MONITOR_WHEEL_WATCH_H

#include "attiq/state.h"

#if ATTIQ_WITH_BODY
/* (rad/s)². A smaller leap may be a coarse tachometer's step. */
#define NOTABLE_LEAP REAL(1e-6)

/* A sample that the wheels' model has taken. */
typedef struct {
    attiq_vec3 spin;    /* rad/s that their momentum would give the body, were they stopped */
    bool is_unexpected; /* it is far off the line through the two before */
} wheel_sample;

/* Puts them on probation if it shows a fault. */
#define attiq_watch_wheels ATTIQ_NAME(watch_wheels)
void attiq_watch_wheels(attiq_wheels *wheels, const attiq_gyro_settings *settings,
                        const wheel_sample *sample);
#endif

#endif
