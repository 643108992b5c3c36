#include "monitor/vote.h"

#include "monitor/frozen.h"
#include "monitor/sensors.h"
#include "monitor/standing.h"

/* A tracker narrowly outweighs one direction, and two directions outvote it. A sensor that has
 * jumped has the gyro against it, and that or a model's word costs it most of its weight. */
#define DIRECTION_WEIGHT 4
#define TRACKER_WEIGHT 5
#define LOW_WEIGHT 1
#define HIGH_WEIGHT 64
#define DISCREDIT 3

/* A turn is beyond chance at this many times its variance. */
#define BEYOND_CHANCE REAL(9)

/* A sensor vouches against a jump only if that is this many times its variance. */
#define WITNESS_MARGIN REAL(16)

/* A direction shows only part of a disagreement. The whole is taken to be this many times that. */
#define UNSEEN_PART REAL(4)

/* The turn from the estimate to what a sensor says, and its variance. */
typedef struct {
    uint32_t sensor;
    attiq_vec3 turn;
    attiq_real variance;
    attiq_real left; /* the share of it that a sensor heard just after its update would find */
} testimony;

static int32_t weight_of(const attiq_monitor *monitor, const attiq_settings *settings,
                         uint32_t sensor)
{
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    const uint32_t rank = sensor_settings(settings, sensor)->rank;
    int32_t weight = is_tracker(sensor) ? TRACKER_WEIGHT : DIRECTION_WEIGHT;
    if (has_jumped(&state->evidence) || fails_model(&state->standing)) {
        weight -= DISCREDIT;
    }
    if (rank == (uint32_t)ATTIQ_RANK_HIGH) {
        weight += HIGH_WEIGHT;
    }
    return (rank == (uint32_t)ATTIQ_RANK_LOW) ? LOW_WEIGHT : weight;
}

/* Its mean says more than its latest sample, unless what is at issue has only just happened. */
static testimony testimony_of(const attiq_monitor *monitor, uint32_t sensor, bool is_sudden)
{
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    const attiq_evidence *const evidence = &state->evidence;
    const attiq_real variance = real_abs(state->report.variance);
    const attiq_real of_mean = (MEAN_SHARE * noise_share(evidence, REAL(0.25))) * variance;
    const attiq_real left = real_min(evidence->noise / variance, REAL(1));
    if (!is_sudden && (evidence->streak <= 1U) && (of_mean <= evidence->noise)) {
        return (testimony){sensor, vec3_scale(evidence->mean.turn, real_sqrt(variance)), of_mean,
                           state->standing.is_dropped ? REAL(1) : left};
    }
    if ((evidence->streak > 0U) || state->standing.is_dropped) {
        return (testimony){sensor, evidence->latest.turn, variance, REAL(1)};
    }
    return (testimony){sensor, vec3_scale(evidence->latest.turn, left), evidence->noise, REAL(1)};
}

/* One direction vouches for two axes, never three. So two directions share only the axis across
 * both, unless they are parallel. A tracker's reference is zero, and hides nothing. */
static attiq_vec3 shared_part(const attiq_monitor *monitor, uint32_t one, uint32_t other,
                              attiq_vec3 turn)
{
    const attiq_vec3 a = monitor->repetition[one].reference;
    const attiq_vec3 b = monitor->repetition[other].reference;
    const attiq_vec3 across = vec3_flush(vec3_cross(a, b));
    const attiq_real apart = vec3_square(across);
    if (apart > REAL(1e-6)) {
        return vec3_scale(across, vec3_dot(turn, across) / apart);
    }
    const attiq_vec3 blind = is_tracker(one) ? b : a;
    return vec3_add_scaled(turn, blind, -vec3_dot(turn, blind));
}

/* rad², or zero if it may come from noise, from the time or the update between the two samples
 * while the estimate runs away from both, or from the curvature of large turns. */
