/* The whole estimator API, called in any order and with any bits.
 *
 * Each episode is a sound flight of which a share, from none to all, is replaced by arbitrary
 * values, so that they meet the estimator in every mode. After every call the whole state must be
 * in the finite ranges that a checkpoint allows, unless it comes from an edited one, and the
 * quaternion must have unit length. Every struct and buffer is an object of exactly its size, so
 * that AddressSanitizer sees a write past it.
 *
 * Arguments: the number of episodes, the first seed and, to leave records unforged, any third. It
 * prints each episode's last digest. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "arbitrary.h"
#include "flight.h"

#define CALLS 600U

static attiq_estimator estimator;
static attiq_settings settings;
static attiq_settings spare;
static attiq_settings *in_force;
static flight truth;
static attiq_vec3 latest; /* for a sensor to repeat */
static attiq_vec3 latest_wheels;
static double wildness;
static double learning_share; /* of the settings that are drawn */
static double body_share;     /* likewise */
static double light_share;    /* likewise */
static double body_scale;     /* of its inertia */
static double outage_share;   /* of the gyro's samples, at which it stops or starts */
static bool gyro_is_on;
static bool forges;
static bool is_forged; /* an edited checkpoint has been accepted */

static bool are_finite(const void *reals, size_t size)
{
    bool finite = true;
    for (size_t at = 0U; at < size; at += sizeof(attiq_real)) {
        attiq_real value;
        memcpy(&value, (const uint8_t *)reals + at, sizeof(value));
        finite = finite && isfinite(value);
    }
    return finite;
}

static void check_estimate(const attiq_estimate *estimate)
{
    const attiq_quat q = estimate->quaternion;
    const double tolerance = is_forged ? 1e-4 : (16 * EPSILON);
    CHECK(fabs(hypot(length_of((attiq_vec3){q.x, q.y, q.z}), q.w) - 1) < tolerance);
    CHECK(are_finite(&estimate->bias, sizeof(estimate->bias)));
    CHECK(are_finite(&estimate->sigma, sizeof(estimate->sigma)));
    CHECK(estimate->mode <= ATTIQ_LOST);
}

static attiq_estimate checked_estimate(void)
{
    attiq_estimate estimate;
    attiq_get_estimate(&estimator, &estimate);
    check_estimate(&estimate);
    return estimate;
}

static void check_state(void)
{
    static attiq_estimator twin;
    uint8_t checkpoint[ATTIQ_CHECKPOINT_CAPACITY];
    size_t length;
    twin = estimator;
    CHECK(attiq_save(&estimator, checkpoint, sizeof(checkpoint), &length) == ATTIQ_OK);
    const attiq_status status = attiq_restore(&twin, checkpoint, length);
    CHECK((status == ATTIQ_OK) || (is_forged && (status == ATTIQ_BAD_VALUE)));
    (void)checked_estimate();
}

static uint32_t any_index(uint32_t count)
{
    return chance(wildness / 4) ? (uint32_t)(random_bits() >> 32U) >> random_below(32)
                                : random_below(count);
}

static attiq_time any_time(attiq_time time)
{
    return chance(wildness / 2) ? arbitrary_time(time) : time;
}

static void vary_sensor(attiq_sensor_settings *sensor, double damage)
{
    static const attiq_time delays[] = {0, 0, 0, SECOND / 5, SECOND / 2, -SECOND / 20};
    sensor->delay = chance(damage) ? arbitrary_time(0) : delays[random_below(6)];
    sensor->enabled = chance(0.95);
    damage_reals(&sensor->gate, sizeof(sensor->gate), damage);
}

static attiq_real sigma_or_none(double share, double typical)
{
    return chance(share) ? R(typical * pow(10, random_between(-1, 1))) : R(0);
}

