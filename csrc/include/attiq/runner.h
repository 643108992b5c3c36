/* Drives an estimator, an orbit and the ahrs front end from the rows of a log. The Python package
 * and the bench firmware both run this, so that they apply samples alike. It is not in the flight
 * build. */
#ifndef ATTIQ_RUNNER_H
#define ATTIQ_RUNNER_H

#include "attiq/ahrs.h"
#include "attiq/body.h"
#include "attiq/checkpoint.h"
#include "attiq/in_orbit.h"

/* Bit i of a row's masks is vector i; the trackers follow, and then these. */
#define ATTIQ_GYRO_BIT ATTIQ_SENSORS
#define ATTIQ_WHEELS_BIT (ATTIQ_SENSORS + 1)
#define ATTIQ_DIPOLE_BIT (ATTIQ_SENSORS + 2)
#define ATTIQ_POSITION_BIT (ATTIQ_SENSORS + 3)
#define ATTIQ_FIX_BIT (ATTIQ_SENSORS + 4)
#define ATTIQ_VELOCITY_BIT (ATTIQ_SENSORS + 5)
#define ATTIQ_ROW_BITS (ATTIQ_SENSORS + 6)

/* Up in `present` if the sensor with that bit has a `sigma` in the row. */
#define ATTIQ_SIGMA_BIT(sensor) (24U + (sensor))

#if ATTIQ_WITH_ORBIT
#define ATTIQ_RUNNER_CAPACITY                                                                      \
    (ATTIQ_CHECKPOINT_CAPACITY + ATTIQ_AHRS_CAPACITY + ATTIQ_ORBIT_CAPACITY)
#else
#define ATTIQ_RUNNER_CAPACITY (ATTIQ_CHECKPOINT_CAPACITY + ATTIQ_AHRS_CAPACITY)
#endif

/* The samples that share a time stamp. They are applied in this order: wheels, gyro, fix,
 * trackers, vectors, photodiodes, position and dipole.
 *
 * With ATTIQ_POSITION_BIT the position is for the body's model and the photodiodes. With
 * ATTIQ_FIX_BIT it is also a fix for the orbit, from which a field or Sun sample whose reference is
 * zero gets its position.
 */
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
    attiq_vec3 velocity;             /* of the fix */
#if ATTIQ_WITH_PHOTODIODES
    attiq_scan scan; /* its time and position are not read */
#endif
} attiq_row;

/* It points into itself: do not copy it. */
typedef struct {
    attiq_settings settings;
    attiq_estimator estimator;
    attiq_ahrs ahrs;
#if ATTIQ_WITH_ORBIT
    attiq_orbit orbit;
    bool has_orbit; /* it has been given anything */
#endif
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

/* In place of attiq_runner_step, for a tool that wants only the position that a row's samples would
 * get, or ATTIQ_NO_ORBIT. Its sigma is zero if it is the row's own. It needs ATTIQ_WITH_ORBIT. */
#define attiq_runner_locate ATTIQ_NAME(runner_locate)
ATTIQ_API attiq_status attiq_runner_locate(attiq_runner *runner, const attiq_row *row,
                                           attiq_orbit_estimate *found);

/* As in attiq/checkpoint.h. Wherever the front end is in use, its state comes first; and
 * an orbit that has been given anything comes last. Restored without its own, each starts afresh.
 */
#define attiq_runner_save ATTIQ_NAME(runner_save)
ATTIQ_API attiq_status attiq_runner_save(const attiq_runner *runner, uint8_t *checkpoint,
                                         size_t capacity, size_t *length);

#define attiq_runner_restore ATTIQ_NAME(runner_restore)
ATTIQ_API attiq_status attiq_runner_restore(attiq_runner *runner, const uint8_t *checkpoint,
                                            size_t length);

#define attiq_runner_digest ATTIQ_NAME(runner_digest)
ATTIQ_API uint32_t attiq_runner_digest(const attiq_runner *runner);

#endif
