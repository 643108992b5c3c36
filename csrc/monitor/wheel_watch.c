#include "monitor/wheel_watch.h"

#include "monitor/frozen.h"
#include "monitor/gyro_watch.h"

#if ATTIQ_WITH_BODY
/* Of a reading's square: a smaller wavering may be rounding. */
#define ROUNDING REAL(1e-12)

/* Samples until they are used again: enough for a line, and enough to show that they are calm. */
#define LINE_SAMPLES 2U
#define CALM_SAMPLES 8U

static void suspect(attiq_pulse *pulse, attiq_cause cause, uint32_t samples)
{
    if (samples >= pulse->probation) {
        pulse->cause = (uint8_t)cause;
        pulse->probation = (uint8_t)samples;
    }
}

static bool is_held_frozen(const attiq_pulse *pulse)
{
    return (pulse->probation > 0U) && (pulse->cause == (uint8_t)ATTIQ_CAUSE_FROZEN);
}

/* Some torque is always acting, so wheels that have kept changing can only run down to a stop. A
 * reading that wavers may be a rounded one, which does repeat. */
static bool has_frozen(attiq_wheels *wheels, const wheel_sample *sample)
{
    const attiq_pulse *const pulse = &wheels->pulse;
    const attiq_real size = vec3_square(sample->spin);
    const bool repeats = (wheels->period > REAL(0)) && (vec3_square(wheels->torque) <= REAL(0));
    const bool is_odd = sample->is_unexpected || ((size > REAL(0)) && (pulse->unrest == 0U));
    const bool was_moving =
        (wheels->changes >= CHANGES_OF_NOISE) && (vec3_square(wheels->miss) > (ROUNDING * size));
    wheels->changes = (uint8_t)(repeats ? 0U : count_up(wheels->changes, CHANGES_OF_NOISE));
    return repeats && (is_held_frozen(pulse) || (was_moving && is_odd));
}

void attiq_watch_wheels(attiq_wheels *wheels, const attiq_gyro_settings *settings,
                        const wheel_sample *sample)
{
    attiq_pulse *const pulse = &wheels->pulse;
    const attiq_real reading = (sample->spin.x + sample->spin.y) + sample->spin.z;
    const attiq_real possible = possible_change(settings, wheels->period + wheels->period);
    const bool is_frozen = has_frozen(wheels, sample);
    note_pulse(pulse, reading, ROUNDING * vec3_square(sample->spin));
    pulse->probation = (uint8_t)count_down(pulse->probation);
    if (is_frozen || has_stopped(pulse)) {
        pulse->probation = 0U;
        suspect(pulse, ATTIQ_CAUSE_FROZEN, LINE_SAMPLES);
    } else if (vec3_square(wheels->miss) > (possible * possible)) {
        suspect(pulse, ATTIQ_CAUSE_WILD, CALM_SAMPLES);
    } else if (is_held_frozen(pulse) && (vec3_square(wheels->miss) < NOTABLE_LEAP)) {
        pulse->probation = 0U; /* it has moved on by a count, and may rest there as long again */
    } else {
        /* They are sound. */
    }
}
#endif
