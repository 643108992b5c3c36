/* Which sensor the monitor blames for each fault, and what becomes of the estimate meanwhile. */
#include "flight.h"

#include <math.h>
#include <string.h>

/* Three directions, of which the first may be the field, and two trackers. */
enum {
    FIRST,
    SECOND_AXIS,
    THIRD,
    TRACKER = ATTIQ_VECTORS,
    OTHER_TRACKER,
    SENSORS
};
#define BIT(sensor) (1U << (uint32_t)(sensor))
#define TWO_DIRECTIONS (BIT(FIRST) | BIT(SECOND_AXIS))
#define THREE_DIRECTIONS (TWO_DIRECTIONS | BIT(THIRD))
#define TWO_TRACKERS (BIT(TRACKER) | BIT(OTHER_TRACKER))

typedef struct {
    attiq_vec3 turn;  /* rad in reference axes */
    attiq_vec3 creep; /* rad/s by which that grows */
    double noise;     /* rad per axis, beside the stated */
    double excess;    /* of a field's strength, as a share */
    double misplaced; /* m */
    attiq_time lead;  /* of its stamps */
    bool is_frozen;
    bool has_stale_position;
} fault;

static attiq_settings settings;
static attiq_estimator estimator;
static flight truth;
static fault faults[SENSORS];
static fault gyro_fault; /* its noise is in rad/s */
static attiq_vec3 gyro_reading;
static attiq_vector_sample vector_reading[ATTIQ_VECTORS];
static attiq_tracker_sample tracker_reading[ATTIQ_TRACKERS];

/* Of the latest run. */
static double worst_error;
static double seconds_untrusted;
static double seconds_misled; /* trusted, and wrong by over both 2° and five sigmas */

static attiq_estimate estimate(void)
{
    attiq_estimate result;
    attiq_get_estimate(&estimator, &result);
    return result;
}

static double error(void)
{
    return angle_between(estimate().quaternion, truth.attitude);
}

static bool was_flagged(uint32_t flag)
{
    return (estimate().flags & flag) != 0U;
}

static attiq_health health_of(uint32_t sensor)
{
    attiq_health health;
    CHECK(((sensor < TRACKER)
               ? attiq_get_vector_health(&estimator, sensor, &health)
               : attiq_get_tracker_health(&estimator, sensor - TRACKER, &health)) == ATTIQ_OK);
    return health;
}

static attiq_health gyro_health(void)
{
    attiq_health health;
    attiq_get_gyro_health(&estimator, &health);
    return health;
}

static bool is(attiq_health health, attiq_use use, attiq_cause cause)
{
    return (health.use == (uint32_t)use) && (health.cause == (uint32_t)cause);
}

static bool are_used(uint32_t sensors)
{
    bool all = true;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        all = all && (((sensors & BIT(i)) == 0U) || (health_of(i).use == ATTIQ_USED));
    }
    return all;
}

static void add_vector(uint32_t vector, const flight *seen, const fault *wrong)
{
    attiq_vector_sample *const last = &vector_reading[vector];
    attiq_vector_sample sample = sense_vector(seen, &settings, vector);
    sample.measured =
        wrong->is_frozen ? last->measured : scaled(sample.measured, 1 + wrong->excess);
    sample.reference = wrong->has_stale_position
                           ? last->reference
                           : sum_of(sample.reference, vector_of(0, wrong->misplaced, 0));
    sample.time += wrong->lead;
    *last = sample;
    (void)attiq_add_vector(&estimator, vector, &sample);
}

static void add_tracker(uint32_t tracker, const flight *seen, const fault *wrong)
{
    attiq_tracker_sample *const last = &tracker_reading[tracker];
    if (!wrong->is_frozen) {
        *last = sense_tracker(seen, &settings.tracker[tracker]);
    }
    last->time = seen->time + wrong->lead;
    (void)attiq_add_tracker(&estimator, tracker, last);
}

static void add_sample(uint32_t sensor, double seconds)
{
    fault *const wrong = &faults[sensor];
    flight seen = truth;
    wrong->turn = sum_of(wrong->turn, scaled(wrong->creep, seconds));
    seen.attitude = turned(
        truth.attitude, sum_of(in_body(truth.attitude, wrong->turn), random_vector(wrong->noise)));
    if (sensor < TRACKER) {
        add_vector(sensor, &seen, wrong);
    } else {
        add_tracker(sensor - TRACKER, &seen, wrong);
    }
}