static attiq_real discrepancy_of(const attiq_monitor *monitor, const testimony *one,
                                 const testimony *other)
{
    const attiq_vec3 a = vec3_flush(shared_part(monitor, one->sensor, other->sensor, one->turn));
    const attiq_vec3 b = vec3_flush(shared_part(monitor, one->sensor, other->sensor, other->turn));
    const attiq_real square = vec3_square(vec3_subtract(a, b));
    const attiq_real in_turn = real_min(vec3_square(vec3_add_scaled(b, a, -one->left)),
                                        vec3_square(vec3_add_scaled(a, b, -other->left)));
    const attiq_real curved = real_flush(vec3_square(one->turn) * vec3_square(other->turn));
    const attiq_real allowed = (BEYOND_CHANCE * (one->variance + other->variance)) +
                               (REAL(0.25) * (real_max(vec3_square(a), vec3_square(b)) + curved));
    return (real_min(square, in_turn) > allowed) ? square : REAL(0);
}

static bool is_young(const attiq_evidence *evidence)
{
    return evidence->streak < YOUNG_STREAK;
}

/* Two sensors hardly jump at the same moment. Nor does the estimate jump about just the axis that a
 * witness cannot see. */
static attiq_real contradiction(const attiq_monitor *monitor, const testimony *claim,
                                const testimony *witness, bool witness_disputes)
{
    const attiq_evidence *const own = &monitor->sensor[claim->sensor].evidence;
    const attiq_evidence *const other = &monitor->sensor[witness->sensor].evidence;
    const attiq_real size = vec3_square(claim->turn);
    if (has_jumped(own) && is_young(own) && has_jumped(other) && is_young(other)) {
        return REAL(0);
    }
    if (has_jumped(own) && !witness_disputes && (size > (WITNESS_MARGIN * witness->variance))) {
        return size;
    }
    return discrepancy_of(monitor, claim, witness);
}

static bool can_testify(const attiq_monitor *monitor, uint32_t sensor)
{
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    return is_current(state) && !is_wild(&state->evidence) &&
           !is_repeating(&monitor->repetition[sensor]);
}

static void hear(const attiq_monitor *monitor, const attiq_settings *settings,
                 const testimony *claim, const testimony *witness, tally *votes)
{
    const uint32_t other = witness->sensor;
    const bool disputes = vec3_square(witness->turn) > (BEYOND_CHANCE * witness->variance);
    const attiq_real discrepancy = contradiction(monitor, claim, witness, disputes);
    if ((discrepancy <= REAL(0)) && disputes) {
        votes->supporters |= sensor_bit(other);
        votes->margin += weight_of(monitor, settings, other);
    } else if (monitor->sensor[other].standing.is_dropped) {
        /* It has lost a vote already. */
    } else if (discrepancy > REAL(0)) {
        const bool is_whole = is_tracker(claim->sensor) && is_tracker(other);
        votes->opponents |= sensor_bit(other);
        votes->margin -= weight_of(monitor, settings, other);
        votes->discrepancy =
            real_max(is_whole ? discrepancy : (UNSEEN_PART * discrepancy), votes->discrepancy);
    } else {
        votes->bystanders |= sensor_bit(other);
    }
}

void attiq_vote(const attiq_monitor *monitor, const attiq_settings *settings, uint32_t sensor,
                tally *votes)
{
    const attiq_evidence *const evidence = &monitor->sensor[sensor].evidence;
    const bool is_sudden = (evidence->streak > 1U) && is_young(evidence);
    const testimony claim = testimony_of(monitor, sensor, is_sudden);
    *votes = (tally){weight_of(monitor, settings, sensor), 0U, 0U, 0U, REAL(0)};
    for (uint32_t other = 0U; other < SENSORS; other++) {
        if ((other != sensor) && can_testify(monitor, other)) {
            const testimony witness = testimony_of(monitor, other, is_sudden);
            hear(monitor, settings, &claim, &witness, votes);
        }
    }
}
