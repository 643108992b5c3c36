/* The gyro fails and comes back, with a body's model and without. */
#include <math.h>

#include "spacecraft.h"

static spacecraft craft;

static void start_tracking(bool has_body)
{
    build(&craft, has_body);
    launch(&craft);
    (void)fly_for(&craft, 60);
    CHECK(fly_for(&craft, 10) && (carrier_of(&craft) == 0U));
}

static bool gyro_is(attiq_use use, attiq_cause cause)
{
    attiq_health health;
    attiq_get_gyro_health(&craft.estimator, &health);
    return (health.use == use) && (health.cause == cause);
}

static void check_tracking(uint32_t carrier)
{
    CHECK(fly_for(&craft, 5) && (carrier_of(&craft) == carrier));
    CHECK(attitude_error(&craft) < DEGREE);
    CHECK(rate_error(&craft) < (5 * length_of(attiq_get_rate_sigma(&craft.estimator))));
}

static void check_return(void)
{
    craft.gyro = WELL;
    (void)fly_for(&craft, 150);
    check_tracking(0U);
    CHECK(gyro_is(ATTIQ_USED, ATTIQ_CAUSE_NONE));
    CHECK(length_of(difference_of(craft.estimate.bias, craft.truth.bias)) <
          (5 * length_of(attiq_get_bias_sigma(&craft.estimator))));
}

static void hands_over_and_back(bool has_body, condition fault, attiq_cause cause)
{
    start_tracking(has_body);
    craft.gyro = fault;
    CHECK(fly_for(&craft, 30) || !has_body);
    check_tracking(has_body ? ATTIQ_FLAG_DYNAMICS : ATTIQ_FLAG_NO_MODEL);
    CHECK(gyro_is(ATTIQ_DROPPED, cause));
    check_return();
}

/* With no model to contradict it, a step of the bias is learnt under the gyro. */
static void learns_a_new_bias(bool has_body)
{
    start_tracking(has_body);
    craft.gyro = OFFSET;
    (void)fly_for(&craft, 200);
    check_tracking(0U);
    CHECK(fabs((craft.estimate.bias.x - craft.truth.bias.x) - 0.03) < 1e-3);
}

static void doubts_a_gyro_that_steps_with_no_witness(void)
{
    start_tracking(true);
    craft.sensors = SILENT;
    (void)fly_for(&craft, 2);
    craft.gyro = OFFSET;
    CHECK(fly_for(&craft, 10) && (attitude_error(&craft) < DEGREE));
    CHECK(gyro_is(ATTIQ_DROPPED, ATTIQ_CAUSE_OUTVOTED));
}

static void keeps_a_gyro_that_the_sensors_side_with(void)
{
    start_tracking(true);
    craft.momentum.x += R(2e-4);
    CHECK(fly_for(&craft, 20) && ((craft.estimate.flags & ATTIQ_FLAG_GYRO_FAILING) == 0U));
    check_tracking(0U);
}

static void start_without_gyro(bool has_body)
{
    start_tracking(has_body);
    craft.gyro = SILENT;
    CHECK(fly_for(&craft, 20));
}

static void goes_on_from_a_checkpoint(bool has_body)
{
    static spacecraft twin;
    uint8_t checkpoint[ATTIQ_CHECKPOINT_CAPACITY];
    size_t length;
    start_without_gyro(has_body);
    twin = craft;
    launch(&twin);
    CHECK(attiq_save(&craft.estimator, checkpoint, sizeof(checkpoint), &length) == ATTIQ_OK);
    CHECK(attiq_restore(&twin.estimator, checkpoint, length) == ATTIQ_OK);
    const uint64_t seed = random_bits();
    seed_random(seed);
    (void)fly_for(&twin, 5);
    seed_random(seed);
    (void)fly_for(&craft, 5);
    CHECK(attiq_digest(&twin.estimator) == attiq_digest(&craft.estimator));
}

static void takes_a_body_and_gives_it_up_while_the_gyro_is_out(void)
{
    static attiq_settings with_body;
    start_without_gyro(false);
    with_body = craft.settings;
    with_body.body = (attiq_body_settings){.inertia = craft.inertia, .has_wheels = true};
    CHECK(attiq_configure(&craft.estimator, &with_body) == ATTIQ_OK);
    (void)fly_for(&craft, 20);
    check_tracking(ATTIQ_FLAG_DYNAMICS);
    CHECK(attiq_configure(&craft.estimator, &craft.settings) == ATTIQ_OK);
    (void)fly_for(&craft, 20);
    check_tracking(ATTIQ_FLAG_NO_MODEL);
    check_return();
}

static void counts_the_spare_gyros_bias_from_a_new_offset(void)
{
    static attiq_settings next;
    start_without_gyro(true);
    const attiq_vec3 bias = craft.estimate.bias;
    next = craft.settings;
    next.gyro.calibration.offset = bias;
    CHECK(attiq_configure(&craft.estimator, &next) == ATTIQ_OK);
    check_tracking(ATTIQ_FLAG_DYNAMICS);
    CHECK(length_of(craft.estimate.bias) < 1e-6);
}

int main(void)
{
    seed_random(1U);
    for (uint32_t has_body = 0U; has_body < 2U; has_body++) {
        hands_over_and_back(has_body, SILENT, ATTIQ_CAUSE_SILENT);
        hands_over_and_back(has_body, NOT_FINITE, ATTIQ_CAUSE_SILENT);
        hands_over_and_back(has_body, FROZEN, ATTIQ_CAUSE_FROZEN);
        hands_over_and_back(has_body, WILD, ATTIQ_CAUSE_WILD);
        learns_a_new_bias(has_body);
        goes_on_from_a_checkpoint(has_body);
    }
    hands_over_and_back(true, OFFSET, ATTIQ_CAUSE_OUTVOTED);
    doubts_a_gyro_that_steps_with_no_witness();
    keeps_a_gyro_that_the_sensors_side_with();
    takes_a_body_and_gives_it_up_while_the_gyro_is_out();
    counts_the_spare_gyros_bias_from_a_new_offset();
    return 0;
}
