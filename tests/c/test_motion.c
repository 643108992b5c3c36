/* Flight with no gyro at all: the body's model, its wheels, and the calls that move the time on. */
#include <math.h>

#include "spacecraft.h"

static spacecraft craft;

static double dot_of(attiq_vec3 a, attiq_vec3 b)
{
    return ((double)a.x * b.x) + ((double)a.y * b.y) + ((double)a.z * b.z);
}

typedef struct {
    attiq_vec3 momentum; /* in reference axes */
    double energy;
} invariants;

static invariants invariants_of_estimate(void)
{
    attiq_estimate estimate;
    attiq_get_estimate(&craft.estimator, &estimate);
    const attiq_quat q = estimate.quaternion;
    const attiq_vec3 rate = attiq_get_rate(&craft.estimator);
    const attiq_vec3 momentum = times(&craft.inertia, rate);
    return (invariants){in_body((attiq_quat){-q.x, -q.y, -q.z, q.w}, momentum),
                        dot_of(rate, momentum) / 2};
}

/* Two gyro samples give the rate. Then nothing is measured, for three orbits at 5°/s. */
static void keeps_momentum_and_energy(void)
{
    build(&craft, false);
    craft.settings.body.inertia = craft.inertia;
    craft.settings.gyro.max_acceleration = R(1e-9);
    craft.settings.has_initial_attitude = true;
    craft.settings.initial.sigma = R(1e-3);
    launch(&craft);
    CHECK(attiq_add_gyro(&craft.estimator, 0, scaled(vector_of(3, 2, 3.5), DEGREE)) == ATTIQ_OK);
    CHECK(attiq_add_gyro(&craft.estimator, SECOND / 10, scaled(vector_of(3, 2, 3.5), DEGREE)) ==
          ATTIQ_OK);
    for (attiq_time time = SECOND / 5; time < (2 * SECOND); time += SECOND / 5) {
        CHECK(attiq_add_time(&craft.estimator, time) == ATTIQ_OK);
    }
    const invariants first = invariants_of_estimate();
    for (attiq_time time = 2 * SECOND; time < (17000 * SECOND); time += SECOND / 2) {
        CHECK(attiq_add_time(&craft.estimator, time) == ATTIQ_OK);
    }
    const invariants last = invariants_of_estimate();
    const double size = length_of(first.momentum);
    CHECK((carrier_of(&craft) == ATTIQ_FLAG_DYNAMICS) && (size > 5e-3));
    CHECK(fabs((last.energy / first.energy) - 1) < 1e-5);
    CHECK(fabs((length_of(last.momentum) / size) - 1) < 1e-5);
    CHECK(length_of(difference_of(last.momentum, first.momentum)) < (1e-5 * size));
}

static attiq_status status_of_inertia(double xx, double yy, double zz, double xy, double yx)
{
    attiq_settings settings;
    attiq_default_settings(&settings);
    settings.body.inertia =
        (attiq_mat3){vector_of(xx, xy, 0), vector_of(yx, yy, 0), vector_of(0, 0, zz)};
    return attiq_check_settings(&settings);
}

static void refuses_an_inertia_that_no_body_has(void)
{
    static const double impossible[][5] = {
        {1, 1, 2.01, 0, 0},        {1, 1, -1, 0, 0},         {-1, -1, -1, 0, 0},
        {1, 1, 0, 0, 0},           {0, 1, 1, 0, 0},          {1, 1, 1, 0.1, 0},
        {1, 1, 1, 0.6, 0.6},       {1, 1, 1, 2, 2},          {0, 0, 0, 0.1, 0.1},
        {1, 1, (double)NAN, 0, 0}, {1e-9, 1e-9, 1e-9, 0, 0}, {2e6, 2e6, 2e6, 0, 0}};
    static const double possible[][5] = {{1, 1, 2, 0, 0},          {1, 1, 1e-3, 0, 0},
                                         {1, 1, 1, 0.4, 0.4},      {0, 0, 0, 0, 0},
                                         {1e-6, 1e-6, 1e-6, 0, 0}, {1e6, 1e6, 1e6, 0, 0}};
    for (size_t i = 0U; i < (sizeof(impossible) / sizeof(*impossible)); i++) {
        const double *const j = impossible[i];
        CHECK(status_of_inertia(j[0], j[1], j[2], j[3], j[4]) == ATTIQ_BAD_SETTINGS);
    }
    for (size_t i = 0U; i < (sizeof(possible) / sizeof(*possible)); i++) {
        const double *const j = possible[i];
        CHECK(status_of_inertia(j[0], j[1], j[2], j[3], j[4]) == ATTIQ_OK);
    }
}

