/* When a gyro that has been set aside is well again. */
#ifndef ATTIQ_MONITOR_GYRO_RETURN_H
#define ATTIQ_MONITOR_GYRO_RETURN_H

#include "monitor/gyro_watch.h"

/* rad² in a step, or in a second. A gyro that is this far out is of less use than no model. */
#define USELESS_GYRO REAL(3e-4)

/* Covariance steps for which it must agree: with the bias that it had, or with a new one. */
#define SHORT_PROBATION 16U
#define LONG_PROBATION 255U

/* What its own samples say against it, or ATTIQ_CAUSE_NONE. A spike counts if its variance is above
 * `tolerated`. */
#define attiq_gyro_fault ATTIQ_NAME(gyro_fault)
attiq_cause attiq_gyro_fault(const attiq_gyro_watch *watch, const attiq_gyro_settings *settings,
                             attiq_real tolerated);

/* Keeps it out for that cause, for at least so many steps more. */
#define attiq_suspend_gyro ATTIQ_NAME(suspend_gyro)
void attiq_suspend_gyro(attiq_gyro_watch *watch, attiq_cause cause, uint32_t probation);

/* The rate that the estimator has found without it. Variances are per axis. */
typedef struct {
    attiq_vec3 rate;
    attiq_real lasting; /* of the errors of that, and of the gyro's matrix at that rate */
    attiq_real white;   /* of the gyro's latest sample */
} rival_rate;

/* Learns the gyro's bias from its latest sample, and counts its probation down if that fits. */
#define attiq_compare_gyro ATTIQ_NAME(compare_gyro)
void attiq_compare_gyro(attiq_gyro_watch *watch, const rival_rate *rival, attiq_vec3 *bias,
                        attiq_real *variance);

#endif
