/* The evidence counts in this order, since each kind depends more on an estimate that may itself be
 * wrong: the sensor against a model, the sensors against each other, and the innovations alone. */
#include "monitor/verdict.h"

#include "monitor/doubt.h"
#include "monitor/modes.h"
#include "monitor/sensors.h"
#include "monitor/standing.h"

/* rad². An attempt that is 18° from a sensor has failed, unless the votes are against that. */
#define FAILED_ATTEMPT REAL(0.1)

/* An offset shows in the strength as much as in either angle, but not at every moment. So the
 * strength explains a turn of up to so many times its square, and implies one of so many. */
#define STRENGTH_EXPLAINS REAL(32)
#define STRENGTH_IMPLIES REAL(8)

/* s. If for this long the other directions fit a sensor as well as the estimate, though they have
 * turned meanwhile, it was the estimate that moved. */
#define LONGEST_HOLD REAL(600)

/* Whether a disagreement has come upon the estimate from outside, and is too large to live with. */
static bool is_intrusion(const hearing *court)
{
    return (court->heard->found.turn > SLIGHT_ERROR) &&
           (court->state->standing.is_dropped || stands_apart(&court->state->evidence));
}

/* A sensor that returns is believed over an estimate that it outranks, or that was in doubt. */
static bool is_welcome(const hearing *court)
{
    const attiq_monitor *const monitor = court->monitor;
    return court->state->evidence.has_returned && !court->state->standing.is_dropped &&
           (is_tracker(court->heard->sensor) ||
            ((EXPLAINED * sigma_floor(&monitor->doubt)) > SLIGHT_ERROR));
}

/* Whether the gyro, or its own recent errors, speak against a sensor that has no witness. */
static bool is_suspect(const hearing *court)
{
    const attiq_sensor_state *const state = court->state;
    const attiq_real size = court->heard->found.turn;
    if ((court->votes.bystanders != 0U) && is_intrusion(court)) {
        return (court->monitor->doubt.held < LONGEST_HOLD) && !is_welcome(court);
    }
    return (size < GROSS_ERROR) && (attiq_is_useless(court, state->standing.error) ||
                                    (has_jumped(&state->evidence) && (size > SLIGHT_ERROR)));
}

/* No other sensor is for it or against it, so an earlier verdict stands. */
static void judge_alone(const hearing *court)
{
    const uint32_t sensor = court->heard->sensor;
    const uint32_t rank = sensor_settings(court->settings, sensor)->rank;
    const attiq_standing *const standing = &court->state->standing;
    const bool is_usual = rank == (uint32_t)ATTIQ_RANK_USUAL;
    const bool stays_out = is_usual && standing->is_dropped;
    if ((rank == (uint32_t)ATTIQ_RANK_LOW) || (stays_out && is_convicted(standing))) {
        attiq_convict(court, sensor, ATTIQ_CAUSE_OUTVOTED, court->heard->found.turn, 0U);
    } else if (stays_out && is_accused_of(standing, ATTIQ_CAUSE_OUTRANKED)) {
        attiq_hold(court, ATTIQ_CAUSE_OUTRANKED);
    } else if (is_usual && is_suspect(court)) {
        attiq_hold(court, ATTIQ_CAUSE_DISPUTED);
    } else {
        attiq_believe(court);
    }
}

static void overrule_opponents(const hearing *court)
{
    const tally *const votes = &court->votes;
    const uint32_t winners = votes->supporters | sensor_bit(court->heard->sensor);
    for (uint32_t sensor = 0U; sensor < SENSORS; sensor++) {
        if (!has_sensor(votes->opponents, sensor)) {
            /* It has no part in this. */
        } else if (votes->margin < DECISIVE_MARGIN) {
            attiq_tolerate(court, sensor, ATTIQ_CAUSE_OUTRANKED, votes->discrepancy);
        } else {
            attiq_convict(court, sensor, ATTIQ_CAUSE_OUTVOTED, votes->discrepancy, winners);
        }
    }
    attiq_believe(court);
}

