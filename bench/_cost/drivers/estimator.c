/* The flight build's calls. The tape holds a settings blob, then calls in any order. */
#include "attiq/attiq.h"
#include "values.h"

static attiq_settings settings;
static attiq_estimator estimator;
static bool is_timed; /* the row has had a gyro sample that keeps the time */

/* Work while not tracking is counted apart, under the label '-'. */
static char if_tracking(char label)
{
    return (estimator.monitor.modes.mode == (uint32_t)ATTIQ_TRACKING) ? label : '-';
}

static void add_gyro(void)
{
    const attiq_time time = tape_time();
    const attiq_vec3 rate = tape_vec3();
    attiq_status status;
    COUNT(status = attiq_add_gyro(&estimator, time, rate));
    is_timed = status != ATTIQ_BAD_VALUE;
    emit_count((estimator.motion.pending.samples == 0U) ? 'P' : 'G');
}

static void add_vector(void)
{
    const uint32_t vector = tape_word();
    const char label = if_tracking((char)('a' + vector));
    attiq_vector_sample sample;
    sample.time = tape_time();
    sample.invalid = tape_word() != 0U;
    sample.measured = tape_vec3();
    sample.reference = tape_vec3();
    attiq_status status;
    COUNT(status = attiq_add_vector(&estimator, vector, &sample));
    emit_count((status == ATTIQ_OK) ? label : '!');
}

static void add_tracker(void)
{
    const uint32_t tracker = tape_word();
    const char label = if_tracking((char)('s' + tracker));
    attiq_tracker_sample sample;
    sample.time = tape_time();
    sample.invalid = tape_word() != 0U;
    sample.measured = tape_quat();
    attiq_status status;
    COUNT(status = attiq_add_tracker(&estimator, tracker, &sample));
    emit_count((status == ATTIQ_OK) ? label : '!');
}

static void add_scan(void)
{
    const char label = if_tracking('l');
    attiq_scan scan = {.time = tape_time()};
    scan.present = tape_word();
    scan.position = tape_vec3();
    for (uint32_t i = 0U; i < ATTIQ_PHOTODIODES; i++) {
        scan.reading[i] = (((scan.present >> i) & 1U) != 0U) ? tape_real() : 0;
    }
    attiq_status status;
    COUNT(status = attiq_add_photodiodes(&estimator, &scan));
    emit_count((status == ATTIQ_OK) ? label : '!');
}

static void add_to_body(attiq_status (*add)(attiq_estimator *, attiq_time, attiq_vec3))
{
    const attiq_time time = tape_time();
    (void)add(&estimator, time, tape_vec3());
}

/* Leaves the state as attiq_runner_step() does, and emits its digest. */
static void end_row(void)
{
    const attiq_gyro_state *const gyro = &estimator.motion.gyro;
    const attiq_time time = tape_time();
    const bool has_gyro = tape_word() != 0U;
    if (!is_timed) {
        (void)attiq_add_time(&estimator, time);
    }
    if (has_gyro || (gyro->period <= 0) || (gyro->silence > 0)) {
        attiq_clear_flags(&estimator);
    }
    is_timed = false;
    emit('D', attiq_digest(&estimator));
}

static void get_estimate(void)
{
    attiq_estimate estimate;
    COUNT(attiq_get_estimate(&estimator, &estimate));
    emit_count('E');
}

void play(void)
{
    static uint8_t blob[ATTIQ_BLOB_CAPACITY];
    const size_t length = tape_bytes(blob);
    emit('F', attiq_self_test());
    if ((attiq_load_settings(&settings, blob, length) != ATTIQ_OK) ||
        (attiq_start(&estimator, &settings) != ATTIQ_OK)) {
        return;
    }
    while (!tape_ended()) {
        switch (tape_word()) {
        case 'G':
            add_gyro();
            break;
        case 'V':
            add_vector();
            break;
        case 'T':
            add_tracker();
            break;
        case 'L':
            add_scan();
            break;
        case 'E':
            get_estimate();
            break;
        case 'W':
            add_to_body(attiq_add_wheels);
            break;
        case 'P':
            add_to_body(attiq_add_position);
            break;
        case 'M':
            add_to_body(attiq_add_dipole);
            break;
        default:
            end_row();
            break;
        }
    }
}
