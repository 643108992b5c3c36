/* What the estimator keeps of the sensors' errors. It is private. */
#ifndef ATTIQ_LEARNT_STATE_H
#define ATTIQ_LEARNT_STATE_H

#include "attiq/settings.h"

#define ATTIQ_BLOCKS (22 + (2 * ATTIQ_WITH_PHOTODIODES))

/* The offset, its square and the scale's square, with their covariance as U D Uᵀ. */
typedef struct {
    attiq_real x[5];
    attiq_real d[5];
    attiq_real u[10];
} attiq_fit_estimate;

/* A magnetometer's offset and scale, fitted with no need of an attitude. */
typedef struct {
    attiq_fit_estimate estimate;
    attiq_vec3 latest;   /* the latest reading that was taken in */
    attiq_real unit;     /* of the fit, per unit of the calibrated reading; zero until it begins */
    attiq_real variance; /* per axis, of what it leaves open, as a share of a typical field */
    uint32_t rows;
    uint32_t outliers;      /* up with each, down with each good sample */
    uint32_t long_readings; /* the same for readings that are not of unit length */
    bool has_free_scale;
    bool is_over; /* the filter has taken the offset over */
} attiq_offset_fit;

/* The body's rate as it was when it last changed by more than its noise. */
typedef struct {
    attiq_vec3 rate;
    uint32_t changing; /* covariance steps for which it still counts as changing */
} attiq_steady_rate;

typedef struct {
    uint8_t first[ATTIQ_BLOCKS]; /* each block's first state, or zero if it is not in use */
    uint32_t states;
    bool is_open;         /* the filter is using them all, and not only six */
    attiq_real set_aside; /* rad² per axis: a peak of the errors that were taken for noise */
    attiq_real elapsed;   /* s since the blocks last had their process noise */
    attiq_steady_rate steady;
    attiq_vec3 corrected; /* rad in reference axes: the corrections since the latest step */
    attiq_vec3 field;     /* the true field less its reference, in µT and reference axes */
    attiq_real added_walk[ATTIQ_VECTORS]; /* µT²/s that each offset has shown beyond its setting */
    attiq_mat3 gyro;
    attiq_calibration vector[ATTIQ_VECTORS];
    attiq_quat tracker[ATTIQ_TRACKERS];
    attiq_offset_fit fit[ATTIQ_VECTORS];
} attiq_learnt;

#endif
