/* The way from an observation, through the monitor, into the filter. */
#ifndef ATTIQ_ESTIMATOR_FUSE_H
#define ATTIQ_ESTIMATOR_FUSE_H

#include "estimator/filtering.h"
#include "monitor/gate.h"

/* Takes each reading of a sensor, `elapsed` seconds after the one before. The sensor's repetition
 * then says whether it is frozen. `own_sigma` is the reading's in rad, or zero. */
#define attiq_repeats_itself ATTIQ_NAME(repeats_itself)
bool attiq_repeats_itself(attiq_estimator *estimator, uint32_t sensor, const attiq_pair *unit,
                          attiq_real elapsed, attiq_real own_sigma);

/* The covariance must be up to date. The observation's variances may be raised. */
#define attiq_fuse ATTIQ_NAME(fuse)
attiq_status attiq_fuse(attiq_estimator *estimator, uint32_t sensor, observation *measurement);

#if ATTIQ_WITH_PHOTODIODES
/* For one photodiode's reading, which has been judged already. */
#define attiq_fuse_row ATTIQ_NAME(fuse_row)
void attiq_fuse_row(attiq_estimator *estimator, observation *measurement, bool is_outlier);
#endif

#endif
