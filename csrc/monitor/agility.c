#include "monitor/agility.h"

#include "monitor/frozen.h"
#include "monitor/sensors.h"

/* A size or a drift counts as at most this. */
#define LARGEST_SURPRISE REAL(8)

/* The share by which the wander moves with each unit of size, and of drift. */
#define SIZE_STEP REAL(0.7)
#define DRIFT_STEP REAL(0.5)

/* A sensor that is better than stated makes every size small, and only the likeness then shows that
 * the estimate lags. It counts as so many units of size, and less as the gain nears 1, where more
 * wander would not help. */
#define LIKENESS_WEIGHT REAL(2)
#define LIKENESS_FADING REAL(40)

/* The running mean shows a change only after some samples, so no gain counts as more than this. */
#define DRIFT_GAIN REAL(0.125)

/* Of the wander that would turn a body by its sensor's noise from one sample to the next. The gain
 * is then about a half. */
#define CALMEST REAL(0.01)

/* An innovation's square, over its variance, that chance gives about once in fifty samples. */
#define UNEXPECTED REAL(3.5)

/* So much of a manoeuvre's turn may have hidden in the noise of the samples before. */
#define HIDDEN_SIGMAS REAL(5)

/* s. In low orbit a lone field shows a turn about itself within this time. */
#define LONGEST_UNSEEN REAL(200)

void attiq_raise_wander(attiq_monitor *monitor, const attiq_settings *settings, attiq_real wander)
{
    monitor->wander =
        real_max(real_min(wander, wander_within(settings, MANOEUVRE_TIME)), monitor->wander);
}

static bool is_sound(const attiq_sensor_state *sensor)
{
    return !sensor->standing.is_dropped && !is_wild(&sensor->evidence);
}

/* A size shows the wander while the filter remembers little, and a drift while it remembers much.
 */
surprise attiq_surprise_of(const attiq_evidence *evidence, const gated_sample *sample)
{
    const attiq_real variance = sample->predicted + sample->noise;
    const attiq_real gain = sample->predicted / variance;
    const attiq_real white = gain + ((sample->white / variance) * noise_share(evidence, REAL(0)));
    const attiq_vec3 turn = sample->residual.turn;
    const attiq_real both = (vec3_square(turn) + vec3_square(evidence->latest.turn)) + REAL(1e-24);
    return (surprise){gain, vec3_square(turn) / variance,
                      vec3_square(evidence->mean.turn) / (MEAN_SHARE * white),
                      (REAL(2) * vec3_dot(turn, evidence->latest.turn)) / both};
}

void attiq_adapt_wander(attiq_monitor *monitor, const attiq_settings *settings,
                        const surprise *found, attiq_real least)
{
    const attiq_real gain = real_flush(found->gain);
    const attiq_real heeded = real_min(LIKENESS_FADING * (REAL(1) - gain), LIKENESS_WEIGHT);
    const attiq_real by_size =
        (SIZE_STEP * (gain * gain)) *
        ((real_min(found->size, LARGEST_SURPRISE) - REAL(1)) + (heeded * found->likeness));
    const attiq_real by_drift = (DRIFT_STEP * real_min(gain, DRIFT_GAIN)) *
                                (real_min(found->drift, LARGEST_SURPRISE) - REAL(1));
    const attiq_real growth = by_size + by_drift;
    const attiq_real factor = REAL(1) + real_abs(growth);
    const attiq_real wander =
        (growth > REAL(0)) ? (monitor->wander * factor) : (monitor->wander / factor);
    monitor->wander = real_min(real_max(wander, least), wander_within(settings, MANOEUVRE_TIME));
}

/* A large outlier may as well be a wild sample, until the next one goes the same way. */
static bool is_seconded(const attiq_monitor *monitor, const attiq_evidence *evidence,
                        attiq_vec3 turn)
{
    const attiq_vec3 before = evidence->latest.turn;
    const attiq_real along = vec3_dot(turn, before);
    return (evidence->streak > 0U) && (monitor->modes.idle > REAL(0)) && (along > REAL(0)) &&
           ((REAL(2) * (along * along)) > (vec3_square(turn) * vec3_square(before)));
}

bool attiq_find_manoeuvre(attiq_monitor *monitor, const attiq_settings *settings, uint32_t sensor,
                          const gated_sample *sample, manoeuvre *found)
{
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    const attiq_real size = vec3_square(sample->residual.turn);
    const attiq_real variance = sample->predicted + sample->noise;
    if ((size < (UNEXPECTED * variance)) || state->standing.is_dropped) {
        return false;
    }
    const attiq_real duration =
        real_max(real_min(state->age, attiq_unseen_time(monitor)), monitor->modes.idle);
    const attiq_real reach = ((settings->gyro.max_acceleration * duration) * duration) +
                             (HIDDEN_SIGMAS * real_sqrt(variance));
    const bool is_modest =
        size < real_max((HIDDEN_SIGMAS * HIDDEN_SIGMAS) * sample->noise, SLIGHT_ERROR);
    if ((duration < REAL(1e-4)) || (real_sqrt(size) > reach) ||
        (is_trusted(monitor) && !is_modest &&
         !is_seconded(monitor, &state->evidence, sample->residual.turn))) {
        return false;
    }
    *found = (manoeuvre){wander_of(size, duration), duration};
    attiq_raise_wander(monitor, settings, found->wander);
    return true;
}

attiq_real attiq_calmest_wander(const attiq_monitor *monitor)
{
    attiq_real least = REAL(0);
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_sensor_state *const sensor = &monitor->sensor[i];
        if (is_sound(sensor) && (sensor->age < (REAL(1.5) * sensor->interval))) {
            const attiq_real hidden =
                real_flush(CALMEST * wander_of(sensor->evidence.noise,
                                               real_max(sensor->interval, REAL(1e-3))));
            least = (least > REAL(0)) ? real_min(hidden, least) : hidden;
        }
    }
    return least;
}

attiq_real attiq_refused_turn(const attiq_monitor *monitor)
{
    attiq_real largest = REAL(0);
    for (uint32_t i = 0U; (monitor->modes.idle > REAL(0)) && (i < SENSORS); i++) {
        const attiq_sensor_state *const sensor = &monitor->sensor[i];
        if ((sensor->evidence.streak > 0U) && (sensor->age < monitor->modes.idle)) {
            largest = real_max(vec3_square(sensor->evidence.latest.turn), largest);
        }
    }
    return largest;
}

static attiq_real unseen_by(const attiq_monitor *monitor, uint32_t i)
{
    const attiq_sensor_state *const sensor = &monitor->sensor[i];
    if (!is_sound(sensor)) {
        return LONGEST_UNSEEN;
    }
    const bool is_unused = (sensor->evidence.streak > 0U) || is_repeating(&monitor->repetition[i]);
    return is_unused ? real_max(sensor->age, monitor->modes.idle) : sensor->age;
}

attiq_real attiq_unseen_time(const attiq_monitor *monitor)
{
    attiq_real latest = LONGEST_UNSEEN;
    attiq_real fixing = LONGEST_UNSEEN;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_real age = unseen_by(monitor, i);
        fixing = real_min(is_tracker(i) ? age : real_max(age, latest), fixing);
        latest = real_min(age, latest);
    }
    return fixing;
}
