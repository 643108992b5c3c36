/* A rigid body whose wheels swing to and fro, far from any torque, and its estimator. */
#ifndef TESTS_SPACECRAFT_H
#define TESTS_SPACECRAFT_H

#include "flight.h"

typedef enum {
    WELL,
    SILENT,
    FROZEN,
    WILD,
    OFFSET,
    NOT_FINITE
} condition;

typedef struct {
    attiq_settings settings;
    attiq_estimator estimator;
    flight truth;
    attiq_mat3 inertia;
    attiq_vec3 momentum; /* of body and wheels, in body axes */
    attiq_vec3 gyro_reading;
    attiq_vec3 wheel_reading;
    condition gyro;
    condition wheels;
    condition sensors; /* two directions, at 2 Hz: well or silent */
    attiq_estimate estimate;
} spacecraft;

/* Sets it tumbling, with settings that know its inertia or do not. Edit them, and then launch. */
void build(spacecraft *craft, bool has_body);
void launch(spacecraft *craft);

/* Unless the gyro is lying, checks that the estimate is never trusted and wrong. False if it was
 * not trusted throughout. The flags are those of this time alone. */
bool fly_for(spacecraft *craft, double seconds);

/* ATTIQ_FLAG_NO_MODEL, ATTIQ_FLAG_DYNAMICS, or zero for the gyro. */
uint32_t carrier_of(const spacecraft *craft);

double attitude_error(const spacecraft *craft);
double rate_error(const spacecraft *craft);

#endif
