#include "motion/wheels.h"

#include "math/vector.h"
#include "motion/gyro.h"

#if ATTIQ_WITH_BODY
/* The running mean is over about 16 samples, and a miss counts as at most so many times it. */
#define SCATTER_WEIGHT REAL(0.0625)
#define USUAL_MISS REAL(9)

/* A miss that the next one undoes is a leap if it is this many times the usual, in its square. */
#define LEAP REAL(25)

/* (rad/s)². Misses below the first are rounding, and none counts as more than the second. */
#define LEAST_MISS REAL(1e-12)
#define LARGEST_MISS REAL(1)

/* (rad/s)². Leaps up to this may be a coarse tachometer's noise. Larger ones count as no more. */
#define LARGEST_COUNTED_LEAP REAL(1e-6)

/* s beyond their period. A stamp that is further ahead of the clock says nothing of the present. */
#define LONGEST_LEAD REAL(1)

/* White noise has a sixth of the variance of its second difference. */
#define WHITE_SHARE REAL(1.0 / 6.0)

static attiq_real miss_square(attiq_vec3 miss)
{
    return real_min(vec3_square(miss) / REAL(3), LARGEST_MISS);
}

/* A torque that steps makes one miss. Two that cancel are a leap, which no torque could make. */
static void note_miss(attiq_wheels *wheels, attiq_vec3 miss)
{
    const attiq_real usual = wheels->scatter + LEAST_MISS;
    const attiq_real undone = real_min(-vec3_dot(miss, wheels->miss) / REAL(3), LARGEST_MISS);
    attiq_real counted = real_min(miss_square(miss), USUAL_MISS * usual);
    if ((undone > (LEAP * usual)) &&
        ((REAL(4) * undone) > (miss_square(miss) + miss_square(wheels->miss)))) {
        wheels->leap = real_min(wheels->leap + (REAL(3) * undone), LARGEST_MISS);
        counted = real_min(undone, LARGEST_COUNTED_LEAP);
    }
    wheels->scatter = real_flush(wheels->scatter + (SCATTER_WEIGHT * (counted - wheels->scatter)));
    wheels->miss = miss;
}

void attiq_note_wheels(attiq_wheels *wheels, const attiq_mat3 *inverse_inertia, attiq_time stamp,
                       attiq_vec3 momentum)
{
    const attiq_real elapsed = real_seconds(time_between(wheels->stamp, stamp));
    const bool is_later = wheels->is_heard && real_within(elapsed, REAL(1e-6), REAL(1e4));
    const bool has_line = wheels->period > REAL(0);
    const bool follows = is_later && (!has_line || (elapsed <= (GAP_PERIODS * wheels->period)));
    if (follows && has_line) {
        const attiq_vec3 miss = vec3_subtract(momentum, attiq_wheels_at(wheels, stamp));
        note_miss(wheels, vec3_flush(mat3_apply(inverse_inertia, miss)));
    } else {
        wheels->miss = vec3_all(REAL(0));
    }
    wheels->period = follows ? real_max(elapsed, PERIOD_DECAY * wheels->period) : REAL(0);
    wheels->torque = vec3_flush(vec3_scale(vec3_subtract(momentum, wheels->momentum),
                                           follows ? (REAL(1) / elapsed) : REAL(0)));
    wheels->stamp = stamp;
    wheels->momentum = momentum;
    wheels->is_heard = true;
}

bool attiq_wheels_surprised(const attiq_wheels *wheels)
{
    return miss_square(wheels->miss) > (USUAL_MISS * (wheels->scatter + LEAST_MISS));
}

attiq_real attiq_wheels_lateness(const attiq_wheels *wheels, attiq_time now)
{
    const attiq_real age = real_seconds(time_between(wheels->stamp, now));
    const attiq_real period = (wheels->period > REAL(1e-9)) ? wheels->period : REAL(1);
    return (wheels->is_heard && (age > -(period + LONGEST_LEAD))) ? (age / period) : REAL(1e6);
}

static attiq_real usable_lateness(const attiq_wheels *wheels, attiq_time now)
{
    return real_max(real_min(attiq_wheels_lateness(wheels, now), GAP_PERIODS), REAL(-1));
}

attiq_vec3 attiq_wheels_at(const attiq_wheels *wheels, attiq_time now)
{
    return vec3_flush(vec3_add_scaled(wheels->momentum, wheels->torque,
                                      usable_lateness(wheels, now) * wheels->period));
}

/* A miss far above the usual may be the first half of a leap, so it counts in full. */
attiq_real attiq_wheels_variance(const attiq_wheels *wheels, attiq_time now)
{
    const attiq_real late = real_max(usable_lateness(wheels, now), REAL(0));
    const attiq_real unusual = attiq_wheels_surprised(wheels) ? miss_square(wheels->miss) : REAL(0);
    return (wheels->scatter * (WHITE_SHARE + real_flush(late * late))) + unusual;
}

void attiq_allow_for_leap(attiq_wheels *wheels, const ud_factor *factor)
{
    for (uint32_t i = 0U; (wheels->leap > REAL(0)) && (i < 3U); i++) {
        attiq_factor_add_noise(factor, STATE_BIAS + i, wheels->leap);
    }
    wheels->leap = REAL(0);
}
#endif
