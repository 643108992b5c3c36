/* The estimator: time-stamped samples in; attitude, sigma and mode out.
 *
 * Give it samples as they arrive, and at equal stamps the gyro first. A refused sample is counted
 * and flagged, and leaves the estimate as it was. No function allocates, blocks or keeps a pointer
 * other than the one to the settings. Pointers must not be null. */
#ifndef ATTIQ_ESTIMATOR_H
#define ATTIQ_ESTIMATOR_H

#include "attiq/state.h"

typedef struct {
    attiq_time time;
    attiq_vec3 measured;  /* in the sensor's axes, of any length */
    attiq_vec3 reference; /* the direction in the reference frame or, for the roles FIELD and SUN,
                             the position in GCRF in metres. The Sun can do with zero. */
    bool invalid;         /* count it and do not use it, as while magnetorquers are on */
} attiq_vector_sample;

typedef struct {
    attiq_time time;
    attiq_quat measured; /* the tracker's attitude, of either sign */
    bool invalid;
} attiq_tracker_sample;

/* The capacity and the parts change the state's size, so a mix-up must fail to link too. */
#define ATTIQ_PASTED_NAME(name, a, b, c, d)                                                        \
    ATTIQ_NAME(name##a##_body##b##_photodiodes##c##_study##d)
#define ATTIQ_SIZED_NAME(name, a, b, c, d) ATTIQ_PASTED_NAME(name, a, b, c, d)
#define attiq_start                                                                                \
    ATTIQ_SIZED_NAME(start_, ATTIQ_MAX_STATES, ATTIQ_WITH_BODY, ATTIQ_WITH_PHOTODIODES,            \
                     ATTIQ_WITH_STUDY)

/* The estimator reads `settings` for as long as it runs. Call no other function unless this one
 * returned ATTIQ_OK. */
ATTIQ_API attiq_status attiq_start(attiq_estimator *estimator, const attiq_settings *settings);

/* Goes on with other settings and the same filter. Edit a second copy and hand it over here, so
 * that a refusal leaves the old settings in force. */
#define attiq_configure ATTIQ_NAME(configure)
ATTIQ_API attiq_status attiq_configure(attiq_estimator *estimator, const attiq_settings *settings);

/* The mean rate over the interval that ends at `time`, or the angle turned in it. */
#define attiq_add_gyro ATTIQ_NAME(add_gyro)
ATTIQ_API attiq_status attiq_add_gyro(attiq_estimator *estimator, attiq_time time,
                                      attiq_vec3 measured);

/* `vector` and `tracker` are indices into the settings' arrays of those names. */
#define attiq_add_vector ATTIQ_NAME(add_vector)
ATTIQ_API attiq_status attiq_add_vector(attiq_estimator *estimator, uint32_t vector,
                                        const attiq_vector_sample *sample);

#define attiq_add_tracker ATTIQ_NAME(add_tracker)
ATTIQ_API attiq_status attiq_add_tracker(attiq_estimator *estimator, uint32_t tracker,
                                         const attiq_tracker_sample *sample);

/* The same, with a sigma that stands for this sample in place of the setting. Zero means the
 * setting, and one that is negative, above 1e4 or not finite gives ATTIQ_BAD_VALUE.
 *
 * For a vector it is `noise` in µT if the settings give that, and else `sigma` in rad. */
#define attiq_add_vector_with_sigma ATTIQ_NAME(add_vector_with_sigma)
ATTIQ_API attiq_status attiq_add_vector_with_sigma(attiq_estimator *estimator, uint32_t vector,
                                                   const attiq_vector_sample *sample,
                                                   attiq_real sigma);

/* For a tracker it is the least of the three, in rad. The others keep their ratios to that. */
#define attiq_add_tracker_with_sigma ATTIQ_NAME(add_tracker_with_sigma)
ATTIQ_API attiq_status attiq_add_tracker_with_sigma(attiq_estimator *estimator, uint32_t tracker,
                                                    const attiq_tracker_sample *sample,
                                                    attiq_real sigma);

/* Says what time it is, so that the estimate goes on when no sample comes. It changes nothing while
 * the gyro keeps the time. */
#define attiq_add_time ATTIQ_NAME(add_time)
ATTIQ_API attiq_status attiq_add_time(attiq_estimator *estimator, attiq_time time);

/* The estimate at the latest gyro sample or, while the gyro is silent, at the latest stamp. */
#define attiq_get_estimate ATTIQ_NAME(get_estimate)
ATTIQ_API void attiq_get_estimate(const attiq_estimator *estimator, attiq_estimate *estimate);

/* The same, turned on to `time` at the latest rate, and with a wider sigma. ATTIQ_BAD_TIME, and the
 * estimate as it stands, if that is over an hour away. */
#define attiq_predict_estimate ATTIQ_NAME(predict_estimate)
ATTIQ_API attiq_status attiq_predict_estimate(const attiq_estimator *estimator, attiq_time time,
                                              attiq_estimate *estimate);

#define attiq_clear_flags ATTIQ_NAME(clear_flags)
ATTIQ_API void attiq_clear_flags(attiq_estimator *estimator);

/* The latest rate in body axes: the gyro's, calibrated and less the bias, or without the gyro the
 * filter's own. */
#define attiq_get_rate ATTIQ_NAME(get_rate)
ATTIQ_API attiq_vec3 attiq_get_rate(const attiq_estimator *estimator);

/* In rad/s; zero if the filter has no sigma. */
#define attiq_get_rate_sigma ATTIQ_NAME(get_rate_sigma)
ATTIQ_API attiq_vec3 attiq_get_rate_sigma(const attiq_estimator *estimator);

/* In rad/s; zero if the filter has no bias. */
#define attiq_get_bias_sigma ATTIQ_NAME(get_bias_sigma)
ATTIQ_API attiq_vec3 attiq_get_bias_sigma(const attiq_estimator *estimator);

/* As of the latest covariance step. ATTIQ_UNSUPPORTED if the filter has none. */
#define attiq_get_covariance ATTIQ_NAME(get_covariance)
ATTIQ_API attiq_status attiq_get_covariance(const attiq_estimator *estimator,
                                            attiq_covariance *covariance);

/* How many gyro samples have been refused. The count wraps. */
#define attiq_get_gyro_refusals ATTIQ_NAME(get_gyro_refusals)
ATTIQ_API uint32_t attiq_get_gyro_refusals(const attiq_estimator *estimator);

#define attiq_get_vector_report ATTIQ_NAME(get_vector_report)
ATTIQ_API attiq_status attiq_get_vector_report(const attiq_estimator *estimator, uint32_t vector,
                                               attiq_sensor_report *report);

#define attiq_get_tracker_report ATTIQ_NAME(get_tracker_report)
ATTIQ_API attiq_status attiq_get_tracker_report(const attiq_estimator *estimator, uint32_t tracker,
                                                attiq_sensor_report *report);

#endif
