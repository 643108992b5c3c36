/* What the estimator needs of a sensor's model. A model knows nothing of gates or modes. */
#ifndef ATTIQ_SENSORS_SENSOR_H
#define ATTIQ_SENSORS_SENSOR_H

#include "attiq/state.h"
#include "filters/observation.h"
#include "motion/motion.h"

/* The range of a sample's own sigma, which is that of the settings. */
#define LEAST_SIGMA REAL(1e-9)
#define LARGEST_SIGMA REAL(1e4)

/* A sample of any kind of sensor, and what its model has made of it so far. */
typedef struct {
    const attiq_estimator *estimator;
    uint32_t index; /* among the sensors of its kind */
    attiq_time time;
    attiq_real interval;           /* s since the sensor was last used */
    attiq_quat measured;           /* as many parts as the sensor has, and then zeros */
    attiq_vec3 reference;          /* as in attiq_vector_sample */
    attiq_real sigma;              /* its own, in the unit of the setting; zero if it has none */
    attiq_real angle_sigma;        /* the same in rad, once it has been read */
    attiq_real reference_variance; /* rad² in each row, of a lasting error of its reference */
    bool is_bridged;               /* its position is the orbit's, and needs no watch */
    attiq_pair unit;     /* of a vector that has been read, by the settings' calibration */
    attiq_real strength; /* of its reference; zero if only the direction is to be used */
    attiq_real length;   /* of the reading, by the same calibration */
    uint32_t flags;      /* that reading it has raised */
} sensor_sample;

static inline attiq_real own_or(attiq_real own, attiq_real setting)
{
    return (own > REAL(0)) ? own : setting;
}

typedef struct {
    /* Calibrates the sample and finds its reference, or gives the reason to refuse it. */
    attiq_status (*read)(sensor_sample *sample);

    /* The rows of a sample that has been read, carried to the estimate's time. */
    void (*observe)(const sensor_sample *sample, const carry *since, observation *measurement);
} sensor_operations;

#endif
