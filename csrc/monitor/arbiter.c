#include "monitor/arbiter.h"

#include "monitor/gyro_watch.h"

#if ATTIQ_WITH_BODY
/* A story fits a sample up to this many times the expected square. */
#define FITTING REAL(6)

/* A sample takes a side only if the other leaves this many times as much of its square. */
#define FAR_CLOSER REAL(2)

/* A sensor that sees less of the divergence than this cannot bend the estimate toward either. */
#define TELLING REAL(0.1)

#define DECISIVE_VOTES REAL(2)

/* A step of the rate has made at least this share of what it would have from the dispute's start.
 * A torque makes half. */
#define STEP_SHARE REAL(0.7)

/* A larger mean of the steps before, over its variance, shows that the dispute crept up. */
#define USUAL_MEAN REAL(4)

/* s. A dispute that has stayed slight for this long is the model's to give up. */
#define LONGEST_QUIBBLE REAL(60)

static bool is_quibble(const attiq_standby *standby)
{
    return (vec3_square(standby->divergence) < SLIGHT_ERROR) &&
           (standby->disputed > LONGEST_QUIBBLE);
}

bool attiq_take_side(attiq_standby *standby, const evidence_of_two *heard)
{
    const bool fits_gyro = heard->by_gyro < FITTING;
    const bool fits_body = heard->by_body < (FITTING * (REAL(1) + heard->spread));
    const bool is_for_body = !fits_gyro && (heard->by_gyro > (FAR_CLOSER * heard->by_body));
    const bool is_for_gyro =
        fits_gyro && !fits_body && (heard->by_body > (FAR_CLOSER * heard->by_gyro));
    if (is_for_body || is_for_gyro) {
        const attiq_real votes = standby->votes + (is_for_body ? REAL(1) : REAL(-1));
        standby->votes = real_max(real_min(votes, DECISIVE_VOTES), -DECISIVE_VOTES);
    }
    return (fits_gyro || fits_body || is_for_body) && (heard->apart > TELLING) &&
           !is_quibble(standby);
}

/* With no witness, a rate that has stepped is more likely the gyro's doing than the body's. */
static bool has_stepped(const attiq_monitor *monitor, const attiq_standby *standby, attiq_real rate,
                        attiq_real duration)
{
    const attiq_real size = vec3_square(standby->divergence);
    const attiq_real steady = rate * standby->disputed;
    return (monitor->modes.idle >= (REAL(2) * duration)) &&
           (vec3_square(standby->mean) < (USUAL_MEAN * MEAN_SHARE)) &&
           (standby->disputed >= (REAL(3) * duration)) && (size > SLIGHT_ERROR) &&
           real_within(real_sqrt(size), STEP_SHARE * steady, steady / STEP_SHARE);
}

ruling attiq_arbitrate(const attiq_monitor *monitor, const attiq_settings *settings,
                       const attiq_standby *standby, attiq_vec3 parting, attiq_real duration)
{
    const attiq_real rate = real_sqrt(vec3_square(parting)) / duration;
    if ((standby->votes <= -DECISIVE_VOTES) ||
        (is_quibble(standby) && (standby->votes <= REAL(0)))) {
        return FOR_THE_GYRO;
    }
    const bool is_impossible = rate > possible_change(&settings->gyro, standby->disputed);
    return ((standby->votes >= DECISIVE_VOTES) || is_impossible ||
            has_stepped(monitor, standby, rate, duration))
               ? FOR_THE_BODY
               : UNDECIDED;
}
#endif
