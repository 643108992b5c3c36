/* What Frama-C's Eva analyses; docs/evidence.md says what that proves.
 *
 * It is an induction: attiq_start leaves a sound state, and any call with any arguments, from any
 * sound state, has no run-time error and leaves a sound state. */
#include "__fc_builtin.h"
#include "attiq/attiq.h"

static attiq_settings settings;
static attiq_estimator estimator;

#define ANY(object) Frama_C_make_unknown((char *)&(object), sizeof(object))
#define LONGEST_DELAY 1000000000000
#define BY_GYRO 0

static void any_sensor(attiq_sensor_settings *sensor)
{
    sensor->delay = Frama_C_long_long_interval(-LONGEST_DELAY, LONGEST_DELAY);
    sensor->enabled = Frama_C_interval(0, 1);
}

/* More than attiq_check_settings allows: every real may hold any bits. */
static void any_settings(uint32_t kind)
{
    ANY(settings);
    settings.filter.kind = kind;
    settings.filter.adaptive = Frama_C_interval(0, 1);
    settings.has_initial_attitude = Frama_C_interval(0, 1);
    settings.max_delay = Frama_C_long_long_interval(0, LONGEST_DELAY);
    settings.gyro.increments = Frama_C_interval(0, 1);
    settings.body.has_wheels = Frama_C_interval(0, 1);
    for (int i = 0; i < ATTIQ_VECTORS; i++) {
        any_sensor(&settings.vector[i].sensor);
    }
    for (int i = 0; i < ATTIQ_TRACKERS; i++) {
        any_sensor(&settings.tracker[i].sensor);
    }
}

static void any_question(attiq_time time)
{
    attiq_orbit_estimate place;
    attiq_pointing pointing;
    attiq_sun_in_body sun;
    attiq_field_in_body field;
    ANY(place);
    (void)attiq_get_time(&estimator);
    (void)attiq_predict_pointing(&estimator, time, &pointing);
    (void)attiq_predict_in_orbit_frame(&estimator, time, &place, &pointing);
    (void)attiq_predict_sun(&estimator, time, &place, &sun);
    (void)attiq_predict_field(&estimator, time, &place, &field);
}

static void any_call(void)
{
    uint32_t sensor;
    attiq_vector_sample vector;
    attiq_tracker_sample tracker;
    attiq_estimate estimate;
    attiq_covariance covariance;
    attiq_sensor_report report;
    attiq_calibration_report calibration;
    attiq_health health;
    attiq_body_report body;
    ANY(sensor);
    ANY(vector);
    ANY(tracker);
    vector.invalid = Frama_C_interval(0, 1);
    tracker.invalid = Frama_C_interval(0, 1);
    switch (Frama_C_interval(0, 4)) {
    case 0:
        (void)attiq_add_gyro(&estimator, vector.time, vector.measured);
        break;
    case 1:
        (void)attiq_add_vector_with_sigma(&estimator, sensor, &vector, tracker.measured.w);
        break;
    case 2:
        (void)attiq_add_tracker_with_sigma(&estimator, sensor, &tracker, vector.measured.x);
        break;
    case 3:
        (void)attiq_add_time(&estimator, vector.time);
        break;
    default:
        (void)attiq_configure(&estimator, &settings);
        attiq_get_estimate(&estimator, &estimate);
        (void)attiq_predict_estimate(&estimator, vector.time, &estimate);
        any_question(vector.time);
        attiq_clear_flags(&estimator);
        (void)attiq_get_rate(&estimator);
        (void)attiq_get_rate_sigma(&estimator);
        (void)attiq_get_bias_sigma(&estimator);
        (void)attiq_get_covariance(&estimator, &covariance);
        (void)attiq_get_gyro_refusals(&estimator);
        (void)attiq_get_vector_report(&estimator, sensor, &report);
        (void)attiq_get_tracker_report(&estimator, sensor, &report);
        attiq_get_gyro_health(&estimator, &health);
        (void)attiq_get_vector_health(&estimator, sensor, &health);
        (void)attiq_get_tracker_health(&estimator, sensor, &health);
        attiq_get_gyro_calibration(&estimator, &calibration);
        (void)attiq_get_vector_calibration(&estimator, sensor, &calibration);
        (void)attiq_get_tracker_calibration(&estimator, sensor, &calibration);
        (void)attiq_add_wheels(&estimator, vector.time, vector.measured);
        (void)attiq_add_dipole(&estimator, vector.time, vector.measured);
        (void)attiq_add_position(&estimator, vector.time, vector.reference);
        (void)attiq_get_body(&estimator, &body);
        (void)attiq_get_wheel_health(&estimator, &health);
        break;
    }
}

