/* A second of flight at a time. The tape holds a settings blob, and then for each second ten gyro
 * samples, a tracker's, the field, the Sun and the position. With a body in the settings, the
 * wheels come at each of the ten times too, and NaN stands for no sample of either. */
#include "attiq/attiq.h"
#include "values.h"

#define GYRO_SAMPLES 10U

static attiq_settings settings;
static attiq_estimator estimator;

static struct {
    attiq_time time[GYRO_SAMPLES];
    attiq_vec3 rate[GYRO_SAMPLES];
    attiq_vec3 wheels[GYRO_SAMPLES];
    attiq_tracker_sample tracker;
    attiq_vector_sample field, sun;
} second;

static void read_second(bool has_body)
{
    for (uint32_t i = 0U; i < GYRO_SAMPLES; i++) {
        second.time[i] = tape_time();
        second.rate[i] = tape_vec3();
        second.wheels[i] = has_body ? tape_vec3() : second.wheels[i];
    }
    second.tracker.measured = tape_quat();
    second.field.measured = tape_vec3();
    second.sun.measured = tape_vec3();
    second.field.reference = tape_vec3();
    second.sun.reference = second.field.reference;
    second.tracker.time = second.time[GYRO_SAMPLES - 1U];
    second.field.time = second.tracker.time;
    second.sun.time = second.tracker.time;
}

static void add_gyro(void)
{
    for (uint32_t i = 0U; i < GYRO_SAMPLES; i++) {
        (void)attiq_add_gyro(&estimator, second.time[i], second.rate[i]);
    }
}

static bool is_sample(attiq_vec3 values)
{
    return values.x == values.x;
}

static void add_wheels_and_gyro(void)
{
    for (uint32_t i = 0U; i < GYRO_SAMPLES; i++) {
        if (is_sample(second.wheels[i])) {
            (void)attiq_add_wheels(&estimator, second.time[i], second.wheels[i]);
        }
        if (is_sample(second.rate[i])) {
            (void)attiq_add_gyro(&estimator, second.time[i], second.rate[i]);
        }
    }
}

static bool fly_second(bool has_body)
{
    attiq_estimate estimate;
    if (has_body) {
        add_wheels_and_gyro();
    } else {
        add_gyro();
    }
    const attiq_status tracker = attiq_add_tracker(&estimator, 0U, &second.tracker);
    const attiq_status field = attiq_add_vector(&estimator, 0U, &second.field);
    const attiq_status sun = attiq_add_vector(&estimator, 1U, &second.sun);
    attiq_get_estimate(&estimator, &estimate);
    return (tracker == ATTIQ_OK) && (field == ATTIQ_OK) && (sun == ATTIQ_OK) &&
           (estimate.mode == (uint32_t)ATTIQ_TRACKING);
}

/* For half a gyro period on. Any velocity across the vertical costs the same. */
static void ask_as_a_controller(void)
{
    const attiq_time instant = second.tracker.time + 50000000;
    const attiq_vec3 r = second.field.reference;
    const attiq_orbit_estimate place = {r, {-r.y / 1000, r.x / 1000, 0}, 100, 0U};
    attiq_pointing pointing;
    attiq_sun_in_body sun;
    attiq_field_in_body field;
    COUNT((void)attiq_predict_in_orbit_frame(&estimator, instant, &place, &pointing));
    emit_count(pointing.is_trusted ? 'O' : '-');
    COUNT((void)attiq_predict_sun(&estimator, instant, &place, &sun));
    emit_count('U');
    COUNT((void)attiq_predict_field(&estimator, instant, &place, &field));
    emit_count('B');
}

void play(void)
{
    static uint8_t blob[ATTIQ_BLOB_CAPACITY];
    const size_t length = tape_bytes(blob);
    if ((attiq_load_settings(&settings, blob, length) != ATTIQ_OK) ||
        (attiq_start(&estimator, &settings) != ATTIQ_OK)) {
        return;
    }
    const bool has_body = settings.body.has_wheels;
    while (!tape_ended()) {
        bool is_tracking;
        read_second(has_body);
        COUNT(is_tracking = fly_second(has_body));
        emit_count(is_tracking ? 'S' : '-');
        ask_as_a_controller();
    }
}
