/* The error states. Every filter's begin with these two blocks of three, and the qkf's may go on.
 */
#ifndef ATTIQ_FILTERS_STATES_H
#define ATTIQ_FILTERS_STATES_H

#include "attiq/noise.h"
#include "math/factor.h"

/* The turn δ, in reference axes, that takes the estimate to the truth: q = δ q̂. */
#define STATE_ATTITUDE 0U

/* The gyro's bias less its estimate, in body axes. Without the gyro, see motion/motion.h. */
#define STATE_BIAS 3U

#define CORE_STATES 6U

/* rad² about an axis of which nothing is known. */
#define UNKNOWN_VARIANCE (REAL(ATTIQ_UNKNOWN_SIGMA) * REAL(ATTIQ_UNKNOWN_SIGMA))

/* rad², all axes together. Below it the unit sphere is flat enough for a linear update. */
#define LINEAR_VARIANCE REAL(4e-3)

#endif