/* Applies `action` to each bool of the state. */
#define EACH_BOOL(action)                                                                          \
    action(estimator.monitor.clock.started);                                                       \
    action(estimator.monitor.clock.is_restored);                                                   \
    action(estimator.monitor.modes.is_fixed);                                                      \
    action(estimator.monitor.modes.was_trusted);                                                   \
    action(estimator.monitor.modes.is_newly_lost);                                                 \
    for (int i = 0; i < ATTIQ_SENSORS; i++) {                                                      \
        action(estimator.monitor.repetition[i].frozen);                                            \
        action(estimator.monitor.repetition[i].has_sigmas);                                        \
        action(estimator.monitor.repetition[i].has_moved);                                         \
        action(estimator.monitor.sensor[i].evidence.has_returned);                                 \
        action(estimator.monitor.sensor[i].standing.is_dropped);                                   \
    }
#define ANY_BOOL(member) ((member) = Frama_C_interval(0, 1))
#define READ_BOOL(member) (read = (member))

/* Sound means only this much. Every other member may hold any bits. */
static void any_sound_state(uint32_t kind)
{
    ANY(estimator);
    estimator.settings = &settings;
    estimator.kind = kind;
    estimator.carrier = (kind == ATTIQ_FILTER_QKF) ? estimator.carrier : BY_GYRO;
    estimator.filter.qkf.states = ATTIQ_STATES;
    EACH_BOOL(ANY_BOOL)
}

/* Eva raises an alarm on reading a bool that is neither false nor true. */
static void require_sound_state(uint32_t kind)
{
    /*@ assert estimator.settings == &settings; */
    /*@ assert estimator.kind == kind; */
    /*@ assert kind == ATTIQ_FILTER_QKF || estimator.carrier == BY_GYRO; */
    volatile bool read;
    EACH_BOOL(READ_BOOL)
}

static void analyse_estimator(uint32_t kind)
{
    any_settings(kind);
    if (attiq_start(&estimator, &settings) == ATTIQ_OK) {
        require_sound_state(kind);
    }
    any_sound_state(kind);
    any_call();
    require_sound_state(kind);
}

static void analyse_bare_calls(void)
{
    struct {
        attiq_qkf qkf;
        attiq_hqf hqf;
        attiq_prior prior;
        attiq_gyro_noise noise;
        attiq_gain gain;
        attiq_pair pairs[3];
        attiq_real reals[3];
        attiq_vec3 v;
        attiq_quat q;
        attiq_time time;
    } any;
    ANY(any);
    any.qkf.states = ATTIQ_STATES;
    (void)attiq_propagate(&any.qkf.mean.attitude, any.v);
    (void)attiq_qkf_start(&any.qkf, &any.prior);
    (void)attiq_qkf_propagate(&any.qkf, any.v, any.reals[0], &any.noise);
    (void)attiq_qkf_update(&any.qkf, any.v, any.pairs[0].body, any.reals[0]);
    (void)attiq_qkf_update_attitude(&any.qkf, any.q, any.v);
    (void)attiq_hqf_start(&any.hqf, &any.prior);
    (void)attiq_hqf_propagate(&any.hqf, any.v, any.reals[0], any.reals[1]);
    (void)attiq_hqf_update(&any.hqf, any.v, any.pairs[0].body, any.reals[0], any.gain);
    (void)attiq_two_vector(&any.pairs[0], &any.pairs[1], &any.q);
    (void)attiq_q_method(any.pairs, any.reals, 3U, &any.q);
    (void)attiq_quat_error(any.q, attiq_quat_from_rotvec(attiq_quat_rotate(any.q, any.v)));
    (void)attiq_earth_attitude(any.time);
    (void)attiq_self_test();
}

static void analyse_records(uint32_t kind)
{
    static uint8_t bytes[ATTIQ_CHECKPOINT_CAPACITY];
    size_t length;
    any_sound_state(kind);
    (void)attiq_digest(&estimator);
    (void)attiq_save(&estimator, bytes, sizeof(bytes), &length);
    ANY(bytes);
    (void)attiq_restore(&estimator, bytes, length);
    attiq_default_settings(&settings);
    (void)attiq_save_settings(&settings, bytes, sizeof(bytes), &length);
    ANY(bytes);
    (void)attiq_load_settings(&settings, bytes, length);
}

int main(void)
{
    analyse_estimator(ATTIQ_FILTER_QKF);
    analyse_estimator(ATTIQ_FILTER_HQF);
    analyse_bare_calls();
    analyse_records(ATTIQ_FILTER_QKF);
    return 0;
}