static void needs_a_body_for_the_bodys_calls(void)
{
    attiq_estimator *const estimator = &craft.estimator;
    attiq_body_report report;
    attiq_health health;
    build(&craft, false);
    launch(&craft);
    const uint32_t digest = attiq_digest(estimator);
    CHECK(attiq_add_wheels(estimator, 0, craft.momentum) == ATTIQ_UNSUPPORTED);
    CHECK(attiq_add_dipole(estimator, 0, vector_of(1, 0, 0)) == ATTIQ_UNSUPPORTED);
    CHECK(attiq_add_position(estimator, 0, position_of(&craft.truth)) == ATTIQ_UNSUPPORTED);
    CHECK(attiq_get_body(estimator, &report) == ATTIQ_UNSUPPORTED);
    CHECK(attiq_get_wheel_health(estimator, &health) == ATTIQ_UNSUPPORTED);
    CHECK(attiq_digest(estimator) == digest);
}

static void acquire(void)
{
    craft.gyro = SILENT;
    launch(&craft);
    (void)fly_for(&craft, 60);
    CHECK(fly_for(&craft, 10) && (attitude_error(&craft) < DEGREE));
}

static void refuses_impossible_inputs(void)
{
    attiq_estimator *const estimator = &craft.estimator;
    build(&craft, true);
    acquire();
    const attiq_time now = craft.truth.time;
    CHECK(attiq_add_wheels(estimator, now, craft.wheel_reading) == ATTIQ_BAD_TIME);
    CHECK(attiq_add_wheels(estimator, now + 1, vector_of(100, 0, 0)) == ATTIQ_BAD_VALUE);
    CHECK(attiq_add_dipole(estimator, now, vector_of(INFINITY, 0, 0)) == ATTIQ_BAD_VALUE);
    CHECK(attiq_add_position(estimator, now, vector_of(7000, 0, 0)) == ATTIQ_BAD_VALUE);
    CHECK(attiq_add_position(estimator, 0, position_of(&craft.truth)) == ATTIQ_TOO_LATE);
    CHECK(fly_for(&craft, 10) && (attitude_error(&craft) < (0.2 * DEGREE)));
}

/* The wheels' known momentum shows the inertia's scale too. */
static void learns_the_inertia(condition gyro)
{
    attiq_body_report report;
    build(&craft, true);
    craft.settings.body.inertia.y.y *= R(1.03);
    craft.gyro = gyro;
    launch(&craft);
    (void)fly_for(&craft, 300);
    CHECK(attiq_get_body(&craft.estimator, &report) == ATTIQ_OK);
    CHECK(fabs((double)report.inertia.y.y - craft.inertia.y.y) < (5 * report.inertia_sigma.y.y));
    CHECK(report.inertia_sigma.y.y < (0.004 * craft.inertia.y.y));
    CHECK(length_of(report.dipole_sigma) == 0);
}

static bool wheels_are(attiq_use use, attiq_cause cause)
{
    attiq_health health;
    CHECK(attiq_get_wheel_health(&craft.estimator, &health) == ATTIQ_OK);
    return (health.use == use) && (health.cause == cause);
}