static void score(double seconds)
{
    const attiq_estimate now = estimate();
    const bool is_trusted = (now.mode == ATTIQ_TRACKING) || (now.mode == ATTIQ_COASTING);
    const bool is_wrong = error() > fmax(2 * DEGREE, 5 * length_of(now.sigma));
    worst_error = fmax(worst_error, error());
    seconds_untrusted += is_trusted ? 0 : seconds;
    seconds_misled += (is_trusted && is_wrong) ? seconds : 0;
}

static void run(attiq_time duration, uint32_t sensors)
{
    const double seconds = (double)truth.step / SECOND;
    worst_error = seconds_untrusted = seconds_misled = 0;
    attiq_clear_flags(&estimator);
    for (attiq_time flown = 0; flown < (duration * SECOND); flown += truth.step) {
        const attiq_vec3 rate =
            sum_of(fly(&truth, &settings.gyro), random_vector(gyro_fault.noise));
        gyro_reading = gyro_fault.is_frozen ? gyro_reading : rate;
        (void)attiq_add_gyro(&estimator, truth.time, gyro_reading);
        for (uint32_t i = 0U; i < SENSORS; i++) {
            if ((sensors & BIT(i)) != 0U) {
                add_sample(i, seconds);
            }
        }
        score(seconds);
    }
}

static void end_faults(void)
{
    memset(faults, 0, sizeof(faults));
    memset(&gyro_fault, 0, sizeof(gyro_fault));
}

static void prepare(void)
{
    truth = random_flight();
    truth.step = SECOND / 2;
    truth.rate = vector_of(0.02, -0.015, 0.01);
    end_faults();
    attiq_default_settings(&settings);
    settings.utc_offset = MARCH_2026;
}

static void acquire(uint32_t sensors)
{
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    run(100, sensors);
    CHECK((estimate().mode == ATTIQ_TRACKING) && are_used(sensors));
    CHECK(is(gyro_health(), ATTIQ_USED, ATTIQ_CAUSE_NONE));
}

static void start(uint32_t sensors)
{
    prepare();
    acquire(sensors);
}

static void start_with_field(uint32_t sensors)
{
    prepare();
    settings.vector[FIRST].role = ATTIQ_ROLE_FIELD;
    acquire(sensors);
}

static bool was_undisturbed(void)
{
    return (worst_error < (2 * DEGREE)) && (seconds_untrusted <= 0) &&
           !was_flagged(ATTIQ_FLAG_RESTARTED);
}

static void check_recovery(uint32_t sensors)
{
    end_faults();
    run(300, sensors);
    CHECK((estimate().mode == ATTIQ_TRACKING) && (error() < (2 * DEGREE)) && are_used(sensors));
}

/* About an axis that each of the three directions sees. */
static attiq_vec3 skew_turn(double degrees)
{
    return scaled(vector_of(1, 1, 1), degrees * DEGREE / sqrt(3));
}

static void only_sensors_that_exist_have_a_health(void)
{
    attiq_health health;
    start(BIT(TRACKER));
    CHECK(attiq_get_vector_health(&estimator, ATTIQ_VECTORS, &health) == ATTIQ_UNSUPPORTED);
    CHECK(attiq_get_tracker_health(&estimator, ATTIQ_TRACKERS, &health) == ATTIQ_UNSUPPORTED);
}

static void a_samples_own_sigma_excuses_it(void)
{
    start(TWO_DIRECTIONS | BIT(TRACKER));
    attiq_tracker_sample sample = sense_tracker(&truth, &settings.tracker[0]);
    sample.measured = turned(sample.measured, skew_turn(5));
    CHECK(attiq_add_tracker_with_sigma(&estimator, 0U, &sample, -1) == ATTIQ_BAD_VALUE);
    CHECK(attiq_add_tracker_with_sigma(&estimator, 0U, &sample, R(0.1)) == ATTIQ_OK);
    CHECK(error() < (0.5 * DEGREE));
    run(10, TWO_DIRECTIONS | BIT(TRACKER));
    CHECK(are_used(TWO_DIRECTIONS | BIT(TRACKER)));
}

static void a_noisy_sensor_is_down_weighted(void)
{
    start(THREE_DIRECTIONS);
    faults[FIRST].noise = 3 * (double)settings.vector[FIRST].sigma;
    run(300, THREE_DIRECTIONS);
    CHECK(health_of(FIRST).use == ATTIQ_DOWN_WEIGHTED);
    CHECK((health_of(FIRST).noise > 2) && (health_of(FIRST).noise < 5));
    CHECK(was_undisturbed() && was_flagged(ATTIQ_FLAG_VECTOR(FIRST)));
    check_recovery(THREE_DIRECTIONS);
}

