/* The flags that the caller sees, and the attitude's sigma about axes of its choice. */
#ifndef ATTIQ_ESTIMATOR_REPORT_H
#define ATTIQ_ESTIMATOR_REPORT_H

#include "attiq/estimator.h"

static inline uint32_t reported_flags(const attiq_estimator *estimator)
{
    return estimator->monitor.flags | (estimator->carrier * ATTIQ_FLAG_NO_MODEL);
}

/* The rows of `axes` are in the reference frame. `added` is a further variance about each. */
#define attiq_sigma_about_axes ATTIQ_NAME(sigma_about_axes)
attiq_vec3 attiq_sigma_about_axes(const attiq_estimator *estimator, const attiq_mat3 *axes,
                                  attiq_real added);

#endif