/* The first vector is mostly a magnetometer. Some of these need more states than there are. */
static void vary_learning(attiq_settings *s, double damage)
{
    s->gyro.matrix_sigma = sigma_or_none(0.5, 0.005);
    s->field_sigma = sigma_or_none(0.5, 0.03);
    s->field_time = sigma_or_none(0.9, 300);
    damage_reals(&s->gyro.matrix_sigma, sizeof(attiq_real), damage);
    damage_reals(&s->field_sigma, 2U * sizeof(attiq_real), damage);
    for (attiq_vector_settings *v = s->vector; v < &s->vector[ATTIQ_VECTORS]; v++) {
        if (chance((v == s->vector) ? 0.9 : 0.1)) {
            v->role = chance(0.9) ? ATTIQ_ROLE_FIELD : v->role;
            v->noise = sigma_or_none(0.7, 0.2);
            v->offset_sigma = sigma_or_none(0.8, 5);
            v->offset_walk = sigma_or_none(0.5, 1e-3);
            v->matrix_sigma = sigma_or_none(0.5, 0.02);
            damage_reals(&v->noise, 5U * sizeof(attiq_real), damage);
        }
        v->mounting_sigma += sigma_or_none(0.1, 0.005);
    }
    for (attiq_tracker_settings *t = s->tracker; t < &s->tracker[ATTIQ_TRACKERS]; t++) {
        t->mounting_sigma = sigma_or_none(0.3, 0.002);
        damage_reals(&t->mounting_sigma, sizeof(attiq_real), damage / 3);
    }
}

/* For moments from 1e-6 to 1e6 kg m². */
static double any_scale(void)
{
    return chance(0.5) ? 1 : pow(10, random_between(-5, 7));
}

/* Now and then a rod, or a body that is all but flat. */
static void vary_body(attiq_body_settings *body, double damage)
{
    body->inertia = typical_inertia(body_scale * (chance(0.5) ? 1 : random_between(0.7, 1.3)));
    if (chance(0.2)) {
        const attiq_real most = body->inertia.y.y;
        const attiq_real least = R(most * pow(10, random_between(-4, 0)));
        body->inertia = (attiq_mat3){{most, 0, 0}, {0, most + least, 0}, {0, 0, least}};
    }
    body->dipole = random_vector(0.01 * body_scale);
    body->inertia_sigma = sigma_or_none(0.7, 0.1);
    body->dipole_sigma = sigma_or_none(0.7, 0.01 * body_scale);
    body->torque_noise = sigma_or_none(0.8, 1e-6 * body_scale);
    body->has_wheels = chance(0.5);
    damage_reals(&body->inertia, sizeof(body->inertia), damage / 3);
    damage_reals(&body->dipole, sizeof(body->dipole), damage);
    damage_reals(&body->inertia_sigma, 3U * sizeof(attiq_real), damage);
}

static void vary_photodiodes(attiq_settings *s, double damage)
{
    attiq_photodiode_array *const array = &s->photodiodes;
    fit_photodiodes(s, chance(0.5) ? 6U : (1U + random_below(ATTIQ_PHOTODIODES)));
    vary_sensor(&array->sensor, damage / 3);
    array->sensor.rank = random_below(3);
    damage_reals(&array->albedo, 2U * sizeof(attiq_real), damage);
    for (attiq_photodiode_settings *p = array->each; p < &array->each[ATTIQ_PHOTODIODES]; p++) {
        p->full_scale = chance(0.5) ? 1 : R(pow(10, random_between(-11, 12)));
        p->field_of_view = chance(0.8) ? 0 : R(random_between(0.1, 2));
        p->calibration_sigma = sigma_or_none(0.1, 0.02);
        damage_reals(p, sizeof(*p), damage / 6);
    }
}

static void vary_settings(attiq_settings *s, uint32_t kind, double damage)
{
    attiq_default_settings(s);
    s->filter.kind = chance(damage) ? any_index(16) : kind;
    s->filter.gain.rule = chance(damage) ? any_index(8) : random_below(3);
    s->filter.adaptive = chance(0.2);
    s->has_initial_attitude = chance(0.3);
    s->initial.quaternion = chance(0.5) ? truth.attitude : random_attitude();
    s->initial.sigma = R(pow(10, random_between(-3, 1)));
    s->max_delay = chance(damage) ? arbitrary_time(0) : s->max_delay;
    s->utc_offset = chance(0.2) ? arbitrary_time(0) : MARCH_2026;
    s->gyro.increments = chance(0.2);
    damage_reals(&s->filter.gain.fixed, sizeof(attiq_real), damage);
    damage_reals(&s->initial, sizeof(s->initial), damage);
    damage_reals(&s->max_sigma, sizeof(attiq_real), damage);
    damage_reals(&s->coast_after, sizeof(attiq_real), damage);
    damage_reals(&s->covariance_interval, sizeof(attiq_real), damage);
    damage_reals(&s->gyro.calibration, sizeof(s->gyro.calibration), damage);
    damage_reals(&s->gyro.noise, sizeof(s->gyro.noise), damage);
    damage_reals(&s->gyro.range, sizeof(attiq_real), damage);
    damage_reals(&s->gyro.max_acceleration, sizeof(attiq_real), damage);
    for (attiq_vector_settings *v = s->vector; v < &s->vector[ATTIQ_VECTORS]; v++) {
        vary_sensor(&v->sensor, damage / 3);
        v->role = chance(0.8) ? ATTIQ_ROLE_DIRECTION : any_index(5);
        damage_reals(&v->calibration, sizeof(v->calibration), damage / 2);
        damage_reals(&v->sigma, sizeof(v->sigma), damage / 2);
    }
    for (attiq_tracker_settings *t = s->tracker; t < &s->tracker[ATTIQ_TRACKERS]; t++) {
        vary_sensor(&t->sensor, damage / 3);
        damage_reals(&t->mounting, sizeof(t->mounting), damage / 3);
        damage_reals(&t->sigma, sizeof(t->sigma), damage);
    }
    if (chance(learning_share)) {
        vary_learning(s, damage);
    }
    if (chance(body_share)) {
        vary_body(&s->body, damage);
    }
    if (chance(light_share)) {
        vary_photodiodes(s, damage);
    }
}

