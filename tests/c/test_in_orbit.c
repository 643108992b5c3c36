/* An estimator that takes its position from an orbit. */
#include <math.h>

#include "flight.h"

#define FIELD 0U
#define SUN 1U

static attiq_settings settings;
static attiq_estimator estimator;
static attiq_orbit orbit;
static flight truth;

static void start(void)
{
    attiq_default_settings(&settings);
    settings.utc_offset = MARCH_2026;
    settings.vector[FIELD].role = ATTIQ_ROLE_FIELD;
    settings.vector[SUN].role = ATTIQ_ROLE_SUN;
    settings.body.inertia = typical_inertia(1);
    fit_photodiodes(&settings, 6U);
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    attiq_orbit_start(&orbit);
    truth = random_flight();
}

static void move_on(void)
{
    const attiq_vec3 reading = fly(&truth, &settings.gyro);
    CHECK(attiq_add_gyro(&estimator, truth.time, reading) == ATTIQ_OK);
    attiq_clear_flags(&estimator);
}

static bool position_is_flagged(void)
{
    attiq_estimate estimate;
    attiq_get_estimate(&estimator, &estimate);
    return (estimate.flags & ATTIQ_FLAG_POSITION) != 0U;
}

static attiq_status add(uint32_t vector)
{
    attiq_vector_sample sample = sense_vector(&truth, &settings, vector);
    sample.reference = (vector > SUN) ? sample.reference : vector_of(NAN, NAN, NAN);
    return attiq_add_vector_in_orbit(&estimator, &orbit, vector, &sample, 0);
}

static attiq_fix fix_of_now(bool has_velocity)
{
    return (attiq_fix){.utc = MARCH_2026 + truth.time,
                       .position = position_of(&truth),
                       .velocity = vector_of(0, 0, 7500),
                       .has_velocity = has_velocity};
}

static void only_the_field_waits_for_an_orbit(void)
{
    start();
    move_on();
    const attiq_scan scan = sense_light(&truth, &settings);
    CHECK((add(SUN) == ATTIQ_OK) && (add(2U) == ATTIQ_OK));
    CHECK(attiq_add_photodiodes_in_orbit(&estimator, &orbit, &scan) == ATTIQ_OK);
    CHECK(attiq_add_position_in_orbit(&estimator, &orbit, truth.time) == ATTIQ_NO_ORBIT);
    CHECK((add(FIELD) == ATTIQ_NO_ORBIT) && position_is_flagged());

    attiq_vector_sample sample = sense_vector(&truth, &settings, FIELD);
    sample.invalid = true;
    CHECK(attiq_add_vector_in_orbit(&estimator, &orbit, FIELD, &sample, 0) == ATTIQ_INVALID);
    CHECK(attiq_add_vector_in_orbit(&estimator, &orbit, ATTIQ_VECTORS, &sample, 0) ==
          ATTIQ_UNSUPPORTED);
    settings.vector[FIELD].sensor.enabled = false;
    CHECK(add(FIELD) == ATTIQ_DISABLED);
}

static void a_fix_gives_the_attitude_and_a_wild_one_a_flag(void)
{
    attiq_estimate estimate;
    start();
    move_on();
    attiq_fix fix = fix_of_now(true);
    CHECK((attiq_add_fix(&estimator, &orbit, &fix) == ATTIQ_OK) && !position_is_flagged());
    for (uint32_t i = 0U; i < 100U; i++) {
        move_on();
        const attiq_scan scan = sense_light(&truth, &settings);
        CHECK(attiq_add_position_in_orbit(&estimator, &orbit, truth.time) == ATTIQ_OK);
        CHECK((add(FIELD) == ATTIQ_OK) && (add(SUN) == ATTIQ_OK));
        (void)attiq_add_photodiodes_in_orbit(&estimator, &orbit, &scan);
    }
    attiq_get_estimate(&estimator, &estimate);
    CHECK(angle_between(estimate.quaternion, truth.attitude) < (3 * DEGREE));
    fix.position = vector_of(7000, 0, 0);
    CHECK((attiq_add_fix(&estimator, &orbit, &fix) != ATTIQ_OK) && position_is_flagged());
}

static void a_position_with_no_velocity_is_soon_left_behind(void)
{
    start();
    move_on();
    const attiq_fix fix = fix_of_now(false);
    CHECK(attiq_add_fix(&estimator, &orbit, &fix) == ATTIQ_OK);
    move_on();
    move_on();
    CHECK(add(FIELD) == ATTIQ_OK);
    for (uint32_t i = 0U; i < 50U; i++) {
        move_on();
    }
    CHECK(add(FIELD) == ATTIQ_NO_ORBIT);
}

int main(void)
{
    seed_random(1U);
    only_the_field_waits_for_an_orbit();
    a_fix_gives_the_attitude_and_a_wild_one_a_flag();
    a_position_with_no_velocity_is_soon_left_behind();
    return 0;
}