static void a_wild_sensor_is_dropped(uint32_t sensor, uint32_t others)
{
    start(BIT(sensor) | others);
    faults[sensor].noise = 2;
    run(60, BIT(sensor) | others);
    CHECK(is(health_of(sensor), ATTIQ_DROPPED, ATTIQ_CAUSE_WILD) && are_used(others));
    CHECK((others != 0U) ? was_undisturbed() : (estimate().mode != ATTIQ_TRACKING));
    check_recovery(BIT(sensor) | others);
}

static void a_frozen_tracker_is_dropped(void)
{
    start(TWO_DIRECTIONS | BIT(TRACKER));
    faults[TRACKER].is_frozen = true;
    run(60, TWO_DIRECTIONS | BIT(TRACKER));
    CHECK(is(health_of(TRACKER), ATTIQ_DROPPED, ATTIQ_CAUSE_FROZEN) && are_used(TWO_DIRECTIONS));
    CHECK(was_undisturbed() && was_flagged(ATTIQ_FLAG_TRACKER(0U)));
    check_recovery(TWO_DIRECTIONS | BIT(TRACKER));
}

static void a_sensor_that_jumps_is_outvoted(uint32_t sensor, uint32_t others)
{
    start(BIT(sensor) | others);
    faults[sensor].turn = skew_turn(20);
    run(60, BIT(sensor) | others);
    CHECK(is(health_of(sensor), ATTIQ_DROPPED, ATTIQ_CAUSE_OUTVOTED) && are_used(others));
    CHECK((health_of(sensor).error > R(10 * DEGREE)) && (health_of(sensor).error < R(40 * DEGREE)));
    CHECK((seconds_misled <= 0) && was_flagged(ATTIQ_FLAG_SENSOR_FAILING));
    check_recovery(BIT(sensor) | others);
}

static void a_sensor_that_was_outvoted_stays_out_when_alone(void)
{
    start(BIT(FIRST) | BIT(TRACKER));
    faults[FIRST].turn = skew_turn(20);
    run(30, BIT(FIRST) | BIT(TRACKER));
    run(30, BIT(FIRST));
    CHECK(is(health_of(FIRST), ATTIQ_DROPPED, ATTIQ_CAUSE_OUTVOTED) && was_undisturbed());
}

static void a_creeping_tracker_is_outvoted(void)
{
    start(THREE_DIRECTIONS | BIT(TRACKER));
    faults[TRACKER].creep = skew_turn(0.02);
    run(600, THREE_DIRECTIONS | BIT(TRACKER));
    CHECK(health_of(TRACKER).use == ATTIQ_DROPPED);
    CHECK((seconds_misled <= 10) && (error() < (2 * DEGREE)));
}

static void a_tracker_outranks_one_direction(void)
{
    start(BIT(FIRST) | BIT(TRACKER));
    faults[FIRST].creep = skew_turn(0.05);
    run(300, BIT(FIRST) | BIT(TRACKER));
    CHECK((health_of(FIRST).use != ATTIQ_USED) && are_used(BIT(TRACKER)) && was_undisturbed());
}

/* Neither can be blamed, so sigma must cover both. */
static void a_draw_widens_sigma(uint32_t sensor, uint32_t other, double degrees_a_second)
{
    start(BIT(sensor) | BIT(other));
    const double before = length_of(estimate().sigma);
    faults[sensor].creep = vector_of(0, 0, degrees_a_second * DEGREE);
    run(300, BIT(sensor) | BIT(other));
    CHECK(!are_used(BIT(sensor) | BIT(other)) && (length_of(estimate().sigma) > (3 * before)));
    CHECK(error() < (3 * length_of(estimate().sigma)));
}

static void a_dispute_waits_for_a_sensor_that_has_gone_blind(void)
{
    start(TWO_TRACKERS);
    faults[TRACKER].creep = vector_of(0, 0, 0.002 * DEGREE);
    run(300, TWO_TRACKERS);
    const double disputed = length_of(estimate().sigma);
    run(300, BIT(TRACKER));
    CHECK(length_of(estimate().sigma) > (0.5 * disputed));
}

static void a_blamed_gyro_beside_one_direction_widens_sigma(void)
{
    start(TWO_DIRECTIONS);
    truth.bias = sum_of(truth.bias, skew_turn(0.3));
    run(100, TWO_DIRECTIONS);
    CHECK(was_flagged(ATTIQ_FLAG_GYRO_FAILING));
    const double before = length_of(estimate().sigma);
    run(20, BIT(FIRST));
    CHECK(length_of(estimate().sigma) > (3 * before));
}

