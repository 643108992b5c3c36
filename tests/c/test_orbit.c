/* The orbit: its uploads and checkpoints, a receiver's faults, and calls with arbitrary values. */
#include <math.h>
#include <string.h>

#include "arbitrary.h"
#include "flight.h"

#define GM 3.986004418e14
#define RADIUS 6.9e6
#define OBLATENESS (1.5 * 1.08262668e-3 * (6378137.0 / RADIUS) * (6378137.0 / RADIUS))
#define DAY (86400 * SECOND)
#define UPLOAD_LENGTH (28U + (6U * sizeof(attiq_real)))

static const attiq_elements sound = {MARCH_2026, 1520000000U, R(0.001), R(1.7),
                                     R(1),       R(2),        R(3),     R(1e-4)};
static attiq_orbit orbit;

static attiq_time after(double seconds)
{
    return MARCH_2026 + (attiq_time)(seconds * 1e9);
}

/* A circle above the equator is an exact orbit under J2. */
static attiq_fix circling(double seconds)
{
    const double rate = sqrt(GM * (1 + OBLATENESS) / RADIUS) / RADIUS;
    const double angle = rate * seconds;
    return (attiq_fix){.utc = after(seconds),
                       .position = scaled(vector_of(cos(angle), sin(angle), 0), RADIUS),
                       .velocity = scaled(vector_of(-sin(angle), cos(angle), 0), RADIUS * rate),
                       .has_velocity = true};
}

static attiq_orbit_estimate located(attiq_time utc)
{
    attiq_orbit_estimate found;
    CHECK(attiq_orbit_locate(&orbit, utc, &found) == ATTIQ_OK);
    return found;
}

static double miss_at(double seconds, double lead)
{
    return length_of(
        difference_of(located(after(seconds)).position, circling(seconds + lead).position));
}

/* Returns how many were refused. The receiver's clock leads by `lead`, and it is `off` to one side.
 */
static uint32_t receive(uint32_t first, uint32_t end, bool has_velocity, double lead, double off)
{
    uint32_t refused = 0U;
    for (uint32_t second = first; second < end; second += 5U) {
        attiq_fix fix = circling(second + lead);
        fix.utc = after(second);
        fix.position = sum_of(sum_of(fix.position, random_vector(10)), vector_of(off, 0, off));
        fix.has_velocity = has_velocity;
        refused += (attiq_orbit_add_fix(&orbit, &fix) == ATTIQ_OK) ? 0U : 1U;
    }
    return refused;
}

static void faults_are_refused_and_true_changes_followed(bool has_velocity)
{
    attiq_orbit_start(&orbit);
    CHECK(receive(0U, 5U, has_velocity, 0, 2e5) == 0U);
    CHECK(receive(5U, 1000U, has_velocity, 0, 0) < 6U);
    CHECK(miss_at(3400, 0) < 1000);
    CHECK(miss_at(-500, 0) < 1000);
    CHECK(receive(1000U, 2000U, has_velocity, 0, 5e4) == 200U);
    CHECK(miss_at(2000, 0) < 1000);
    CHECK(receive(2000U, 3000U, has_velocity, 0, 0) == 0U);
    CHECK(receive(3000U, 4500U, has_velocity, 18, 0) < 100U);
    CHECK(miss_at(4500, 18) < 100);
}

static void a_long_bridge_takes_several_calls(void)
{
    const attiq_fix first = circling(0);
    const attiq_fix late = circling(30000);
    const attiq_fix wild = circling(30.0 * 86400);
    attiq_orbit_estimate found;
    attiq_orbit_start(&orbit);
    CHECK(attiq_orbit_locate(&orbit, first.utc, &found) == ATTIQ_NO_ORBIT);
    CHECK(attiq_orbit_add_fix(&orbit, &first) == ATTIQ_OK);
    CHECK(attiq_orbit_add_fix(&orbit, &first) == ATTIQ_BAD_TIME);
    CHECK(attiq_orbit_add_fix(&orbit, &wild) == ATTIQ_BAD_TIME);
    CHECK(attiq_orbit_add_fix(&orbit, &late) == ATTIQ_PENDING);
    CHECK(attiq_orbit_add_fix(&orbit, &late) == ATTIQ_OK);
    CHECK(attiq_orbit_locate(&orbit, after(60000), &found) == ATTIQ_PENDING);
    CHECK(miss_at(60000, 0) < located(after(60000)).sigma);
}

static void only_at_geostationary_height_may_a_fix_repeat(void)
{
    attiq_fix fix = {.utc = MARCH_2026, .position = {R(42164e3), 0, 0}, .is_earth_fixed = true};
    for (uint32_t is_low = 0U; is_low < 2U; is_low++) {
        attiq_orbit_start(&orbit);
        CHECK(attiq_orbit_add_fix(&orbit, &fix) == ATTIQ_OK);
        fix.utc += 60 * SECOND;
        CHECK(attiq_orbit_add_fix(&orbit, &fix) == (is_low ? ATTIQ_FROZEN : ATTIQ_OK));
        fix.position.x = R(RADIUS);
    }
}

