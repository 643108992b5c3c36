/* A spinning spacecraft whose sensors agree with an estimator's default settings. */
#ifndef TESTS_FLIGHT_H
#define TESTS_FLIGHT_H

#include "check.h"

#define SECOND 1000000000LL
#define MARCH_2026 (1772323200LL * SECOND)

typedef struct {
    attiq_time time;
    attiq_time step;
    attiq_quat attitude;
    attiq_vec3 rate;
    attiq_vec3 bias;
} flight;

/* At 10 Hz and a few degrees a second, from any attitude. */
flight random_flight(void);

/* Moves on by one step, and returns what the gyro reads. */
attiq_vec3 fly(flight *truth, const attiq_gyro_settings *gyro);

/* A small satellite's, with products, times `scale`. */
attiq_mat3 typical_inertia(double scale);

/* In low orbit. */
attiq_vec3 position_of(const flight *truth);

/* They cancel the body's momentum, so that any steady rate obeys Euler's equations. */
attiq_vec3 sense_wheels(const flight *truth, const attiq_mat3 *inertia);

/* The reference is an axis that goes with the sensor's number, or a position for the models. */
attiq_vector_sample sense_vector(const flight *truth, const attiq_settings *settings,
                                 uint32_t vector);
attiq_tracker_sample sense_tracker(const flight *truth, const attiq_tracker_settings *settings);

/* Gives the settings so many photodiodes: one on each face, and then some between the faces. */
void fit_photodiodes(attiq_settings *settings, uint32_t count);

/* With the Sun's light, and about the Earth's. */
attiq_scan sense_light(const flight *truth, const attiq_settings *settings);

#endif