/* A sample that is refused for its values leaves the attitude and the bias alone. */
static void check_refusal(attiq_status status, const attiq_estimate *before)
{
    const attiq_estimate after = checked_estimate();
    if ((status == ATTIQ_BAD_VALUE) || (status == ATTIQ_INVALID) || (status == ATTIQ_DISABLED)) {
        CHECK(same_bytes(&after.quaternion, &before->quaternion, sizeof(attiq_quat)));
        CHECK(same_bytes(&after.bias, &before->bias, sizeof(attiq_vec3)));
    }
}

static void add_wheels(void)
{
    attiq_vec3 momentum =
        chance(wildness) ? latest_wheels : sense_wheels(&truth, &in_force->body.inertia);
    damage_reals(&momentum, sizeof(momentum), wildness);
    latest_wheels = momentum;
    (void)attiq_add_wheels(&estimator, any_time(truth.time), momentum);
}

static void add_surroundings(void)
{
    attiq_vec3 dipole = random_vector(0.01 * body_scale);
    attiq_vec3 position = position_of(&truth);
    damage_reals(&dipole, sizeof(dipole), wildness);
    damage_reals(&position, sizeof(position), wildness);
    (void)attiq_add_dipole(&estimator, any_time(truth.time), dipole);
    (void)attiq_add_position(&estimator, any_time(truth.time), position);
}

static void move_on(void)
{
    if (chance(wildness / 20)) {
        truth.time = arbitrary_time(truth.time);
    }
    attiq_vec3 reading = fly(&truth, &in_force->gyro);
    damage_reals(&reading, sizeof(reading), wildness);
    gyro_is_on = gyro_is_on != chance(outage_share);
    if (in_force->body.has_wheels || chance(wildness / 10)) {
        add_wheels();
    }
    if (gyro_is_on) {
        (void)attiq_add_gyro(&estimator, any_time(truth.time), reading);
    }
    if (chance(0.2)) {
        (void)attiq_add_time(&estimator, any_time(truth.time));
    }
    if (chance(0.1)) {
        add_surroundings();
    }
}

static void add_vector(uint32_t sensors)
{
    const uint32_t vector = any_index(sensors);
    const attiq_estimate before = checked_estimate();
    attiq_vector_sample sample = sense_vector(&truth, in_force, vector % ATTIQ_VECTORS);
    sample.time = any_time(sample.time);
    sample.invalid = chance(0.02);
    sample.measured = chance(wildness) ? latest : sample.measured;
    damage_reals(&sample.measured, sizeof(sample.measured), wildness);
    damage_reals(&sample.reference, sizeof(sample.reference), wildness / 2);
    latest = sample.measured;
    check_refusal(attiq_add_vector(&estimator, vector, &sample), &before);
}

static void add_tracker(void)
{
    const uint32_t tracker = any_index(ATTIQ_TRACKERS);
    const attiq_estimate before = checked_estimate();
    attiq_tracker_sample sample = sense_tracker(&truth, &in_force->tracker[tracker % 2U]);
    sample.time = any_time(sample.time);
    sample.invalid = chance(0.02);
    sample.measured = chance(wildness) ? random_attitude() : sample.measured;
    damage_reals(&sample.measured, sizeof(sample.measured), wildness / 2);
    check_refusal(attiq_add_tracker(&estimator, tracker, &sample), &before);
}