static uint8_t *put(uint8_t *to, uint64_t value, size_t size)
{
    for (size_t i = 0U; i < size; i++) {
        to[i] = (uint8_t)(value >> (8U * i));
    }
    return &to[size];
}

/* As docs/formats.md lays it out, on a little-endian host. */
static void write_upload(const attiq_elements *elements, uint8_t *upload)
{
    uint8_t *next = put(put(upload, 0x45515441U, 4U), 1U, 2U);
    next = put(put(next, sizeof(attiq_real), 2U), UPLOAD_LENGTH, 4U);
    next = put(put(next, (uint64_t)elements->epoch, 8U), elements->mean_motion, 4U);
    memcpy(next, (const uint8_t *)elements + offsetof(attiq_elements, eccentricity),
           6U * sizeof(attiq_real));
    reseal(upload, UPLOAD_LENGTH);
}

typedef attiq_status reader(attiq_orbit *orbit, const uint8_t *record, size_t length);

static void any_damage_is_refused(reader *read, uint8_t *record, size_t length)
{
    attiq_orbit_start(&orbit);
    const uint32_t empty = attiq_orbit_digest(&orbit);
    for (size_t i = 0U; i < length; i++) {
        CHECK(read(&orbit, record, i) == ATTIQ_CORRUPT);
        record[i] ^= (uint8_t)(1U << (i % 8U));
        CHECK(read(&orbit, record, length) == ATTIQ_CORRUPT);
        record[i] ^= (uint8_t)(1U << (i % 8U));
    }
    CHECK(attiq_orbit_digest(&orbit) == empty);
    CHECK(read(&orbit, record, length) == ATTIQ_OK);
}

static void records_are_read_whole_or_not_at_all(void)
{
    uint8_t record[ATTIQ_ORBIT_CAPACITY];
    size_t length;
    attiq_orbit_start(&orbit);
    CHECK(attiq_orbit_set_elements(&orbit, &sound) == ATTIQ_OK);
    uint32_t digest = attiq_orbit_digest(&orbit);
    write_upload(&sound, record);
    CHECK(attiq_orbit_restore(&orbit, record, UPLOAD_LENGTH) == ATTIQ_CORRUPT);
    any_damage_is_refused(attiq_orbit_load_elements, record, UPLOAD_LENGTH);
    CHECK(attiq_orbit_digest(&orbit) == digest);

    (void)receive(0U, 200U, true, 0, 0);
    (void)receive(200U, 250U, true, 0, 1e5);
    digest = attiq_orbit_digest(&orbit);
    const attiq_orbit_estimate before = located(after(1000));
    CHECK(attiq_orbit_digest(&orbit) != digest);
    digest = attiq_orbit_digest(&orbit);
    CHECK(attiq_orbit_save(&orbit, record, 100U, &length) == ATTIQ_NO_ROOM);
    CHECK(attiq_orbit_save(&orbit, record, sizeof(record), &length) == ATTIQ_OK);
    any_damage_is_refused(attiq_orbit_restore, record, length);
    CHECK(attiq_orbit_digest(&orbit) == digest);
    CHECK(length_of(difference_of(located(after(1000)).position, before.position)) == 0);
}

#define REFUSED(member, value, status)                                                             \
    elements = sound;                                                                              \
    elements.member = (value);                                                                     \
    CHECK(attiq_orbit_set_elements(&orbit, &elements) == (status))

static void elements_say_why_they_give_no_position(void)
{
    attiq_elements elements;
    attiq_orbit_estimate found;
    attiq_orbit_start(&orbit);
    REFUSED(mean_motion, 0U, ATTIQ_BAD_VALUE);
    REFUSED(mean_motion, 100270000U, ATTIQ_DEEP_SPACE);
    REFUSED(mean_motion, 630000000U, ATTIQ_DEEP_SPACE);
    REFUSED(mean_motion, 1800000000U, ATTIQ_DECAYED);
    REFUSED(eccentricity, 1, ATTIQ_BAD_VALUE);
    REFUSED(inclination, R(97.4), ATTIQ_BAD_VALUE);
    REFUSED(node, 120, ATTIQ_BAD_VALUE);
    REFUSED(perigee, 90, ATTIQ_BAD_VALUE);
    REFUSED(mean_anomaly, -270, ATTIQ_BAD_VALUE);
    REFUSED(drag, R(NAN), ATTIQ_BAD_VALUE);
    CHECK(attiq_orbit_locate(&orbit, MARCH_2026, &found) == ATTIQ_NO_ORBIT);

    elements.drag = R(0.3);
    CHECK(attiq_orbit_set_elements(&orbit, &elements) == ATTIQ_OK);
    CHECK(attiq_orbit_locate(&orbit, MARCH_2026 + (30 * DAY), &found) == ATTIQ_DECAYED);
    CHECK(attiq_orbit_set_elements(&orbit, &sound) == ATTIQ_OK);
    CHECK(located(MARCH_2026 + (30 * DAY)).sigma > located(MARCH_2026 + DAY).sigma);
    CHECK(attiq_orbit_locate(&orbit, MARCH_2026 + (101 * DAY), &found) == ATTIQ_NO_ORBIT);
}

