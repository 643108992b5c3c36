/* Photodiodes, or coarse Sun sensors: each reads the cosine of the Sun's angle from its normal, and
 * the light of the Earth. In a build without them, each function gives ATTIQ_UNSUPPORTED. */
#ifndef ATTIQ_PHOTODIODES_H
#define ATTIQ_PHOTODIODES_H

#include "attiq/health.h"

/* The readings of one moment. They judge each other, so give them together if you can. */
typedef struct {
    attiq_time time;
    attiq_vec3 position; /* in metres and GCRF; zero if unknown, which costs much accuracy */
    uint32_t present;    /* bit i is set if photodiode i was read */
    uint32_t invalid;    /* the same for readings that are to be counted and not used */
    attiq_real reading[ATTIQ_PHOTODIODES];
    attiq_real sigma[ATTIQ_PHOTODIODES]; /* in place of the setting; zero for none */
} attiq_scan;

/* ATTIQ_OK if any reading was used, and else the reason for which the last was refused. A reading
 * with the Sun at the edge of its field of view is ATTIQ_OK, though it does nothing. */
#define attiq_add_photodiodes ATTIQ_NAME(add_photodiodes)
ATTIQ_API attiq_status attiq_add_photodiodes(attiq_estimator *estimator, const attiq_scan *scan);

/* Its innovation is along the normal, and is the reading less the expected one, as a share of full
 * scale. Its variance is in the same unit. */
#define attiq_get_photodiode_report ATTIQ_NAME(get_photodiode_report)
ATTIQ_API attiq_status attiq_get_photodiode_report(const attiq_estimator *estimator,
                                                   uint32_t photodiode,
                                                   attiq_sensor_report *report);

/* A verdict on all of them together shows in the health of each. */
#define attiq_get_photodiode_health ATTIQ_NAME(get_photodiode_health)
ATTIQ_API attiq_status attiq_get_photodiode_health(const attiq_estimator *estimator,
                                                   uint32_t photodiode, attiq_health *health);

/* The share of the sunlight that the Earth below reflects. */
typedef struct {
    attiq_real albedo;
    attiq_real sigma;
} attiq_albedo;

#define attiq_get_albedo ATTIQ_NAME(get_albedo)
ATTIQ_API attiq_status attiq_get_albedo(const attiq_estimator *estimator, attiq_albedo *albedo);

#endif