static void add_scan(void)
{
    attiq_scan scan = sense_light(&truth, in_force);
    scan.time = any_time(scan.time);
    scan.present ^= chance(wildness) ? (uint32_t)random_bits() : 0U;
    scan.invalid = chance(0.02) ? (uint32_t)random_bits() : 0U;
    scan.position = chance(wildness) ? vector_of(0, 0, 0) : scan.position;
    damage_reals(&scan.position, sizeof(scan.position), wildness / 2);
    damage_reals(scan.reading, sizeof(scan.reading), wildness);
    damage_reals(scan.sigma, sizeof(scan.sigma), wildness / 2);
    (void)attiq_add_photodiodes(&estimator, &scan);
}

static void read_calibrations(void)
{
    attiq_calibration_report report;
    attiq_get_gyro_calibration(&estimator, &report);
    CHECK(are_finite(&report, sizeof(report)));
    const attiq_status status =
        chance(0.7) ? attiq_get_vector_calibration(&estimator, any_index(7), &report)
                    : attiq_get_tracker_calibration(&estimator, any_index(3), &report);
    CHECK((status != ATTIQ_OK) || are_finite(&report, sizeof(report)));
}

static void check_health(const attiq_health *health)
{
    CHECK((health->use <= ATTIQ_DROPPED) && (health->cause <= ATTIQ_CAUSE_SATURATED));
    CHECK(isfinite(health->noise) && (health->noise >= 1));
    CHECK(isfinite(health->error) && (health->error >= 0));
}

static void read_health(void)
{
    attiq_health health;
    attiq_get_gyro_health(&estimator, &health);
    check_health(&health);
    for (uint32_t i = 0U; attiq_get_vector_health(&estimator, i, &health) == ATTIQ_OK; i++) {
        check_health(&health);
    }
    for (uint32_t i = 0U; attiq_get_tracker_health(&estimator, i, &health) == ATTIQ_OK; i++) {
        check_health(&health);
    }
}

static void read_body(void)
{
    attiq_body_report report;
    attiq_health health;
    if (attiq_get_body(&estimator, &report) == ATTIQ_OK) {
        CHECK(are_finite(&report, sizeof(report)));
        CHECK(attiq_get_wheel_health(&estimator, &health) == ATTIQ_OK);
        check_health(&health);
    }
}

static void read_photodiodes(void)
{
    attiq_albedo albedo;
    attiq_health health;
    attiq_sensor_report report;
    CHECK((attiq_get_albedo(&estimator, &albedo) != ATTIQ_OK) ||
          are_finite(&albedo, sizeof(albedo)));
    for (uint32_t i = 0U; attiq_get_photodiode_health(&estimator, i, &health) == ATTIQ_OK; i++) {
        check_health(&health);
    }
    for (uint32_t i = 0U; attiq_get_photodiode_report(&estimator, i, &report) == ATTIQ_OK; i++) {
        CHECK(are_finite(&report, offsetof(attiq_sensor_report, status)));
    }
}

static void read_prediction(void)
{
    attiq_estimate estimate;
    (void)attiq_predict_estimate(&estimator, arbitrary_time(truth.time), &estimate);
    check_estimate(&estimate);
}

static void read_everything(void)
{
    const attiq_vec3 rates[3] = {attiq_get_rate(&estimator), attiq_get_rate_sigma(&estimator),
                                 attiq_get_bias_sigma(&estimator)};
    attiq_covariance covariance;
    attiq_sensor_report report;
    CHECK(are_finite(rates, sizeof(rates)));
    if (attiq_get_covariance(&estimator, &covariance) == ATTIQ_OK) {
        CHECK(are_finite(&covariance, sizeof(covariance)));
    }
    const attiq_status status = chance(0.5)
                                    ? attiq_get_vector_report(&estimator, any_index(8), &report)
                                    : attiq_get_tracker_report(&estimator, any_index(3), &report);
    CHECK((status != ATTIQ_OK) || are_finite(&report, offsetof(attiq_sensor_report, status)));
    read_calibrations();
    read_health();
    read_body();
    read_photodiodes();
    read_prediction();
    (void)attiq_get_gyro_refusals(&estimator);
    attiq_clear_flags(&estimator);
}

/* A copy of exactly its length, with a few values changed, which mostly has a right CRC. */
static uint8_t *forged(const uint8_t *record, size_t *length)
{
    *length = chance(0.1) ? random_below((uint32_t)*length) + 1U : *length;
    uint8_t *const copy = memcpy(malloc(*length), record, *length);
    for (uint32_t i = random_below(4); forges && (i > 0U) && (*length > 16U); i--) {
        damage_reals(&copy[random_below((uint32_t)*length - 8U)], sizeof(attiq_real), 1);
    }
    if ((*length > 16U) && chance(0.9)) {
        reseal(copy, *length);
    }
    return copy;
}