static void the_elements_velocity_is_the_slope_of_their_position(void)
{
    attiq_orbit_start(&orbit);
    CHECK(attiq_orbit_set_elements(&orbit, &sound) == ATTIQ_OK);
    for (uint32_t i = 0U; i < 50U; i++) {
        const double second = random_between(-1e6, 1e6);
        const attiq_vec3 moved = difference_of(located(after(second + 10)).position,
                                               located(after(second - 10)).position);
        CHECK(length_of(difference_of(scaled(moved, 0.05), located(after(second)).velocity)) < 2);
    }
}

static void forge_checkpoint(void)
{
    uint8_t record[ATTIQ_ORBIT_CAPACITY];
    size_t length;
    const attiq_real value = arbitrary_real();
    CHECK(attiq_orbit_save(&orbit, record, sizeof(record), &length) == ATTIQ_OK);
    memcpy(&record[12U + random_below((uint32_t)length - 24U)], &value, sizeof(value));
    reseal(record, length);
    (void)attiq_orbit_restore(&orbit, record, length);
}

static void make_arbitrary_call(double second, double share)
{
    attiq_fix fix = circling(second);
    attiq_elements elements = sound;
    damage_reals(&fix.position, sizeof(fix.position), share);
    damage_reals(&fix.velocity, sizeof(fix.velocity), share);
    damage_reals(&fix.sigma, sizeof(fix.sigma), share);
    fix.utc = chance(share / 4) ? arbitrary_time(fix.utc) : fix.utc;
    fix.has_velocity = chance(0.7);
    fix.is_earth_fixed = chance(share / 4);
    (void)attiq_orbit_add_fix(&orbit, &fix);
    if (chance(share / 4)) {
        damage_reals(&elements.eccentricity, 6U * sizeof(attiq_real), 0.8);
        elements.mean_motion = chance(0.3) ? (uint32_t)random_bits() : elements.mean_motion;
        elements.epoch = chance(0.2) ? arbitrary_time(fix.utc) : elements.epoch;
        (void)attiq_orbit_set_elements(&orbit, &elements);
    }
}

static void check_output(attiq_time utc)
{
    attiq_orbit_estimate found = {.sigma = -1};
    if (attiq_orbit_locate(&orbit, utc, &found) == ATTIQ_OK) {
        CHECK(isfinite(length_of(found.velocity)) && isfinite(found.sigma) && (found.sigma > 0));
        CHECK((length_of(found.position) > 6.3e6) && (length_of(found.position) < 1.1e9));
    } else {
        CHECK(found.sigma == -1);
    }
}

/* A forged checkpoint may lead to a state that does not restore, as the estimator's may. */
static void arbitrary_calls_leave_it_sound(double share, bool forges)
{
    uint8_t record[ATTIQ_ORBIT_CAPACITY];
    size_t length;
    double second = 0;
    attiq_orbit_start(&orbit);
    for (uint32_t call = 0U; call < 150U; call++) {
        second += pow(10, random_between(-1.5, 2.5));
        make_arbitrary_call(second, share);
        check_output(chance(share / 4) ? arbitrary_time(after(second)) : after(second + 1));
        if (forges && chance(0.1)) {
            forge_checkpoint();
        }
        CHECK(attiq_orbit_save(&orbit, record, sizeof(record), &length) == ATTIQ_OK);
        CHECK(forges || (attiq_orbit_restore(&orbit, record, length) == ATTIQ_OK));
    }
}

int main(void)
{
    seed_random(1U);
    faults_are_refused_and_true_changes_followed(true);
    faults_are_refused_and_true_changes_followed(false);
    a_long_bridge_takes_several_calls();
    only_at_geostationary_height_may_a_fix_repeat();
    records_are_read_whole_or_not_at_all();
    elements_say_why_they_give_no_position();
    the_elements_velocity_is_the_slope_of_their_position();
    for (uint32_t episode = 0U; episode < 24U; episode++) {
        arbitrary_calls_leave_it_sound(random_between(0, 0.6), (episode % 3U) == 0U);
    }
    return 0;
}
