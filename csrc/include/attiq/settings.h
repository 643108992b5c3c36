/* Everything that an estimator is told beforehand. Begin with attiq_default_settings. */
#ifndef ATTIQ_SETTINGS_H
#define ATTIQ_SETTINGS_H

#include "attiq/filter.h"

#define ATTIQ_VECTORS 6
#define ATTIQ_TRACKERS 2
#define ATTIQ_PHOTODIODES 12

/* body = matrix (reading - offset). The matrix holds mounting, scale and alignment together. */
typedef struct {
    attiq_mat3 matrix; /* default: identity */
    attiq_vec3 offset; /* in the sensor's axes and unit; default: zero */
} attiq_calibration;

typedef struct {
    attiq_calibration calibration; /* of the rate, also where samples are increments */
    attiq_gyro_noise noise;
    attiq_real range;            /* rad/s per sensor axis at which the gyro clips */
    attiq_real max_acceleration; /* rad/s²: how fast the body's rate may change */
    bool increments;             /* samples are angles turned since the one before, not rates */
    attiq_real matrix_sigma;     /* of each element of the matrix; above zero, it is learnt */
} attiq_gyro_settings;

/* Where a vector's reference direction comes from. The values are stored and never change. */
typedef enum {
    ATTIQ_ROLE_DIRECTION = 0, /* with each sample */
    ATTIQ_ROLE_FIELD = 1,     /* IGRF, at the position that comes with each sample */
    ATTIQ_ROLE_SUN = 2,       /* the Sun, seen from the position that comes with each sample */
    ATTIQ_ROLE_GRAVITY = 3,   /* an accelerometer on Earth: see attiq/ahrs.h */
    ATTIQ_ROLE_COMPASS = 4    /* a magnetometer on Earth: see attiq/ahrs.h */
} attiq_role;

/* What a sensor's word is worth in a dispute. The values are stored and never change. */
typedef enum {
    ATTIQ_RANK_USUAL = 0, /* a tracker outranks one direction, and two outvote it */
    ATTIQ_RANK_LOW = 1,   /* it never overrules the estimate, or restarts it */
    ATTIQ_RANK_HIGH = 2   /* it overrules any number of sensors of a lower rank */
} attiq_rank;

/* What vectors and trackers have in common. */
typedef struct {
    attiq_time delay; /* from the measurement to its time stamp; at most max_delay either way */
    attiq_real gate;  /* in sigmas: the largest innovation that is accepted while tracking */
    bool enabled;
    uint32_t rank; /* an attiq_rank */
} attiq_sensor_settings;

typedef struct {
    attiq_sensor_settings sensor;
    attiq_calibration calibration;
    attiq_real sigma; /* rad per axis */
    uint32_t role;    /* an attiq_role */

    /* Any of these four above zero makes it a magnetometer, whose reading has a strength too. */
    attiq_real noise;        /* µT per axis, in place of sigma */
    attiq_real offset_sigma; /* µT; above zero, the offset is learnt */
    attiq_real offset_walk;  /* µT/√s */
    attiq_real matrix_sigma; /* soft iron, gain and alignment; above zero, they are learnt */

    attiq_real mounting_sigma; /* rad; above zero, the mounting is learnt */
} attiq_vector_settings;

typedef struct {
    attiq_sensor_settings sensor;
    attiq_quat mounting;       /* turns the tracker's vectors into body vectors */
    attiq_vec3 sigma;          /* rad about the tracker's axes */
    attiq_real mounting_sigma; /* rad; above zero, the mounting is learnt */
} attiq_tracker_settings;

/* The spacecraft as a rigid body. With an inertia of zero, nothing is known of its motion. */
typedef struct {
    attiq_mat3 inertia;       /* kg m² in body axes, wheels included */
    attiq_vec3 dipole;        /* A m²: the residual magnetic dipole */
    attiq_real inertia_sigma; /* a share; above zero, the inertia is learnt */
    attiq_real dipole_sigma;  /* A m²; above zero, the dipole is learnt */
    attiq_real torque_noise;  /* N m √s */
    bool has_wheels;          /* so that their samples are missed even before the first */
} attiq_body_settings;

typedef struct {
    attiq_vec3 normal;            /* in body axes, of about unit length; zero if there is none */
    attiq_real full_scale;        /* what the Sun along its normal adds to its reading, at 1 AU */
    attiq_real offset;            /* its reading in the dark */
    attiq_real sigma;             /* of its noise, as a share of full_scale */
    attiq_real field_of_view;     /* rad from the normal; zero for all of its hemisphere */
    attiq_real calibration_sigma; /* rad of error in the normal, and share of it in full_scale */
} attiq_photodiode_settings;

typedef struct {
    attiq_sensor_settings sensor; /* for all of them */
    attiq_real albedo;            /* the Earth's mean */
    attiq_real albedo_sigma;      /* by which that of the ground in view strays from it */
    attiq_photodiode_settings each[ATTIQ_PHOTODIODES];
} attiq_photodiode_array;

typedef struct {
    attiq_filter_settings filter;
    attiq_prior initial;
    bool has_initial_attitude; /* else the attitude is uninitialised until something is measured */
    attiq_time max_delay;      /* how far back the gyro history reaches */
    attiq_time utc_offset;     /* Unix time, in nanoseconds, at which the clock read zero */
    attiq_real max_sigma;      /* rad, all axes together: the most with which tracking begins */
    attiq_real coast_after;    /* s without a measurement */
    attiq_real covariance_interval; /* s: the longest wait for a covariance step */
    attiq_gyro_settings gyro;
    attiq_vector_settings vector[ATTIQ_VECTORS];
    attiq_tracker_settings tracker[ATTIQ_TRACKERS];
    attiq_real field_sigma; /* µT per axis, by which the true field strays from its reference */
    attiq_real field_time;  /* s: the correlation time of that error */
    attiq_body_settings body;
#if ATTIQ_WITH_PHOTODIODES
    attiq_photodiode_array photodiodes;
#endif
} attiq_settings;

#define attiq_default_settings ATTIQ_NAME(default_settings)
ATTIQ_API void attiq_default_settings(attiq_settings *settings);

/* ATTIQ_BAD_SETTINGS if a value is out of range, or no body can have the inertia; ATTIQ_UNSUPPORTED
 * if the build lacks a part, or the filter cannot learn; ATTIQ_NO_ROOM if they need more than
 * ATTIQ_MAX_STATES. */
#define attiq_check_settings ATTIQ_NAME(check_settings)
ATTIQ_API attiq_status attiq_check_settings(const attiq_settings *settings);

/* How many states the qkf needs for these settings, or zero if one of them is out of range. */
#define attiq_count_states ATTIQ_NAME(count_states)
ATTIQ_API uint32_t attiq_count_states(const attiq_settings *settings);

/* Enough for a settings blob in either precision. */
#define ATTIQ_BLOB_CAPACITY (2048 + (ATTIQ_WITH_PHOTODIODES * 1024))

/* Reads a blob, as `attiq export` writes it. A refusal leaves the settings as they were. Read it
 * into a spare copy, since attiq_configure may still find it unfit for this build. */
#define attiq_load_settings ATTIQ_NAME(load_settings)
ATTIQ_API attiq_status attiq_load_settings(attiq_settings *settings, const uint8_t *blob,
                                           size_t length);

#define attiq_save_settings ATTIQ_NAME(save_settings)
ATTIQ_API attiq_status attiq_save_settings(const attiq_settings *settings, uint8_t *blob,
                                           size_t capacity, size_t *length);

#endif
