/* How fast the rate strays from its model when no gyro measures it. The settings give only limits,
 * so this wander follows the innovations. */
#ifndef ATTIQ_MONITOR_AGILITY_H
#define ATTIQ_MONITOR_AGILITY_H

#include "monitor/evidence.h"

/* s for which an acceleration is taken to last. */
#define MANOEUVRE_TIME REAL(10)

/* (rad/s)²/s. A wander moves by shares of itself, so it must never be zero. */
#define LEAST_WANDER REAL(1e-20)

/* (rad/s)²/s: the wander of a body that keeps to max_acceleration for `duration` at a time. */
static inline attiq_real wander_within(const attiq_settings *settings, attiq_real duration)
{
    const attiq_real acceleration = settings->gyro.max_acceleration;
    return real_min((acceleration * acceleration) * real_min(duration, MANOEUVRE_TIME), REAL(1e4));
}

/* The wander that makes a turn with that square likely in that time. */
static inline attiq_real wander_of(attiq_real square, attiq_real duration)
{
    return square / ((duration * duration) * duration);
}

/* To at least that, or as far as max_acceleration allows. */
#define attiq_raise_wander ATTIQ_NAME(raise_wander)
void attiq_raise_wander(attiq_monitor *monitor, const attiq_settings *settings, attiq_real wander);

/* What an innovation says of the wander. If that is right, the size and the drift are 1 on average,
 * and the likeness 0. */
typedef struct {
    attiq_real gain;     /* the estimate's share of the innovation's variance */
    attiq_real size;     /* its square over that variance */
    attiq_real drift;    /* the same for the running mean of the innovations */
    attiq_real likeness; /* its correlation with the one before, from -1 to 1 */
} surprise;

/* Before the sample is noted. */
#define attiq_surprise_of ATTIQ_NAME(surprise_of)
surprise attiq_surprise_of(const attiq_evidence *evidence, const gated_sample *sample);

#define attiq_adapt_wander ATTIQ_NAME(adapt_wander)
void attiq_adapt_wander(attiq_monitor *monitor, const attiq_settings *settings,
                        const surprise *found, attiq_real least);

/* With no model, no body is taken to be calmer than this, since the start of a manoeuvre would hide
 * in its best sensor's noise. */
#define attiq_calmest_wander ATTIQ_NAME(calmest_wander)
attiq_real attiq_calmest_wander(const attiq_monitor *monitor);

/* rad²: the largest outlier since a sample was last used. With no model, it may have been right. */
#define attiq_refused_turn ATTIQ_NAME(refused_turn)
attiq_real attiq_refused_turn(const attiq_monitor *monitor);

/* An unforeseen change of rate, as the wander that would have made it likely. */
typedef struct {
    attiq_real wander;
    attiq_real duration;
} manoeuvre;

/* Before the sample is noted. True if its innovation is unexpected and the body may have made it.
 * The wander is then raised. */
#define attiq_find_manoeuvre ATTIQ_NAME(find_manoeuvre)
bool attiq_find_manoeuvre(attiq_monitor *monitor, const attiq_settings *settings, uint32_t sensor,
                          const gated_sample *sample, manoeuvre *found);

/* s since the sensors last saw all three axes. The wander says nothing of what has happened since.
 */
#define attiq_unseen_time ATTIQ_NAME(unseen_time)
attiq_real attiq_unseen_time(const attiq_monitor *monitor);

#endif
