/* Numbers, vectors and statuses. Units are SI and angles are radians throughout. */
#ifndef ATTIQ_TYPES_H
#define ATTIQ_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "attiq/config.h"

#if ATTIQ_PRECISION == 32
typedef float attiq_real;
#else
typedef double attiq_real;
#endif

/* Nanoseconds on a monotonic clock, or a duration in nanoseconds. */
typedef int64_t attiq_time;

typedef struct {
    attiq_real x, y, z;
} attiq_vec3;

/* An attitude turns body vectors into reference vectors. */
typedef struct {
    attiq_real x, y, z, w;
} attiq_quat;

/* Three rows. */
typedef struct {
    attiq_vec3 x, y, z;
} attiq_mat3;

/* What became of a call. The values are stored in checkpoints and never change. */
typedef enum {
    ATTIQ_OK = 0,
    ATTIQ_BAD_VALUE = 1,    /* not finite, out of range, or of zero length */
    ATTIQ_BAD_TIME = 2,     /* the time stamp repeats, steps back or jumps */
    ATTIQ_TOO_LATE = 3,     /* older than the gyro history */
    ATTIQ_DISABLED = 4,     /* the sensor is switched off in the settings */
    ATTIQ_INVALID = 5,      /* the caller marked the sample invalid */
    ATTIQ_OUTLIER = 6,      /* outside the sensor's gate */
    ATTIQ_FROZEN = 7,       /* the reading stays the same though it should have moved */
    ATTIQ_ECLIPSED = 8,     /* a Sun direction, measured in the Earth's shadow */
    ATTIQ_NO_GRAVITY = 9,   /* an accelerometer in free fall, or with gravity removed */
    ATTIQ_UNSUPPORTED = 10, /* no such sensor, or this filter or build cannot use it */
    ATTIQ_DEGENERATE = 11,  /* the directions are parallel, and fix no attitude */
    ATTIQ_BAD_SETTINGS = 12,
    ATTIQ_NO_ROOM = 13,      /* the buffer is too small */
    ATTIQ_CORRUPT = 14,      /* the bytes are damaged, cut short or of another kind */
    ATTIQ_INCOMPATIBLE = 15, /* sound bytes, for another precision or filter or a later version */
    ATTIQ_NO_ORBIT = 16,     /* no fix or elements place the spacecraft at that time */
    ATTIQ_PENDING = 17,      /* one call's share of the work is done: call again */
    ATTIQ_DEEP_SPACE = 18,   /* elements with a period of 225 minutes or more */
    ATTIQ_DECAYED = 19       /* by its elements, the spacecraft has come down */
} attiq_status;

#endif
