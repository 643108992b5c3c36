/* The estimator's state, declared here only so that the caller can allocate it. It is private. */
#ifndef ATTIQ_STATE_H
#define ATTIQ_STATE_H

#include "attiq/body_state.h"
#include "attiq/estimate.h"
#include "attiq/learnt_state.h"
#include "attiq/light_state.h"

#define ATTIQ_SENSORS (ATTIQ_VECTORS + ATTIQ_TRACKERS)
#define ATTIQ_HISTORY_SLOTS 16

/* The monitor watches the photodiodes together as one more sensor. */
#define ATTIQ_WATCHED (ATTIQ_SENSORS + ATTIQ_WITH_PHOTODIODES)

/* Consecutive gyro increments, summed. */
typedef struct {
    attiq_vec3 angle;
    attiq_real duration;
} attiq_span;

/* A ring of spans, with the bias still in them so that the latest estimate of it applies. */
typedef struct {
    attiq_span open;
    attiq_span closed[ATTIQ_HISTORY_SLOTS];
    attiq_real slot_duration;
    uint32_t newest;
} attiq_history;

typedef struct {
    attiq_time stamp;   /* of the latest sample, refused or not */
    attiq_vec3 rate;    /* the latest, with its bias still in it: but see motion/motion.h */
    attiq_real period;  /* a decaying peak of the intervals between samples */
    attiq_real silence; /* s for which the clock has run on without the gyro */
    attiq_real clipped; /* s for which it has clipped */
    uint32_t refused;
    attiq_vec3 offset;        /* the one in the settings, which the bias is counted from */
    attiq_real reading;       /* the sum of the latest sample's parts, to tell if it repeats */
    attiq_real bias_variance; /* per axis, of the bias that is set aside while the gyro is out */
} attiq_gyro_state;

/* The motion since the latest covariance step. */
typedef struct {
    attiq_span span;
    uint32_t samples;
} attiq_pending;

typedef struct {
    attiq_gyro_state gyro;
    attiq_pending pending;
    attiq_history history;
    attiq_vec3 gyro_bias; /* set aside while the gyro is out */
} attiq_motion;

typedef struct {
    attiq_time now;
    attiq_time stray; /* the latest stamp that was out of sequence */
    uint32_t strays;  /* how many of those have followed one another */
    bool started;
    bool is_restored; /* no sample has come since a checkpoint was read */
} attiq_clock;

/* By how much a measurement differs from the estimate. */
typedef struct {
    attiq_vec3 turn;     /* in reference axes */
    attiq_real strength; /* the share by which a field falls short */
} attiq_residual;

/* What a sensor's innovations have shown so far. */
typedef struct {
    attiq_residual latest;
    attiq_residual mean; /* a running mean, each part in units of its sigma */
    attiq_real noise;    /* rad²: the part of the latest one's variance that was the sensor's */
    attiq_real excess;   /* the white noise's variance over the stated one, less 1 */
    attiq_real onset;    /* rad²: the first outlier of the streak, if it came all at once */
    uint8_t streak;      /* outliers in a row, each like the one before */
    uint8_t erratic;     /* up with each streak that another breaks, down with each good sample */
    uint8_t strays;      /* up with each sample that is grossly unlike the last, else down */
    bool has_returned;   /* the streak began with its first sample after an absence */
} attiq_evidence;

/* What the disputes so far have found of a sensor. */
typedef struct {
    attiq_real error;  /* rad²: a decaying peak of what it has been accused of */
    uint8_t cause;     /* an attiq_cause: the latest */
    uint8_t probation; /* samples that must agree before it is forgiven */
    bool is_dropped;
} attiq_standing;

typedef struct {
    attiq_sensor_report report;
    attiq_real age;      /* s since it last reached the gate */
    attiq_real interval; /* s: a decaying peak of the time between its samples */
    attiq_evidence evidence;
    attiq_standing standing;
} attiq_sensor_state;

/* What shows that a sensor is frozen. */
typedef struct {
    uint32_t fingerprint; /* of the latest reading's bits */
    attiq_vec3 reference; /* as it was when the reading last changed; zero for a tracker */
    attiq_vec3 expected;  /* how far the gyro says that the reading should have moved since */
    attiq_real duration;
    bool frozen;
    bool has_moved;  /* the reference is over 10° from the one before */
    uint8_t changes; /* readings in a row, before any repeats, that each differed from the last */
    bool has_sigmas; /* some reading has come with a sigma of its own */
} attiq_repetition;

/* What the gyro's own samples show, from one covariance step to the next. */
typedef struct {
    attiq_vec3 rate;        /* the mean over the latest step */
    attiq_vec3 change;      /* of that, from the step before or from before it froze */
    attiq_real duration;    /* of the latest step */
    attiq_real spike;       /* rad²: a quickly decaying peak of the turns that no body made */
    attiq_real added_noise; /* rad²/s that the other sensors have shown the settings to lack */
    attiq_pulse pulse;      /* of each step's last reading */
} attiq_gyro_watch;

/* The latest position that came with a field. */
typedef struct {
    attiq_time stamp; /* at which it first came */
    attiq_vec3 position;
    attiq_real speed; /* m/s */
} attiq_position_watch;

/* Errors that the filter's covariance knows nothing of. */
typedef struct {
    attiq_real lasting;  /* rad²: of sensors that are still in use */
    attiq_real disputed; /* rad²: of the estimate, should a sensor that is not believed be right */
    attiq_real held;     /* s for which nothing but the estimate has contradicted that sensor */
} attiq_doubt;

typedef struct {
    attiq_vec3 last_reference; /* the latest reference direction, until the attitude is fixed */
    attiq_real reference_turn; /* rad that it has turned through while sigma was small */
    attiq_real idle;           /* s since a measurement was accepted */
    uint32_t mode;
    uint32_t measurements; /* since the filter last started */
    uint32_t agreements;   /* measurements inside their gates since sigma became small */
    uint32_t attempts;     /* restarts since it was last tracking */
    bool is_fixed;         /* the measurements have fixed all three axes */
    bool was_trusted;      /* at some time since the filter last started */
    bool is_newly_lost;    /* since the latest covariance step began */
} attiq_modes;

typedef struct {
    attiq_clock clock;
    attiq_modes modes;
    uint32_t flags;
    attiq_sensor_state sensor[ATTIQ_WATCHED];
    attiq_repetition repetition[ATTIQ_WATCHED];
    attiq_real gain[ATTIQ_VECTORS]; /* a running mean of a field's reading over its strength */
    attiq_gyro_watch gyro;
    attiq_position_watch position;
    attiq_doubt doubt;
    attiq_real wander; /* (rad/s)²/s by which the rate strays from its model without the gyro */
} attiq_monitor;

typedef struct {
    const attiq_settings *settings;
    uint8_t kind;
    uint8_t carrier; /* of the attitude: one of the models in motion/motion.h */
    attiq_motion motion;
    attiq_marginals covariance; /* as of the filter's latest step */
    attiq_monitor monitor;
    uint32_t blocks; /* bit b is set if the filter has block b of filters/blocks.h */
    attiq_filter_state filter;
#if ATTIQ_WITH_LEARNING
    attiq_learnt learnt;
#endif
#if ATTIQ_WITH_BODY
    attiq_body body;
#endif
#if ATTIQ_WITH_PHOTODIODES
    attiq_light light;
#endif
} attiq_estimator;

#endif