static void judge_draw(const hearing *court)
{
    const attiq_cause cause =
        (court->votes.margin == 0) ? ATTIQ_CAUSE_DISPUTED : ATTIQ_CAUSE_OUTRANKED;
    if ((court->state->evidence.streak > 0U) && is_intrusion(court) &&
        (court->heard->found.turn > (USELESS * court->monitor->doubt.lasting))) {
        attiq_hold(court, cause);
    } else {
        attiq_tolerate(court, court->heard->sensor, cause,
                       real_max(court->votes.discrepancy, court->heard->found.turn));
    }
}

static void judge_by_votes(const hearing *court)
{
    const tally *const votes = &court->votes;
    const attiq_standing *const standing = &court->state->standing;
    const bool has_lost = standing->is_dropped && is_convicted(standing);
    if ((votes->opponents | votes->supporters) == 0U) {
        judge_alone(court);
    } else if ((votes->opponents == 0U) || (votes->margin >= (has_lost ? DECISIVE_MARGIN : 1))) {
        overrule_opponents(court);
    } else if (has_lost || (votes->margin <= -DECISIVE_MARGIN)) {
        attiq_convict(court, court->heard->sensor, ATTIQ_CAUSE_OUTVOTED, court->heard->found.turn,
                      votes->opponents);
    } else {
        judge_draw(court);
    }
}

/* An offset is learnt again once it has stayed where it is for a while. */
static void judge_by_model(const hearing *court)
{
    const dispute *const found = &court->heard->found;
    const uint32_t streak = court->state->evidence.streak;
    attiq_convict(court, court->heard->sensor, ATTIQ_CAUSE_STRENGTH,
                  found->turn + (STRENGTH_IMPLIES * found->strength),
                  court->votes.opponents | court->votes.bystanders);
    if (is_accused_of(&court->state->standing, ATTIQ_CAUSE_STRENGTH) &&
        ((streak == 0U) || (streak >= YOUNG_STREAK))) {
        court->needed->offset = found->turn + found->strength;
    }
}

static bool has_attempt_failed(const hearing *court)
{
    const attiq_real size = court->heard->found.turn;
    const uint32_t rank = sensor_settings(court->settings, court->heard->sensor)->rank;
    return !is_trusted(court->monitor) && !court->state->standing.is_dropped &&
           (rank != (uint32_t)ATTIQ_RANK_LOW) && (court->votes.margin > -DECISIVE_MARGIN) &&
           (size > real_max(EXPLAINED * court->monitor->doubt.lasting, FAILED_ATTEMPT));
}

static void time_hold(const hearing *court)
{
    attiq_real *const held = &court->monitor->doubt.held;
    const bool goes_on = court->state->standing.is_dropped && (court->votes.opponents == 0U);
    *held = goes_on ? real_min(*held + real_abs(court->state->interval), LONGEST_HOLD) : REAL(0);
}

void attiq_judge(attiq_monitor *monitor, const attiq_settings *settings, const complaint *heard,
                 remedy *needed)
{
    *needed = (remedy){REAL(0), REAL(0), REAL(0), false};
    hearing court = {.monitor = monitor,
                     .settings = settings,
                     .heard = heard,
                     .state = &monitor->sensor[heard->sensor],
                     .needed = needed};
    monitor->flags |= ATTIQ_FLAG_SENSOR_FAILING;
    attiq_vote(monitor, settings, heard->sensor, &court.votes);
    time_hold(&court);
    if (has_attempt_failed(&court)) {
        needed->must_restart = attiq_may_restart(monitor);
    } else if (((STRENGTH_EXPLAINS * heard->found.strength) > heard->found.turn) ||
               is_accused_of(&court.state->standing, ATTIQ_CAUSE_POSITION)) {
        judge_by_model(&court);
    } else {
        judge_by_votes(&court);
    }
}
