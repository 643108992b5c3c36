/* What a controller asks for, and the quaternion functions. */
#include <math.h>

#include "spacecraft.h"

static spacecraft craft;

static const attiq_orbit_estimate nowhere = {0};
static const attiq_orbit_estimate over_the_equator = {{R(7e6), 0, 0}, {0, 7500, 0}, 100, 0U};

static double distance(attiq_vec3 a, attiq_vec3 b)
{
    return length_of(difference_of(a, b));
}

static void quaternions_agree_with_the_tests_own(void)
{
    for (uint32_t i = 0U; i < 200U; i++) {
        const attiq_quat q = random_attitude();
        const attiq_vec3 angle = random_vector(0.5);
        const attiq_quat moved = attiq_quat_product(q, attiq_quat_from_rotvec(angle));
        attiq_mat3 matrix = attiq_quat_to_matrix(q);
        attiq_quat again;
        CHECK(angle_between(moved, turned(q, angle)) < (16 * EPSILON));
        CHECK(distance(attiq_quat_error(moved, q), angle) < (32 * EPSILON));
        CHECK(distance(attiq_quat_rotate(attiq_quat_inverse(q), angle), in_body(q, angle)) <
              (32 * EPSILON));
        CHECK(distance(in_body(q, times(&matrix, angle)), angle) < (32 * EPSILON));
        CHECK(attiq_quat_from_matrix(&matrix, &again) == ATTIQ_OK);
        CHECK(angle_between(again, q) < (16 * EPSILON));
        matrix.y = scaled(matrix.y, -1);
        CHECK(attiq_quat_from_matrix(&matrix, &again) == ATTIQ_BAD_VALUE);
    }
}

/* Each prediction is checked by flying on to its time, with no measurement. */
static void predictions_come_true(bool has_body, condition gyro, condition wheels)
{
    build(&craft, has_body);
    craft.gyro = gyro;
    launch(&craft);
    (void)fly_for(&craft, 120);
    craft.wheels = wheels;
    (void)fly_for(&craft, 10);
    for (uint32_t i = 0U; i < 20U; i++) {
        attiq_pointing pointing;
        const attiq_time now = attiq_get_time(&craft.estimator);
        const uint32_t digest = attiq_digest(&craft.estimator);
        CHECK(now == craft.truth.time);
        CHECK(attiq_predict_pointing(&craft.estimator, now + SECOND, &pointing) == ATTIQ_OK);
        CHECK(pointing.is_trusted && (attiq_digest(&craft.estimator) == digest));
        (void)fly_for(&craft, 1);
        CHECK(craft.truth.time == (now + SECOND));
        CHECK(angle_between(pointing.quaternion, craft.truth.attitude) <
              (3 * length_of(pointing.sigma)));
        CHECK(distance(pointing.rate, craft.truth.rate) < (3 * length_of(pointing.rate_sigma)));
    }
}

static void the_orbit_frame_has_z_down_and_x_ahead(void)
{
    const attiq_time now = attiq_get_time(&craft.estimator);
    attiq_pointing inertial;
    attiq_pointing relative;
    CHECK(attiq_predict_pointing(&craft.estimator, now, &inertial) == ATTIQ_OK);
    CHECK(attiq_predict_in_orbit_frame(&craft.estimator, now, &over_the_equator, &relative) ==
          ATTIQ_OK);
    const attiq_quat q = inertial.quaternion;
    CHECK(distance(in_body(relative.quaternion, vector_of(0, 0, 1)),
                   in_body(q, vector_of(-1, 0, 0))) < 1e-6);
    CHECK(distance(in_body(relative.quaternion, vector_of(1, 0, 0)),
                   in_body(q, vector_of(0, 1, 0))) < 1e-6);
    CHECK(distance(difference_of(inertial.rate, relative.rate),
                   in_body(q, vector_of(0, 0, 7500 / 7e6))) < 1e-7);
    CHECK(relative.is_trusted);
}

/* The statuses are those of the orbit frame, the Sun and the field. */
static void check_answers(attiq_time lead, const attiq_orbit_estimate *place, attiq_status frame,
                          attiq_status of_sun, attiq_status of_field)
{
    const attiq_time time = attiq_get_time(&craft.estimator) + lead;
    attiq_pointing pointing;
    attiq_sun_in_body sun;
    attiq_field_in_body field;
    CHECK(attiq_predict_in_orbit_frame(&craft.estimator, time, place, &pointing) == frame);
    CHECK(attiq_predict_sun(&craft.estimator, time, place, &sun) == of_sun);
    CHECK(attiq_predict_field(&craft.estimator, time, place, &field) == of_field);
    CHECK(pointing.is_trusted == (frame == ATTIQ_OK));
    CHECK((pointing.sigma.x >= ATTIQ_UNKNOWN_SIGMA) == (frame != ATTIQ_OK));
    CHECK((sun.sigma >= ATTIQ_UNKNOWN_SIGMA) == (of_sun != ATTIQ_OK));
    CHECK((field.sigma >= ATTIQ_UNKNOWN_SIGMA) == (of_field != ATTIQ_OK));
    CHECK(isfinite(length_of(pointing.rate)) && (fabs(length_of(sun.direction) - 1) < 1e-5));
}

static void a_refusal_is_never_sure(void)
{
    const attiq_status bad = ATTIQ_BAD_VALUE;
    const attiq_status late = ATTIQ_BAD_TIME;
    attiq_orbit_estimate place = over_the_equator;
    check_answers(0, &place, ATTIQ_OK, ATTIQ_OK, ATTIQ_OK);
    check_answers(3601 * SECOND, &place, late, late, late);
    check_answers(-3601 * SECOND, &nowhere, late, late, late);
    check_answers(0, &nowhere, ATTIQ_NO_ORBIT, ATTIQ_OK, ATTIQ_NO_ORBIT);
    place.velocity = vector_of(100, 0, 0);
    check_answers(0, &place, ATTIQ_NO_ORBIT, ATTIQ_OK, ATTIQ_OK);
    place.velocity.y = R(NAN);
    check_answers(0, &place, bad, bad, bad);
    place = over_the_equator;
    place.sigma = -1;
    check_answers(0, &place, bad, bad, bad);
    place = over_the_equator;
    place.position.x = 7000;
    check_answers(0, &place, bad, bad, bad);
}

int main(void)
{
    seed_random(1U);
    quaternions_agree_with_the_tests_own();
    predictions_come_true(false, WELL, WELL);
    predictions_come_true(false, SILENT, WELL);
    predictions_come_true(true, SILENT, SILENT);
    predictions_come_true(true, WELL, SILENT);
    predictions_come_true(true, SILENT, WELL);
    predictions_come_true(true, WELL, WELL);
    the_orbit_frame_has_z_down_and_x_ahead();
    a_refusal_is_never_sure();
    return 0;
}
