/* A magnetometer's offset and scale, found before the attitude is known. */
#ifndef ATTIQ_SENSORS_OFFSET_FIT_H
#define ATTIQ_SENSORS_OFFSET_FIT_H

#include "attiq/learnt_state.h"
#include "attiq/solvers.h"

/* µT */
#define TYPICAL_FIELD REAL(32)

/* An axis that other sensors have found, to within `variance` rad² across it. */
typedef struct {
    attiq_pair unit;
    attiq_real variance;
} known_axis;

typedef struct {
    attiq_vec3 reading;        /* in body axes, after the calibration in the settings */
    attiq_vec3 field;          /* µT in reference axes */
    attiq_real sigma;          /* of the reading: µT if the settings give `noise`, and else rad */
    attiq_real field_variance; /* of the field's lasting error, as a share of its square */
    uint32_t axes;
    known_axis axis[3];
} fit_sample;

typedef struct {
    attiq_calibration calibration; /* that gives µT */
    attiq_real variance;           /* µT², of each part of its offset */
} fit_result;

/* Some callers give the field as a unit vector, which says nothing of an offset. */
#define attiq_is_unit_length ATTIQ_NAME(is_unit_length)
bool attiq_is_unit_length(attiq_offset_fit *fit, attiq_vec3 reading);

/* True if the sample has led to a new result. */
#define attiq_fit_offset ATTIQ_NAME(fit_offset)
bool attiq_fit_offset(attiq_offset_fit *fit, const attiq_vector_settings *settings,
                      const fit_sample *sample, fit_result *result);

/* Whether the offset may still be too large a share of the field to be learnt linearly. */
#define attiq_fit_is_coarse ATTIQ_NAME(fit_is_coarse)
bool attiq_fit_is_coarse(const attiq_offset_fit *fit);

/* Takes the offset back from the filter, and has the next sample give a result. */
#define attiq_resume_fit ATTIQ_NAME(resume_fit)
void attiq_resume_fit(attiq_offset_fit *fit);

#endif