static void restore_a_forgery(void)
{
    uint8_t checkpoint[ATTIQ_CHECKPOINT_CAPACITY];
    size_t length;
    const uint32_t before = attiq_digest(&estimator);
    CHECK(attiq_save(&estimator, checkpoint, sizeof(checkpoint), &length) == ATTIQ_OK);
    uint8_t *const forgery = forged(checkpoint, &length);
    if (attiq_restore(&estimator, forgery, length) != ATTIQ_OK) {
        CHECK(attiq_digest(&estimator) == before);
    } else if (attiq_digest(&estimator) != before) {
        is_forged = true;
    }
    free(forgery);
}

static void upload_settings(void)
{
    attiq_settings *const next = (in_force == &settings) ? &spare : &settings;
    uint8_t blob[ATTIQ_BLOB_CAPACITY];
    size_t length;
    body_scale = chance(0.2) ? any_scale() : body_scale;
    vary_settings(next, in_force->filter.kind, wildness / 4);
    CHECK(attiq_save_settings(next, blob, sizeof(blob), &length) == ATTIQ_OK);
    uint8_t *const forgery = forged(blob, &length);
    (void)attiq_load_settings(next, forgery, length);
    free(forgery);
    if (attiq_configure(&estimator, next) == ATTIQ_OK) {
        in_force = next;
    }
}

static void call_anything(uint32_t vectors, double tracker_share)
{
    const attiq_settings *const lent = in_force;
    attiq_settings before;
    memcpy(&before, lent, sizeof(before));
    if (chance(0.5)) {
        move_on();
    } else if (chance(0.1)) {
        read_everything();
    } else if (chance(wildness / 10)) {
        (chance(0.5) ? restore_a_forgery : upload_settings)();
    } else if (chance(light_share / 2)) {
        add_scan();
    } else if (chance(tracker_share)) {
        add_tracker();
    } else {
        add_vector(vectors);
    }
    CHECK(same_bytes(&before, lent, sizeof(before)));
}

static void run_episode(void)
{
    static const double shares[] = {0, 0.003, 0.02, 0.1, 0.4, 1};
    static const attiq_time steps[] = {1000, SECOND / 200, SECOND / 10, SECOND, 30 * SECOND};
    truth = random_flight();
    latest = vector_of(0, 0, 0);
    latest_wheels = latest;
    is_forged = false;
    truth.step = steps[random_below(5)];
    truth.rate = scaled(truth.rate, pow(10, random_between(-2, 1.5)));
    wildness = shares[random_below(6)];
    const uint32_t kind = chance(0.7) ? ATTIQ_FILTER_QKF : ATTIQ_FILTER_HQF;
    learning_share = chance((kind == ATTIQ_FILTER_QKF) ? 0.6 : 0.1) ? 0.9 : 0;
    body_share = ((kind == ATTIQ_FILTER_QKF) && chance(0.6)) ? 0.9 : 0.02;
    light_share = ((kind == ATTIQ_FILTER_QKF) && chance(0.4)) ? 0.9 : 0.02;
    body_scale = any_scale();
    gyro_is_on = chance(0.7);
    outage_share = chance(0.5) ? 0 : pow(10, random_between(-2.5, -0.5));
    const double damage = shares[random_below(5)];
    do {
        vary_settings(&settings, kind, damage);
    } while (attiq_start(&estimator, &settings) != ATTIQ_OK);
    in_force = &settings;
    const uint32_t vectors = 1U + random_below(ATTIQ_VECTORS);
    const double tracker_share = chance(0.5) ? 0 : random_between(0, 1);
    for (uint32_t call = 0U; call < CALLS; call++) {
        call_anything(vectors, tracker_share);
        check_state();
    }
}

int main(int count, char **arguments)
{
    const uint64_t episodes = (count > 1) ? strtoull(arguments[1], NULL, 10) : 120U;
    const uint64_t first = (count > 2) ? strtoull(arguments[2], NULL, 10) : 0U;
    forges = count <= 3;
    for (uint64_t seed = first; seed < (first + episodes); seed++) {
        seed_random(seed);
        run_episode();
        printf("%08x\n", attiq_digest(&estimator));
    }
    return 0;
}
