/* A scan of the photodiodes on its way into the filter. */
#ifndef ATTIQ_ESTIMATOR_SCAN_H
#define ATTIQ_ESTIMATOR_SCAN_H

#include "sensors/photodiode.h"

#if ATTIQ_WITH_PHOTODIODES
typedef struct {
    scene seen;
    uint32_t usable; /* a bit for each reading that is a number in range */
    photocurrent read[ATTIQ_PHOTODIODES];
    attiq_status status; /* that the caller will be given */
} lit_scan;

/* Counts and flags what has become of one reading. */
#define attiq_close_reading ATTIQ_NAME(close_reading)
void attiq_close_reading(attiq_estimator *estimator, lit_scan *scan, uint32_t photodiode,
                         attiq_status status);

/* Closes every usable reading. The covariance must be up to date. */
#define attiq_fuse_scan ATTIQ_NAME(fuse_scan)
void attiq_fuse_scan(attiq_estimator *estimator, lit_scan *scan);
#endif

#endif
