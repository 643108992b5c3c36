/* What the estimator keeps of the spacecraft as a rigid body. It is private. */
#ifndef ATTIQ_BODY_STATE_H
#define ATTIQ_BODY_STATE_H

#include "attiq/learnt_state.h"

/* What shows that a noisy reading has stopped. */
typedef struct {
    attiq_real reading[3]; /* the latest, and its first and second differences */
    uint8_t unrest;        /* up with each reading that is noisy, down with each that is smooth */
    uint8_t repeats;
    uint8_t cause;     /* an attiq_cause: why the sensor is not in use, or none */
    uint8_t probation; /* steps in which it must agree before it is used again */
} attiq_pulse;

typedef struct {
    attiq_time stamp;    /* of the latest sample */
    attiq_vec3 momentum; /* N m s */
    attiq_vec3 torque;   /* N m, since the sample before */
    attiq_vec3 miss;     /* rad/s by which the line through the two before missed it */
    attiq_real scatter;  /* (rad/s)² per axis: a running mean of that miss's square */
    attiq_real leap;     /* (rad/s)² that the next covariance step must add to the rate */
    attiq_real period;   /* a decaying peak of the intervals; zero until there are two samples */
    attiq_pulse pulse;
    uint8_t changes; /* samples in a row that each differed from the last */
    bool is_heard;
} attiq_wheels;

/* What the torques come from. */
typedef struct {
    attiq_vec3 command;  /* A m² in body axes */
    attiq_vec3 field;    /* T in reference axes */
    attiq_vec3 gradient; /* the way up, times the root of 3 GM / r³ */
    attiq_real field_age;
    attiq_real gradient_age;
} attiq_surroundings;

typedef struct {
    attiq_mat3 inertia;
    attiq_mat3 inverse;
    attiq_vec3 dipole;
    attiq_vec3 stored;   /* the wheels' momentum at the model's own time */
    attiq_vec3 residual; /* what rounding took from the body's momentum, as a rate */
    attiq_surroundings around;
} attiq_rigid_body;

/* The model as of the latest covariance step, before the corrections since. */
typedef struct {
    attiq_mat3 inertia;
    attiq_vec3 dipole;
    attiq_vec3 corrected; /* what they have added to the rate */
} attiq_earlier_body;

/* The attitude, the momentum, the dipole and the inertia. */
#define ATTIQ_STANDBY_STATES 15

/* While the gyro carries the attitude, a filter of the body's own follows it. */
typedef struct {
    attiq_vec3 bias;       /* as the main filter's would be: see motion/body.h */
    attiq_vec3 divergence; /* rad in reference axes, from the gyro's attitude to the body's */
    attiq_vec3 mean;       /* a running mean of that, in units of its sigma */
    attiq_real disputed;   /* s for which the two have disagreed */
    attiq_real votes;      /* measurements that side with the body, less those with the gyro */
    attiq_real d[ATTIQ_STANDBY_STATES];
    attiq_real u[(ATTIQ_STANDBY_STATES * (ATTIQ_STANDBY_STATES - 1)) / 2];
    uint8_t agreements; /* steps in which it has fitted since it last took the gyro's rate */
} attiq_standby;

typedef struct {
    attiq_wheels wheels;
    attiq_rigid_body model;
    attiq_vec3 drift; /* of the bias since the latest covariance step, that is no change of rate */
    attiq_steady_rate steady;
    attiq_earlier_body earlier;
    attiq_standby standby;
    attiq_real matrix_variance; /* of each element of the gyro's matrix, while the gyro is out */
} attiq_body;

#endif