static void does_without_faulty_wheels(condition fault, attiq_cause cause)
{
    build(&craft, true);
    acquire();
    CHECK((craft.estimate.flags & ATTIQ_FLAG_WHEELS) == 0U);
    const double sigma = length_of(attiq_get_rate_sigma(&craft.estimator));
    craft.wheels = fault;
    (void)fly_for(&craft, 20);
    CHECK(wheels_are(ATTIQ_DROPPED, cause) && (carrier_of(&craft) == ATTIQ_FLAG_NO_MODEL));
    CHECK((craft.estimate.flags & ATTIQ_FLAG_WHEELS) != 0U);
    CHECK(length_of(attiq_get_rate_sigma(&craft.estimator)) > (2 * sigma));
    craft.wheels = WELL;
    (void)fly_for(&craft, 30);
    CHECK(wheels_are(ATTIQ_USED, ATTIQ_CAUSE_NONE) && (carrier_of(&craft) == ATTIQ_FLAG_DYNAMICS));
    CHECK(fly_for(&craft, 5) && (attitude_error(&craft) < DEGREE));
}

static void misses_wheels_whose_last_stamp_was_far_ahead(void)
{
    build(&craft, true);
    acquire();
    (void)attiq_add_wheels(&craft.estimator, MARCH_2026, craft.wheel_reading);
    craft.wheels = SILENT;
    (void)fly_for(&craft, 20);
    CHECK(wheels_are(ATTIQ_DROPPED, ATTIQ_CAUSE_SILENT));
}

static void moves_on_with_the_time_alone(bool has_body)
{
    build(&craft, has_body);
    acquire();
    const double sigma = length_of(craft.estimate.sigma);
    craft.sensors = SILENT;
    CHECK(fly_for(&craft, 60) == has_body);
    CHECK(length_of(craft.estimate.sigma) > sigma);
    CHECK(!has_body || (craft.estimate.mode == ATTIQ_COASTING));
}

static void leaves_the_time_to_a_gyro_that_is_well(void)
{
    attiq_estimate estimate;
    build(&craft, false);
    launch(&craft);
    CHECK(attiq_add_time(&craft.estimator, 100 * SECOND) == ATTIQ_OK);
    (void)fly_for(&craft, 20);
    CHECK(attiq_add_time(&craft.estimator, craft.truth.time + (SECOND / 20)) == ATTIQ_OK);
    attiq_get_estimate(&craft.estimator, &estimate);
    CHECK(angle_between(estimate.quaternion, craft.estimate.quaternion) < 1e-6);
    CHECK((estimate.flags & (ATTIQ_FLAG_CLOCK | ATTIQ_FLAG_NO_MODEL)) == 0U);
}

static void predicts_at_the_latest_rate(void)
{
    attiq_estimate ahead;
    build(&craft, true);
    acquire();
    const attiq_estimate now = craft.estimate;
    const attiq_time time = craft.truth.time;
    const uint32_t digest = attiq_digest(&craft.estimator);
    CHECK(attiq_predict_estimate(&craft.estimator, time + (3601 * SECOND), &ahead) ==
          ATTIQ_BAD_TIME);
    CHECK(angle_between(ahead.quaternion, now.quaternion) < 1e-6);
    CHECK(attiq_predict_estimate(&craft.estimator, time + SECOND, &ahead) == ATTIQ_OK);
    CHECK(attiq_digest(&craft.estimator) == digest);
    (void)fly_for(&craft, 1);
    CHECK(angle_between(ahead.quaternion, craft.truth.attitude) <
          (0.2 * angle_between(now.quaternion, craft.truth.attitude)));
    CHECK(length_of(ahead.sigma) > length_of(now.sigma));
}

int main(void)
{
    seed_random(1U);
    refuses_an_inertia_that_no_body_has();
    needs_a_body_for_the_bodys_calls();
    refuses_impossible_inputs();
    keeps_momentum_and_energy();
    learns_the_inertia(WELL);
    learns_the_inertia(SILENT);
    does_without_faulty_wheels(SILENT, ATTIQ_CAUSE_SILENT);
    does_without_faulty_wheels(NOT_FINITE, ATTIQ_CAUSE_SILENT);
    does_without_faulty_wheels(FROZEN, ATTIQ_CAUSE_FROZEN);
    does_without_faulty_wheels(WILD, ATTIQ_CAUSE_WILD);
    misses_wheels_whose_last_stamp_was_far_ahead();
    moves_on_with_the_time_alone(false);
    moves_on_with_the_time_alone(true);
    leaves_the_time_to_a_gyro_that_is_well();
    predicts_at_the_latest_rate();
    return 0;
}
