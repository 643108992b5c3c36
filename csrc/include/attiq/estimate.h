/* What an estimator reports. */
#ifndef ATTIQ_ESTIMATE_H
#define ATTIQ_ESTIMATE_H

#include "attiq/types.h"

typedef enum {
    ATTIQ_UNINITIALISED = 0, /* nothing measured yet; the quaternion is the identity */
    ATTIQ_ACQUIRING = 1,     /* converging, or not yet observable: do not point with it */
    ATTIQ_TRACKING = 2,      /* measurements agree, and sigma can be believed */
    ATTIQ_COASTING = 3,      /* with no measurement; sigma grows */
    ATTIQ_LOST = 4           /* a fault made the estimate void; it is about to acquire again */
} attiq_mode;

/* Each flag stays up from the event until attiq_clear_flags. */
#define ATTIQ_FLAG_GYRO_REFUSED 0x0001U   /* a gyro sample was not finite, or far out of range */
#define ATTIQ_FLAG_GYRO_CLIPPED 0x0002U   /* the rate reached the gyro's range */
#define ATTIQ_FLAG_GYRO_GAP 0x0004U       /* time passed without gyro samples */
#define ATTIQ_FLAG_CLOCK 0x0008U          /* a time stamp repeated, stepped back or jumped */
#define ATTIQ_FLAG_SAMPLE_REFUSED 0x0010U /* a measurement was malformed or too late */
#define ATTIQ_FLAG_OUTLIER 0x0020U        /* a measurement was refused by the monitor */
#define ATTIQ_FLAG_SENSOR_FAILING 0x0040U /* a sensor keeps disagreeing with the estimate */
#define ATTIQ_FLAG_FROZEN 0x0080U         /* a sensor is frozen, and dropped */
#define ATTIQ_FLAG_RESTARTED 0x0100U      /* the filter began to acquire afresh */
#define ATTIQ_FLAG_EXTRAPOLATED 0x0200U   /* the date is outside the field model's years */
#define ATTIQ_FLAG_NO_GRAVITY 0x0400U     /* the accelerometer shows no gravity */
#define ATTIQ_FLAG_GYRO_FAILING 0x0800U   /* the gyro is frozen or wild, or the sensors refute it */
#define ATTIQ_FLAG_POSITION 0x1000U       /* a position was refused, or there was none */
#define ATTIQ_FLAG_WHEELS 0x2000U /* their samples are missing, refused, frozen or leaping */

/* These two say what carries the attitude now, and are not cleared. With neither it is the gyro. */
#define ATTIQ_FLAG_NO_MODEL 0x4000U /* a rate that wanders as max_acceleration allows */
#define ATTIQ_FLAG_DYNAMICS 0x8000U /* the motion of a rigid body */

/* This sensor is down-weighted or dropped. attiq/health.h says why. */
#define ATTIQ_FLAG_VECTOR(vector) ((uint32_t)0x010000U << (vector))
#define ATTIQ_FLAG_TRACKER(tracker) ((uint32_t)0x400000U << (tracker))
#define ATTIQ_FLAG_PHOTODIODES 0x1000000U /* any of them */

/* Why a sensor is down-weighted or dropped. The values are stored and never change. */
typedef enum {
    ATTIQ_CAUSE_NONE = 0,
    ATTIQ_CAUSE_NOISY = 1,     /* its white noise is above the stated one */
    ATTIQ_CAUSE_WILD = 2,      /* most of its samples are outliers, and unlike each other */
    ATTIQ_CAUSE_FROZEN = 3,    /* its reading repeats, though it should have moved */
    ATTIQ_CAUSE_POSITION = 4,  /* the position that came with it has leapt */
    ATTIQ_CAUSE_STRENGTH = 5,  /* the field's strength does not fit the model */
    ATTIQ_CAUSE_OUTVOTED = 6,  /* sensors that weigh more contradict it */
    ATTIQ_CAUSE_OUTRANKED = 7, /* a tracker contradicts it, and nothing else shows who is right */
    ATTIQ_CAUSE_DISPUTED = 8,  /* it is contradicted, and nothing shows who is right */
    ATTIQ_CAUSE_SILENT = 9,    /* the gyro's or the wheels' samples have stopped */
    ATTIQ_CAUSE_DARK = 10,     /* a photodiode reads too little: it is shadowed, dead or clipped */
    ATTIQ_CAUSE_SATURATED = 11 /* it reads more than any light there could give */
} attiq_cause;

typedef struct {
    attiq_quat quaternion;
    attiq_vec3 bias;  /* rad/s in body axes */
    attiq_vec3 sigma; /* rad about body axes; ATTIQ_UNKNOWN_SIGMA if the filter has no sigma */
    uint32_t mode;    /* an attiq_mode */
    uint32_t flags;
} attiq_estimate;

/* A sensor's latest sample. The numbers are those of the latest one that reached the gate. */
typedef struct {
    attiq_vec3 innovation; /* the turn, in body axes, from the estimate to the measurement */
    attiq_real variance;   /* rad²: the expected square of that turn's length */
    attiq_real normalised; /* normalised innovation squared per degree of freedom; about 1 */
    uint32_t status;       /* an attiq_status: ATTIQ_OK, or why the sample was refused */
    uint32_t accepted;     /* counts since the start, which wrap */
    uint32_t refused;
} attiq_sensor_report;

#endif
