/* Drives an estimator and the ahrs front end from the rows of a log. The Python package and the
 * bench firmware both run this, so that they apply samples alike. It is not in the flight build. */
#ifndef ATTIQ_RUNNER_H
#define ATTIQ_RUNNER_H

#include "attiq/ahrs.h"
#include "attiq/body.h"
#include "attiq/checkpoint.h"
#include "attiq/estimator.h"

/* Bit i of a row's masks is vector i; the trackers follow, and then these. */
#define ATTIQ_GYRO_BIT ATTIQ_SENSORS
#define ATTIQ_WHEELS_BIT (ATTIQ_SENSORS + 1)
#define ATTIQ_DIPOLE_BIT (ATTIQ_SENSORS + 2)
#define ATTIQ_POSITION_BIT (ATTIQ_SENSORS + 3)
#define ATTIQ_ROW_BITS (ATTIQ_SENSORS + 4)

/* Up in `present` if the sensor with that bit has a `sigma` in the row. */
#define ATTIQ_SIGMA_BIT(sensor) (24U + (sensor))

#define ATTIQ_RUNNER_CAPACITY (ATTIQ_CHECKPOINT_CAPACITY + ATTIQ_AHRS_CAPACITY)

/* The samples that share a time stamp. They are applied in this order: wheels, gyro, trackers,
 * vectors, position and dipole. */
typedef struct {
    attiq_time time;
    uint32_t present;
    uint32_t invalid;
    attiq_vec3 gyro;
    attiq_vec3 measured[ATTIQ_VECTORS];
    attiq_vec3 reference[ATTIQ_VECTORS];
    attiq_quat tracker[ATTIQ_TRACKERS];
    attiq_vec3 wheels;
    attiq_vec3 dipole;
    attiq_vec3 position;
    attiq_real sigma[ATTIQ_SENSORS]; /* the front end takes none */
} attiq_row;

/* It points into itself: do not copy it. */
typedef struct {
    attiq_settings settings;
    attiq_estimator estimator;
    attiq_ahrs ahrs;
} attiq_runner;

/* Both take the blob that `attiq export` writes. A refusal leaves the runner as it was. */
#define attiq_runner_start ATTIQ_NAME(runner_start)
ATTIQ_API attiq_status attiq_runner_start(attiq_runner *runner, const uint8_t *blob, size_t length);

#define attiq_runner_configure ATTIQ_NAME(runner_configure)
ATTIQ_API attiq_status attiq_runner_configure(attiq_runner *runner, const uint8_t *blob,
                                              size_t length);

/* The estimate's flags are those raised since the previous row with a gyro sample or, while the
 * gyro is silent, since the previous row. */
#define attiq_runner_step ATTIQ_NAME(runner_step)
ATTIQ_API void attiq_runner_step(attiq_runner *runner, const attiq_row *row,
                                 attiq_estimate *estimate);

/* As in attiq/checkpoint.h. Wherever the front end is in use, its state comes first; restored
 * without that, it starts afresh. */
#define attiq_runner_save ATTIQ_NAME(runner_save)
ATTIQ_API attiq_status attiq_runner_save(const attiq_runner *runner, uint8_t *checkpoint,
                                         size_t capacity, size_t *length);

#define attiq_runner_restore ATTIQ_NAME(runner_restore)
ATTIQ_API attiq_status attiq_runner_restore(attiq_runner *runner, const uint8_t *checkpoint,
                                            size_t length);

#define attiq_runner_digest ATTIQ_NAME(runner_digest)
ATTIQ_API uint32_t attiq_runner_digest(const attiq_runner *runner);

#endif
