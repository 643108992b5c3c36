/* Six photodiodes and one direction, on a tumbling body. */
#include <math.h>

#include "flight.h"

#define BEFORE_NOON (-900 * SECOND)

typedef enum {
    WELL,
    DEAD,
    PEGGED,
    STUCK,
    TOO_BRIGHT,
    NOISY,
    LIFTED
} condition;

static attiq_settings settings;
static attiq_estimator estimator;
static flight truth;
static condition first_diode;
static bool has_direction;

static attiq_real spoiled(attiq_real reading)
{
    const double values[] = {
        reading, 0, 3, 0.6, 1.4 * reading, reading + random_vector(0.08).x, reading + 0.5};
    return R(values[first_diode]);
}

static bool is_trusted(const attiq_estimate *estimate)
{
    return (estimate->mode == ATTIQ_TRACKING) || (estimate->mode == ATTIQ_COASTING);
}

static attiq_estimate fly_for(uint32_t seconds)
{
    attiq_estimate estimate;
    for (uint32_t i = 0U; i < (2U * seconds); i++) {
        const attiq_vec3 rate = fly(&truth, &settings.gyro);
        (void)attiq_add_gyro(&estimator, truth.time, rate);
        if (has_direction) {
            const attiq_vector_sample sample = sense_vector(&truth, &settings, 1U);
            (void)attiq_add_vector(&estimator, 1U, &sample);
        }
        attiq_scan scan = sense_light(&truth, &settings);
        scan.reading[0] = spoiled(scan.reading[0]);
        (void)attiq_add_photodiodes(&estimator, &scan);
    }
    attiq_get_estimate(&estimator, &estimate);
    return estimate;
}

static void prepare(void)
{
    truth = random_flight();
    truth.time = BEFORE_NOON;
    truth.step = SECOND / 2;
    truth.rate = vector_of(0.03, 0.05, -0.04);
    first_diode = WELL;
    has_direction = true;
    attiq_default_settings(&settings);
    settings.utc_offset = MARCH_2026;
    fit_photodiodes(&settings, 6U);
}

static void check_tracking(uint32_t seconds)
{
    const attiq_estimate estimate = fly_for(seconds);
    CHECK(is_trusted(&estimate));
    CHECK(angle_between(estimate.quaternion, truth.attitude) < (2 * DEGREE));
}

static void launch(void)
{
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    check_tracking(150U);
}

static attiq_health health_of(uint32_t photodiode)
{
    attiq_health health;
    CHECK(attiq_get_photodiode_health(&estimator, photodiode, &health) == ATTIQ_OK);
    return health;
}

static void finds_and_forgives(condition fault, attiq_use use)
{
    prepare();
    launch();
    first_diode = fault;
    check_tracking(400U);
    CHECK((health_of(0U).use >= use) && (health_of(1U).use != ATTIQ_DROPPED));
    first_diode = WELL;
    check_tracking(900U);
    CHECK(health_of(0U).use != ATTIQ_DROPPED);
}

static void finds_the_sun_again_after_an_upset(void)
{
    prepare();
    settings.photodiodes.each[2].calibration_sigma = R(0.01);
    launch();
    truth.attitude = turned(truth.attitude, vector_of(1, 1, 1));
    check_tracking(200U);
}

/* No other photodiode can say whether it or the estimate is wrong. */
static double sigma_after_a_lone_one_leaps(attiq_rank rank)
{
    prepare();
    attiq_default_settings(&settings);
    settings.utc_offset = MARCH_2026;
    fit_photodiodes(&settings, 1U);
    settings.photodiodes.sensor.rank = rank;
    settings.has_initial_attitude = true;
    settings.initial.quaternion = truth.attitude;
    settings.initial.sigma = R(0.005);
    settings.initial.bias_sigma = vector_of(1e-6, 1e-6, 1e-6);
    truth.bias = vector_of(0, 0, 0);
    first_diode = LIFTED;
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    const attiq_estimate estimate = fly_for(5U);
    CHECK(health_of(0U).use == ATTIQ_DROPPED);
    return length_of(estimate.sigma);
}

static void never_trusts_the_turn_about_the_sun(void)
{
    prepare();
    has_direction = false;
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    const attiq_estimate estimate = fly_for(600U);
    attiq_sunlight light;
    CHECK(attiq_find_sunlight(MARCH_2026 + truth.time, position_of(&truth), &light) == ATTIQ_OK);
    CHECK(!is_trusted(&estimate));
    CHECK(length_of(difference_of(in_body(estimate.quaternion, light.direction),
                                  in_body(truth.attitude, light.direction))) < (2 * DEGREE));
}

static void names_the_reason_for_a_refusal(void)
{
    prepare();
    launch();
    const attiq_scan sound = sense_light(&truth, &settings);
    attiq_scan scan = sound;
    scan.position = scaled(sound.position, -1);
    scan.reading[0] = scan.reading[1] = 0;
    scan.present = 3U;
    CHECK(attiq_add_photodiodes(&estimator, &scan) == ATTIQ_ECLIPSED);
    scan.position = vector_of(0, 0, 0);
    CHECK(attiq_add_photodiodes(&estimator, &scan) == ATTIQ_ECLIPSED);
    scan.position = vector_of(1, 2, 3);
    CHECK(attiq_add_photodiodes(&estimator, &scan) == ATTIQ_BAD_VALUE);
    scan = sound;
    scan.invalid = scan.present;
    CHECK(attiq_add_photodiodes(&estimator, &scan) == ATTIQ_INVALID);
    scan = sound;
    scan.time -= 5 * SECOND;
    CHECK(attiq_add_photodiodes(&estimator, &scan) == ATTIQ_TOO_LATE);
    scan.present = 1U << 7U;
    CHECK(attiq_add_photodiodes(&estimator, &scan) == ATTIQ_DISABLED);
}

static void travels_in_a_blob(void)
{
    uint8_t blob[ATTIQ_BLOB_CAPACITY];
    size_t length;
    static attiq_settings loaded;
    prepare();
    CHECK(attiq_save_settings(&settings, blob, sizeof(blob), &length) == ATTIQ_OK);
    CHECK(attiq_load_settings(&loaded, blob, length) == ATTIQ_OK);
    CHECK(same_bytes(loaded.photodiodes.each, settings.photodiodes.each,
                     sizeof(loaded.photodiodes.each)));
    settings.photodiodes.each[0].normal.x = 2;
    CHECK(attiq_check_settings(&settings) == ATTIQ_BAD_SETTINGS);
    attiq_default_settings(&settings);
    CHECK(attiq_save_settings(&settings, blob, sizeof(blob), &length) == ATTIQ_OK);
    CHECK((attiq_load_settings(&loaded, blob, length) == ATTIQ_OK) &&
          (attiq_count_states(&loaded) == 6U));
}

int main(void)
{
    seed_random(1U);
    finds_and_forgives(DEAD, ATTIQ_DROPPED);
    finds_and_forgives(PEGGED, ATTIQ_DROPPED);
    finds_and_forgives(STUCK, ATTIQ_DROPPED);
    finds_and_forgives(TOO_BRIGHT, ATTIQ_DROPPED);
    finds_and_forgives(NOISY, ATTIQ_DOWN_WEIGHTED);
    finds_the_sun_again_after_an_upset();
    CHECK(sigma_after_a_lone_one_leaps(ATTIQ_RANK_USUAL) >
          (3 * sigma_after_a_lone_one_leaps(ATTIQ_RANK_LOW)));
    never_trusts_the_turn_about_the_sun();
    names_the_reason_for_a_refusal();
    travels_in_a_blob();
    return 0;
}
