/* The attitude's sigma, about axes of the caller's choice. */
#ifndef ATTIQ_ESTIMATOR_REPORT_H
#define ATTIQ_ESTIMATOR_REPORT_H

#include "attiq/estimator.h"

/* The rows of `axes` are in the reference frame. `added` is a further variance about each. */
#define attiq_sigma_about_axes ATTIQ_NAME(sigma_about_axes)
attiq_vec3 attiq_sigma_about_axes(const attiq_estimator *estimator, const attiq_mat3 *axes,
                                  attiq_real added);

#endif
