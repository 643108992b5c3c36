/* Who is wrong when the gyro and the body's model disagree. The gyro may have failed, or a torque
 * or a wheel may be unknown to the model, so the attitude's sensors decide if they can. */
#ifndef ATTIQ_MONITOR_ARBITER_H
#define ATTIQ_MONITOR_ARBITER_H

#include "monitor/evidence.h"

#if ATTIQ_WITH_BODY
typedef enum {
    UNDECIDED,
    FOR_THE_GYRO,
    FOR_THE_BODY
} ruling;

/* Each is over the variance of the sample's innovation. */
typedef struct {
    attiq_real by_gyro; /* that innovation's square, were the gyro right */
    attiq_real by_body;
    attiq_real apart;  /* the square of as much of the divergence as its sensor sees */
    attiq_real spread; /* the divergence's variance */
} evidence_of_two;

/* True if the sample bears on the dispute. */
#define attiq_take_side ATTIQ_NAME(take_side)
bool attiq_take_side(attiq_standby *standby, const evidence_of_two *heard);

/* After a step of `duration` in a dispute, in which the two turned apart by `parting`. */
#define attiq_arbitrate ATTIQ_NAME(arbitrate)
ruling attiq_arbitrate(const attiq_monitor *monitor, const attiq_settings *settings,
                       const attiq_standby *standby, attiq_vec3 parting, attiq_real duration);
#endif

#endif
