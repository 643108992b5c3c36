#include "monitor/doubt.h"

#include "math/counts.h"
#include "monitor/evidence.h"
#include "monitor/sensors.h"
#include "monitor/standing.h"

/* s in which each fades by a factor of e. A sensor's error comes and goes along the orbit, and what
 * is known of the gyro's noise must outlast an eclipse, in which little shows it. */
#define LASTING_TIME REAL(1000)
#define DISPUTED_TIME REAL(100)
#define NOISE_TIME REAL(4000)

/* s. Silence is no agreement, so a dispute outlasts an eclipse or a blinding of either side. */
#define ADJOURNED_TIME REAL(6000)

/* rad²/s. Added noise far above this is no gyro's own, and fades faster in proportion. */
#define PLAUSIBLE_NOISE REAL(1e-6)

/* s. What was taken for the gyro's noise may be a steady drift, which about one direction goes
 * unseen. It then counts as this long a random walk. */
#define UNSEEN_TIME REAL(3e4)

static uint32_t sensors_in_use(const attiq_monitor *monitor)
{
    uint32_t used = 0U;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_sensor_state *const sensor = &monitor->sensor[i];
        const bool is_out =
            is_absent(sensor) || sensor->standing.is_dropped || is_wild(&sensor->evidence);
        used |= is_out ? 0U : sensor_bit(i);
    }
    return used;
}

bool attiq_rests_on_one_direction(const attiq_monitor *monitor)
{
    const uint32_t used = sensors_in_use(monitor);
    return (used != 0U) && !fix_attitude(used);
}

#if ATTIQ_WITH_PHOTODIODES
bool attiq_sun_is_vouched_for(const attiq_monitor *monitor)
{
    const attiq_sensor_state *const array = &monitor->sensor[PHOTODIODE_ARRAY];
    return fix_attitude(sensors_in_use(monitor)) ||
           ((array->age < LONGEST_TESTIMONY) && !array->standing.is_dropped);
}

bool attiq_rests_on_photodiodes(const attiq_monitor *monitor)
{
    return sensors_in_use(monitor) == sensor_bit(PHOTODIODE_ARRAY);
}
#endif

static bool is_undecided(const attiq_monitor *monitor)
{
    bool found = false;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_standing *const standing = &monitor->sensor[i].standing;
        found = found || is_accused_of(standing, ATTIQ_CAUSE_DISPUTED) ||
                is_accused_of(standing, ATTIQ_CAUSE_OUTRANKED);
    }
    return found;
}

static bool is_adjourned(const attiq_monitor *monitor)
{
    bool is_missed = false;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_sensor_state *const sensor = &monitor->sensor[i];
        is_missed = is_missed || (is_absent(sensor) && (sensor->age < ADJOURNED_TIME));
    }
    return is_missed && is_undecided(monitor);
}

void attiq_doubt_wildness(attiq_monitor *monitor)
{
    monitor->flags |= ATTIQ_FLAG_SENSOR_FAILING;
    if (sensors_in_use(monitor) == 0U) {
        raise_doubt(&monitor->doubt.disputed, LARGEST_DOUBT);
    }
}

void attiq_drop_doubts(attiq_monitor *monitor)
{
    const bool stands = is_trusted(monitor) && is_undecided(monitor);
    monitor->doubt = (attiq_doubt){stands ? monitor->doubt.lasting : REAL(0), REAL(0), REAL(0)};
}

void attiq_fade_doubts(attiq_monitor *monitor, attiq_real duration)
{
    attiq_doubt *const doubt = &monitor->doubt;
    const attiq_real noise = monitor->gyro.added_noise;
    const bool waits = is_adjourned(monitor);
    doubt->lasting = faded(doubt->lasting, duration, waits ? ADJOURNED_TIME : LASTING_TIME);
    doubt->disputed = faded(doubt->disputed, duration, waits ? ADJOURNED_TIME : DISPUTED_TIME);
    if ((noise > REAL(0)) && attiq_rests_on_one_direction(monitor)) {
        raise_doubt(&doubt->disputed, noise * UNSEEN_TIME);
    }
    monitor->gyro.added_noise =
        faded(noise, duration * (REAL(1) + (noise / PLAUSIBLE_NOISE)), NOISE_TIME);
}
