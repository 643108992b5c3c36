#include "monitor/frozen.h"

#include "math/counts.h"
#include "monitor/coverage.h"

/* The comparison begins anew before the gyro's own error, or the gap between arc and chord, can
 * count: after so many seconds, or radians. */
#define LONGEST_COMPARISON REAL(60)
#define LARGEST_SWEEP REAL(0.25)

/* s. It marks a comparison that has begun anew while the reading still repeats. */
#define STILL_REPEATING REAL(1e-3)

static uint32_t mixed(uint32_t fingerprint, attiq_real part)
{
    const real_bits bits = bits_of_real(real_flush(part));
#if ATTIQ_PRECISION == 32
    const uint32_t word = bits;
#else
    const uint32_t word = (uint32_t)bits ^ (uint32_t)(bits >> 32U);
#endif
    return (fingerprint * 0x9E3779B1U) + word;
}

static void begin_comparison(attiq_repetition *repetition, const attiq_vec3 *reference,
                             attiq_real duration)
{
    vec3_store(&repetition->reference, vec3_flush(vec3_load(reference)));
    vec3_store(&repetition->expected, vec3_all(REAL(0)));
    repetition->duration = duration;
}

bool attiq_note_reading(attiq_repetition *repetition, const attiq_pair *unit)
{
    const uint32_t fingerprint = mixed(mixed(mixed(1U, unit->body.x), unit->body.y), unit->body.z);
    if (fingerprint == repetition->fingerprint) {
        return false;
    }
    repetition->fingerprint = fingerprint;
    repetition->changes = (uint8_t)((repetition->duration > REAL(0))
                                        ? 0U
                                        : count_up(repetition->changes, CHANGES_OF_NOISE));
    repetition->frozen = false;
    repetition->has_moved =
        vec3_square(vec3_subtract(vec3_flush(vec3_load(&unit->reference)),
                                  vec3_load(&repetition->reference))) > DISTINCT;
    begin_comparison(repetition, &unit->reference, REAL(0));
    return true;
}

/* A reading is rightly still only if the body turns as far as the reference does. Comparing the two
 * lengths needs no attitude. */
void attiq_note_repeat(attiq_repetition *repetition, const attiq_pair *unit, attiq_real sigma,
                       const motion_since *motion)
{
    if (repetition->frozen) {
        return;
    }
    const bool is_attitude = vec3_square(unit->reference) <= REAL(0);
    const attiq_vec3 sweep =
        is_attitude ? motion->rate : vec3_cross(motion->rate, vec3_flush(unit->body));
    repetition->expected =
        vec3_flush(vec3_add_scaled(repetition->expected, sweep, motion->elapsed));
    repetition->duration += motion->elapsed;
    const attiq_real by_body = real_sqrt(vec3_square(repetition->expected));
    const attiq_real by_reference =
        real_sqrt(vec3_square(vec3_subtract(vec3_flush(unit->reference), repetition->reference)));
    const attiq_real tolerance =
        (REAL(4) * (sigma + (motion->rate_sigma * repetition->duration))) + (REAL(0.05) * by_body);
    repetition->frozen =
        (motion->elapsed <= LONGEST_COMPARISON) && (real_abs(by_body - by_reference) > tolerance);
    if ((repetition->duration > LONGEST_COMPARISON) || (by_reference > LARGEST_SWEEP)) {
        begin_comparison(repetition, &unit->reference, STILL_REPEATING);
    }
}
