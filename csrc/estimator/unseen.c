#include "estimator/unseen.h"

#include "estimator/filtering.h"
#include "monitor/agility.h"

#if ATTIQ_WITH_BODY
/* A wander of more than this many times the least shows a torque that is no noise, and may last. */
#define REFUTING_WANDER REAL(300)

/* s⁻¹: the square of such an acceleration's limit, over the wander that it shows as. */
#define LIMIT_PER_WANDER REAL(4)
#endif

attiq_real attiq_missed_acceleration(const attiq_estimator *estimator)
{
    const attiq_real most = estimator->settings->gyro.max_acceleration;
#if ATTIQ_WITH_BODY
    if (estimator->carrier == BY_DYNAMICS) {
        const attiq_real excess =
            estimator->monitor.wander - (REFUTING_WANDER * attiq_least_wander(estimator));
        return real_min(real_sqrt(LIMIT_PER_WANDER * real_max(excess, REAL(0))), most);
    }
#endif
    return most;
}

unseen_motion attiq_unseen_motion(const attiq_estimator *estimator)
{
    const attiq_monitor *const monitor = &estimator->monitor;
    const attiq_real acceleration = attiq_missed_acceleration(estimator);
    if (acceleration <= REAL(0)) {
        return (unseen_motion){REAL(0), REAL(0)};
    }
    const attiq_real time = attiq_unseen_time(monitor) + estimator->motion.pending.span.duration;
    const attiq_real rate = real_flush(real_min(REAL(0.2) * (acceleration * time), UNKNOWN_RATE));
    return (unseen_motion){manoeuvre_variance(acceleration, time), rate * rate};
}

void attiq_absorb_unseen(attiq_estimator *estimator)
{
    const unseen_motion unseen = attiq_unseen_motion(estimator);
    filter_of(estimator)->widen(&estimator->filter, real_min(unseen.turn, UNKNOWN_VARIANCE),
                                unseen.rate);
}