static void a_lone_direction_that_disagrees_starts_another_attempt(void)
{
    prepare();
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    run(200, BIT(FIRST));
    truth.attitude = turned(truth.attitude, in_body(truth.attitude, vector_of(0, 8 * DEGREE, 0)));
    run(100, BIT(FIRST));
    CHECK(was_flagged(ATTIQ_FLAG_RESTARTED) && (estimate().mode == ATTIQ_ACQUIRING));
}

static void two_trackers_that_differ_from_the_start_still_track(void)
{
    prepare();
    faults[OTHER_TRACKER].turn = skew_turn(0.5);
    CHECK(attiq_start(&estimator, &settings) == ATTIQ_OK);
    run(200, TWO_TRACKERS);
    CHECK((estimate().mode == ATTIQ_TRACKING) && (error() < (3 * length_of(estimate().sigma))));
}

static void a_sensor_that_returns_wrong_is_held_in_dispute(void)
{
    start(TWO_DIRECTIONS);
    run(20, BIT(SECOND_AXIS));
    faults[FIRST].turn = vector_of(0, 0, 20 * DEGREE);
    run(40, TWO_DIRECTIONS);
    CHECK((health_of(FIRST).use == ATTIQ_DROPPED) && (worst_error < (4 * DEGREE)));
    check_recovery(TWO_DIRECTIONS);
}

static void a_lone_tracker_that_jumps_is_doubted(void)
{
    start(BIT(TRACKER));
    faults[TRACKER].turn = skew_turn(3);
    run(20, BIT(TRACKER));
    CHECK(is(health_of(TRACKER), ATTIQ_DROPPED, ATTIQ_CAUSE_DISPUTED) && (worst_error < DEGREE));
    CHECK(length_of(estimate().sigma) > (2 * DEGREE));
    check_recovery(BIT(TRACKER));
}

/* The body has turned, unseen by the gyro and by the one direction that was left. */
static void a_sensor_that_returns_right_is_believed(uint32_t sensor, attiq_time patience)
{
    start(BIT(SECOND_AXIS) | BIT(sensor));
    run(20, BIT(SECOND_AXIS));
    truth.attitude = turned(truth.attitude, in_body(truth.attitude, vector_of(0, 20 * DEGREE, 0)));
    run(patience, BIT(SECOND_AXIS) | BIT(sensor));
    CHECK((estimate().mode == ATTIQ_TRACKING) && (error() < (2 * DEGREE)));
}

static void a_high_rank_overrules_the_rest(void)
{
    prepare();
    settings.tracker[0].sensor.rank = ATTIQ_RANK_HIGH;
    acquire(THREE_DIRECTIONS | BIT(TRACKER));
    faults[TRACKER].turn = skew_turn(10);
    run(100, THREE_DIRECTIONS | BIT(TRACKER));
    CHECK(angle_between(estimate().quaternion, tracker_reading[0].measured) < DEGREE);
    CHECK((health_of(TRACKER).use != ATTIQ_DROPPED) && (health_of(FIRST).use == ATTIQ_DROPPED));
}

static void a_low_rank_never_restarts_the_filter(uint32_t others)
{
    prepare();
    settings.tracker[0].sensor.rank = ATTIQ_RANK_LOW;
    acquire(others | BIT(TRACKER));
    faults[TRACKER].turn = skew_turn(90);
    run(30, others | BIT(TRACKER));
    CHECK(is(health_of(TRACKER), ATTIQ_DROPPED, ATTIQ_CAUSE_OUTVOTED) && was_undisturbed());
}

static void a_field_of_the_wrong_strength_is_dropped(void)
{
    start_with_field(BIT(FIRST) | BIT(TRACKER));
    faults[FIRST].excess = 0.3;
    run(60, BIT(FIRST) | BIT(TRACKER));
    CHECK(is(health_of(FIRST), ATTIQ_DROPPED, ATTIQ_CAUSE_STRENGTH) && was_undisturbed());
    check_recovery(BIT(FIRST) | BIT(TRACKER));
}

static void a_wrong_position_is_flagged(void)
{
    start_with_field(BIT(FIRST) | BIT(TRACKER));
    faults[FIRST].has_stale_position = true;
    run(30, BIT(FIRST) | BIT(TRACKER));
    CHECK(was_flagged(ATTIQ_FLAG_POSITION) && was_undisturbed());
    check_recovery(BIT(FIRST) | BIT(TRACKER));

    faults[FIRST].misplaced = 3e6;
    run(30, BIT(FIRST) | BIT(TRACKER));
    CHECK(is(health_of(FIRST), ATTIQ_DROPPED, ATTIQ_CAUSE_POSITION));
    CHECK(was_flagged(ATTIQ_FLAG_POSITION) && was_undisturbed());
    check_recovery(BIT(FIRST) | BIT(TRACKER));
}

static void a_frozen_gyro_is_dropped(void)
{
    start(BIT(TRACKER));
    gyro_fault.is_frozen = true;
    truth.rate = scaled(truth.rate, 1.2);
    run(30, BIT(TRACKER));
    CHECK(is(gyro_health(), ATTIQ_DROPPED, ATTIQ_CAUSE_FROZEN) && (seconds_misled <= 0));
    CHECK(was_flagged(ATTIQ_FLAG_GYRO_FAILING));
    check_recovery(BIT(TRACKER));
    CHECK(gyro_health().use != ATTIQ_DROPPED);
}

static void a_wild_gyro_is_dropped(void)
{
    start(BIT(TRACKER));
    gyro_fault.noise = 0.1;
    run(30, BIT(TRACKER));
    CHECK(is(gyro_health(), ATTIQ_DROPPED, ATTIQ_CAUSE_WILD) && (seconds_misled <= 10));
    check_recovery(BIT(TRACKER));
}

static void the_gyro_is_blamed_for_a_step_in_its_bias(uint32_t sensors)
{
    start(sensors);
    truth.bias = sum_of(truth.bias, skew_turn(0.3));
    run(200, sensors);
    CHECK(was_flagged(ATTIQ_FLAG_GYRO_FAILING));
    check_recovery(sensors);
    CHECK(length_of(sum_of(estimate().bias, scaled(truth.bias, -1))) < (0.1 * DEGREE));
}

static void a_measurement_cannot_drag_the_clock(attiq_time lead)
{
    attiq_sensor_report report;
    start(TWO_DIRECTIONS | BIT(TRACKER));
    faults[TRACKER].lead = lead;
    run(30, TWO_DIRECTIONS | BIT(TRACKER));
    CHECK(attiq_get_tracker_report(&estimator, 0U, &report) == ATTIQ_OK);
    CHECK((report.refused >= 60U) && (attiq_get_gyro_refusals(&estimator) == 0U));
    CHECK(was_undisturbed());
}

int main(void)
{
    only_sensors_that_exist_have_a_health();
    a_samples_own_sigma_excuses_it();
    a_noisy_sensor_is_down_weighted();
    a_wild_sensor_is_dropped(FIRST, BIT(TRACKER));
    a_wild_sensor_is_dropped(TRACKER, TWO_DIRECTIONS);
    a_wild_sensor_is_dropped(TRACKER, 0U);
    a_frozen_tracker_is_dropped();
    a_sensor_that_jumps_is_outvoted(FIRST, BIT(TRACKER));
    a_sensor_that_jumps_is_outvoted(FIRST, BIT(SECOND_AXIS) | BIT(THIRD));
    a_sensor_that_jumps_is_outvoted(TRACKER, TWO_DIRECTIONS);
    a_sensor_that_jumps_is_outvoted(TRACKER, BIT(OTHER_TRACKER));
    a_sensor_that_was_outvoted_stays_out_when_alone();
    a_creeping_tracker_is_outvoted();
    a_tracker_outranks_one_direction();
    a_draw_widens_sigma(FIRST, SECOND_AXIS, 0.05);
    a_draw_widens_sigma(TRACKER, OTHER_TRACKER, 0.002);
    a_dispute_waits_for_a_sensor_that_has_gone_blind();
    a_blamed_gyro_beside_one_direction_widens_sigma();
    a_lone_direction_that_disagrees_starts_another_attempt();
    two_trackers_that_differ_from_the_start_still_track();
    a_sensor_that_returns_wrong_is_held_in_dispute();
    a_lone_tracker_that_jumps_is_doubted();
    a_sensor_that_returns_right_is_believed(TRACKER, 60);
    a_sensor_that_returns_right_is_believed(FIRST, 1000);
    a_high_rank_overrules_the_rest();
    a_low_rank_never_restarts_the_filter(0U);
    a_low_rank_never_restarts_the_filter(TWO_DIRECTIONS);
    a_field_of_the_wrong_strength_is_dropped();
    a_wrong_position_is_flagged();
    a_frozen_gyro_is_dropped();
    a_wild_gyro_is_dropped();
    the_gyro_is_blamed_for_a_step_in_its_bias(BIT(TRACKER));
    the_gyro_is_blamed_for_a_step_in_its_bias(TWO_DIRECTIONS);
    a_measurement_cannot_drag_the_clock(100 * SECOND);
    a_measurement_cannot_drag_the_clock(-100 * SECOND);
    a_measurement_cannot_drag_the_clock(100000 * SECOND);
    return 0;
}
