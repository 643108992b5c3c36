/* Every flight call, with each real of its input replaced in turn by one that a corrupt sample
 * could hold, on an x86-64 FPU that traps on a subnormal operand as the LEON3's does.
 *
 * With the argument `flushing`, tiny results become zero, and inputs whose
 * squares are tiny are tried too, and so are flights with a body or with no gyro. With `control`,
 * this program itself adds a subnormal. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "arbitrary.h"
#include "flight.h"

#define MASKED 0x1F80U
#define SUBNORMAL_OPERAND 0x100U
#define FLUSH_RESULTS 0x8000U
#define SMALLEST ((ATTIQ_PRECISION == 32) ? FLT_MIN : DBL_MIN)

static attiq_real odd[8];
static size_t odd_count;
static unsigned long calls;

static size_t reals_in(size_t bytes)
{
    return bytes / sizeof(attiq_real);
}

/* Makes `call` with each odd value in each real of `input`, and with it in all of them. */
#define WITH_ODD(input, call)                                                                      \
    for (size_t trial = 0U; trial < (odd_count * (reals_in(sizeof(input)) + 1U)); trial++) {       \
        uint8_t sound[sizeof(input)];                                                              \
        memcpy(sound, &(input), sizeof(input));                                                    \
        spoil(&(input), reals_in(sizeof(input)), trial);                                           \
        (void)(call);                                                                              \
        memcpy(&(input), sound, sizeof(input));                                                    \
        calls++;                                                                                   \
    }

static void spoil(void *reals, size_t count, size_t trial)
{
    for (size_t i = 0U; i < count; i++) {
        if (((trial / odd_count) == i) || ((trial / odd_count) == count)) {
            memcpy((attiq_real *)reals + i, &odd[trial % odd_count], sizeof(*odd));
        }
    }
}

static attiq_settings settings;
static attiq_estimator healthy;
static attiq_estimator scratch;
static bool has_gyro;

static attiq_estimator *fresh(void)
{
    scratch = healthy;
    return &scratch;
}

static attiq_status try_settings(void)
{
    uint8_t blob[ATTIQ_BLOB_CAPACITY];
    size_t length;
    (void)attiq_count_states(&settings);
    (void)attiq_save_settings(&settings, blob, sizeof(blob), &length);
    (void)attiq_configure(fresh(), &settings);
    return attiq_start(&scratch, &settings);
}

/* Whatever is let in must also be safe to compute with. The filter's own products may underflow,
 * even from sound samples, so results are flushed. */
static flight fly_on(attiq_estimator *estimator, flight truth, uint32_t steps)
{
    const unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | FLUSH_RESULTS);
    for (uint32_t step = 0U; step < steps; step++) {
        const attiq_vec3 rate = fly(&truth, &settings.gyro);
        (void)attiq_add_wheels(estimator, truth.time, sense_wheels(&truth, &settings.body.inertia));
        (void)(has_gyro ? attiq_add_gyro(estimator, truth.time, rate)
                        : attiq_add_time(estimator, truth.time));
        for (uint32_t vector = 0U; vector < 3U; vector++) {
            const attiq_vector_sample sample = sense_vector(&truth, &settings, vector);
            (void)attiq_add_vector(estimator, vector, &sample);
        }
    }
    __builtin_ia32_ldmxcsr(mode);
    return truth;
}

static void try_stored(const flight *truth)
{
    static uint8_t sound[ATTIQ_CHECKPOINT_CAPACITY];
    static uint8_t record[ATTIQ_CHECKPOINT_CAPACITY];
    static attiq_settings loaded;
    for (uint32_t is_blob = 0U; is_blob < 2U; is_blob++) {
        size_t length;
        CHECK((is_blob ? attiq_save_settings(&settings, sound, sizeof(sound), &length)
                       : attiq_save(&healthy, sound, sizeof(sound), &length)) == ATTIQ_OK);
        for (size_t at = 12U; (at + sizeof(*odd) + 4U) <= length; at++) {
            memcpy(record, sound, length);
            memcpy(&record[at], &odd[at % 2U], sizeof(*odd));
            reseal(record, length);
            /* Where the bytes straddle two reals they make tiny normal ones, so flush results. */
            const unsigned mode = __builtin_ia32_stmxcsr();
            __builtin_ia32_ldmxcsr(mode | FLUSH_RESULTS);
            if (is_blob ? ((attiq_load_settings(&loaded, record, length) == ATTIQ_OK) &&
                           (attiq_configure(fresh(), &loaded) == ATTIQ_OK))
                        : (attiq_restore(fresh(), record, length) == ATTIQ_OK)) {
                (void)fly_on(&scratch, *truth, 2U);
            }
            __builtin_ia32_ldmxcsr(mode);
            calls++;
        }
    }
}

typedef attiq_status body_input(attiq_estimator *estimator, attiq_time time, attiq_vec3 input);

/* Such an input is only stored, and takes effect in the steps that follow. */
static attiq_status try_body_input(body_input *add, const flight *truth, const attiq_vec3 *input)
{
    attiq_body_report report;
    attiq_estimate estimate;
    (void)add(fresh(), truth->time + 1, *input);
    const attiq_time end = fly_on(&scratch, *truth, 2U).time;
    (void)attiq_get_rate_sigma(&scratch);
    (void)attiq_predict_estimate(&scratch, end + SECOND, &estimate);
    return attiq_get_body(&scratch, &report);
}

static void try_body(const flight *truth)
{
    attiq_vec3 momentum = sense_wheels(truth, &settings.body.inertia);
    attiq_vec3 dipole = random_vector(0.1);
    attiq_vec3 position = position_of(truth);
    WITH_ODD(momentum, try_body_input(attiq_add_wheels, truth, &momentum));
    WITH_ODD(dipole, try_body_input(attiq_add_dipole, truth, &dipole));
    WITH_ODD(position, try_body_input(attiq_add_position, truth, &position));
    WITH_ODD(settings.body.inertia, try_settings());
    WITH_ODD(settings.body.dipole, try_settings());
    WITH_ODD(settings.body.inertia_sigma, try_settings());
    WITH_ODD(settings.body.dipole_sigma, try_settings());
    WITH_ODD(settings.body.torque_noise, try_settings());
}

static void try_pointing(attiq_time time)
{
    attiq_orbit_estimate place = {{R(5e6), R(3e6), R(4e6)}, {-4500, 2000, 5000}, 100, 0U};
    attiq_pointing pointing;
    attiq_sun_in_body sun;
    attiq_field_in_body field;
    WITH_ODD(place.position, attiq_predict_in_orbit_frame(&healthy, time, &place, &pointing));
    WITH_ODD(place.velocity, attiq_predict_in_orbit_frame(&healthy, time, &place, &pointing));
    WITH_ODD(place.sigma, attiq_predict_in_orbit_frame(&healthy, time, &place, &pointing));
    WITH_ODD(place.position, attiq_predict_sun(&healthy, time, &place, &sun));
    WITH_ODD(place.position, attiq_predict_field(&healthy, time, &place, &field));
}

enum {
    LEARNS = 1,
    INCREMENTS = 2,
    BODY = 4,
    NO_GYRO = 8
};

static void try_estimator(uint32_t kind, uint32_t choices)
{
    has_gyro = (choices & NO_GYRO) == 0U;
    attiq_default_settings(&settings);
    settings.filter.kind = kind;
    settings.gyro.increments = (choices & INCREMENTS) != 0U;
    settings.utc_offset = MARCH_2026;
    settings.vector[1].role = ATTIQ_ROLE_FIELD;
    settings.vector[2].role = ATTIQ_ROLE_SUN;
    if ((choices & BODY) != 0U) {
        settings.body =
            (attiq_body_settings){typical_inertia(1), {0, 0, 0}, R(0.02), R(0.01), R(1e-7), true};
    }
    if ((choices & LEARNS) != 0U) {
        settings.gyro.matrix_sigma = R(0.01);
        settings.vector[0].mounting_sigma = R(0.01);
        settings.vector[1].offset_sigma = R(5);
        settings.vector[1].noise = R(0.3);
    }
    CHECK(attiq_start(&healthy, &settings) == ATTIQ_OK);
    flight truth = fly_on(&healthy, random_flight(), 300U);
    const attiq_vec3 latest = fly(&truth, &settings.gyro);
    CHECK(!has_gyro || (attiq_add_gyro(&healthy, truth.time, latest) == ATTIQ_OK));
    for (uint32_t vector = 0U; vector < 3U; vector++) {
        attiq_vector_sample sample = sense_vector(&truth, &settings, vector);
        WITH_ODD(sample.measured, attiq_add_vector(fresh(), vector, &sample));
        WITH_ODD(sample.reference, attiq_add_vector(fresh(), vector, &sample));
    }
    attiq_tracker_sample stars = sense_tracker(&truth, &settings.tracker[0]);
    WITH_ODD(stars.measured, attiq_add_tracker(fresh(), 0U, &stars));
    try_stored(&truth);
    try_body(&truth);
    try_pointing(truth.time + (SECOND / 20));
    attiq_vec3 rate = fly(&truth, &settings.gyro);
    WITH_ODD(rate, attiq_add_gyro(fresh(), truth.time, rate));
    WITH_ODD(settings.initial, try_settings());
    WITH_ODD(settings.gyro.noise, try_settings());
    WITH_ODD(settings.gyro.calibration, try_settings());
    WITH_ODD(settings.gyro.matrix_sigma, try_settings());
    WITH_ODD(settings.vector[1].calibration, try_settings());
    WITH_ODD(settings.vector[1].offset_sigma, try_settings());
    WITH_ODD(settings.tracker[0].mounting, try_settings());
    WITH_ODD(settings.filter.gain.fixed, try_settings());
}

static attiq_status try_scan(const attiq_scan *scan)
{
    const unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | FLUSH_RESULTS);
    const attiq_status status = attiq_add_photodiodes(fresh(), scan);
    __builtin_ia32_ldmxcsr(mode);
    return status;
}

static void try_photodiodes(void)
{
    has_gyro = true;
    attiq_default_settings(&settings);
    settings.utc_offset = MARCH_2026;
    fit_photodiodes(&settings, 6U);
    CHECK(attiq_start(&healthy, &settings) == ATTIQ_OK);
    const flight truth = fly_on(&healthy, random_flight(), 100U);
    attiq_scan scan = sense_light(&truth, &settings);
    CHECK(try_scan(&scan) == ATTIQ_OK);
    WITH_ODD(scan.position, try_scan(&scan));
    WITH_ODD(scan.reading, try_scan(&scan));
    WITH_ODD(scan.sigma, try_scan(&scan));
    WITH_ODD(settings.photodiodes.each[0], try_settings());
    WITH_ODD(settings.photodiodes.albedo_sigma, try_settings());
}

static attiq_qkf *restarted(attiq_qkf *filter, const attiq_prior *prior)
{
    CHECK(attiq_qkf_start(filter, prior) == ATTIQ_OK);
    return filter;
}

static void try_bare_filters(void)
{
    struct {
        attiq_vec3 rate, body, reference, sigmas;
        attiq_quat measured;
        attiq_real duration, sigma, walk, fixed;
        attiq_gyro_noise noise;
    } in = {random_vector(0.1),
            random_vector(1),
            random_vector(1),
            vector_of(0.01, 0.01, 0.01),
            random_attitude(),
            R(0.1),
            R(0.01),
            R(1e-4),
            R(0.1),
            settings.gyro.noise};
    attiq_prior prior = {random_attitude(), R(0.1), random_vector(0.01), vector_of(0.1, 0.1, 0.1)};
    attiq_qkf qkf;
    attiq_hqf hqf;
    WITH_ODD(prior, attiq_qkf_start(&qkf, &prior));
    WITH_ODD(prior, attiq_hqf_start(&hqf, &prior));
    CHECK(attiq_hqf_start(&hqf, &prior) == ATTIQ_OK);
    WITH_ODD(in, attiq_qkf_propagate(restarted(&qkf, &prior), in.rate, in.duration, &in.noise));
    WITH_ODD(in, attiq_qkf_update(restarted(&qkf, &prior), in.body, in.reference, in.sigma));
    WITH_ODD(in, attiq_qkf_update_attitude(restarted(&qkf, &prior), in.measured, in.sigmas));
    WITH_ODD(in, attiq_hqf_propagate(&hqf, in.rate, in.duration, in.walk));
    WITH_ODD(in, attiq_hqf_update(&hqf, in.body, in.reference, in.sigma,
                                  (attiq_gain){ATTIQ_GAIN_FIXED, in.fixed}));
}

static void try_the_rest(void)
{
    attiq_attitude attitude = {random_attitude(), {0, 0, 0, 0}};
    attiq_vec3 angle = random_vector(0.1);
    attiq_vec3 position = vector_of(5e6, 5e6, 5e6);
    attiq_pair pairs[3];
    attiq_real weights[3] = {1, 1, 1};
    attiq_quat solved;
    attiq_magnetic_field field;
    attiq_sunlight light;
    for (uint32_t i = 0U; i < 3U; i++) {
        pairs[i] = (attiq_pair){random_vector(1), random_vector(1)};
    }
    WITH_ODD(attitude, attiq_propagate(&attitude, angle));
    WITH_ODD(angle, attiq_propagate(&attitude, angle));
    WITH_ODD(position, attiq_find_magnetic_field(MARCH_2026, position, &field));
    WITH_ODD(position, attiq_find_sunlight(MARCH_2026, position, &light));
    WITH_ODD(pairs, attiq_two_vector(&pairs[0], &pairs[1], &solved));
    WITH_ODD(pairs, attiq_q_method(pairs, weights, 3U, &solved));
    WITH_ODD(weights, attiq_q_method(pairs, weights, 3U, &solved));
    CHECK(attiq_self_test() == 0U);
}

static void try_quaternions(void)
{
    attiq_quat q = random_attitude();
    attiq_quat other = random_attitude();
    attiq_vec3 v = random_vector(1);
    attiq_mat3 matrix = attiq_quat_to_matrix(q);
    WITH_ODD(q, attiq_quat_product(q, q));
    WITH_ODD(q, attiq_quat_error(q, other));
    WITH_ODD(q, attiq_quat_error(other, q));
    WITH_ODD(q, attiq_quat_to_matrix(q));
    WITH_ODD(q, attiq_quat_rotate(q, v));
    WITH_ODD(v, attiq_quat_rotate(q, v));
    WITH_ODD(v, attiq_quat_from_rotvec(v));
    WITH_ODD(matrix, attiq_quat_from_matrix(&matrix, &other));
}

/* What is let in is then used, with results flushed as in fly_on. */
static attiq_status try_orbit_input(const attiq_elements *elements, const attiq_fix *fix)
{
    attiq_orbit orbit;
    attiq_orbit_estimate found;
    const unsigned mode = __builtin_ia32_stmxcsr();
    attiq_orbit_start(&orbit);
    (void)attiq_orbit_add_fix(&orbit, fix);
    (void)attiq_orbit_set_elements(&orbit, elements);
    __builtin_ia32_ldmxcsr(mode | FLUSH_RESULTS);
    const attiq_status status = attiq_orbit_locate(&orbit, fix->utc + (9000 * SECOND), &found);
    __builtin_ia32_ldmxcsr(mode);
    return status;
}

static void try_orbit(void)
{
    attiq_elements elements = {MARCH_2026, 1520000000U, R(0.001), 1, 1, 2, 3, R(1e-4)};
    attiq_fix fix = {MARCH_2026, {R(5e6), R(3e6), R(4e6)}, {-4500, 2000, 5000}, 10, true, true};
    WITH_ODD(fix.position, try_orbit_input(&elements, &fix));
    WITH_ODD(fix.velocity, try_orbit_input(&elements, &fix));
    WITH_ODD(fix.sigma, try_orbit_input(&elements, &fix));
    WITH_ODD(elements.eccentricity, try_orbit_input(&elements, &fix));
    WITH_ODD(elements.inclination, try_orbit_input(&elements, &fix));
    WITH_ODD(elements.node, try_orbit_input(&elements, &fix));
    WITH_ODD(elements.perigee, try_orbit_input(&elements, &fix));
    WITH_ODD(elements.mean_anomaly, try_orbit_input(&elements, &fix));
    WITH_ODD(elements.drag, try_orbit_input(&elements, &fix));
}

int main(int argc, char **argv)
{
    const char *const choice = (argc > 1) ? argv[1] : "";
    const bool flushes = strcmp(choice, "flushing") == 0;
    const attiq_real values[8] = {
        R(SMALLEST / 3), R(-SMALLEST / 1e6), R(INFINITY),           R(-INFINITY),
        R(NAN),          R(SMALLEST),        R(sqrt(SMALLEST) / 8), R(-1e-15)};
    memcpy(odd, values, sizeof(odd));
    odd_count = flushes ? 8U : 5U;
    seed_random(1U);
    __builtin_ia32_ldmxcsr((MASKED & ~SUBNORMAL_OPERAND) | (flushes ? FLUSH_RESULTS : 0U));
    if (strcmp(choice, "control") == 0) {
        const volatile attiq_real operand = odd[0];
        return (operand + R(1)) > R(2);
    }
    try_estimator(ATTIQ_FILTER_QKF, 0U);
    try_estimator(ATTIQ_FILTER_QKF, LEARNS | INCREMENTS);
    try_estimator(ATTIQ_FILTER_HQF, 0U);
    if (flushes) {
        try_estimator(ATTIQ_FILTER_QKF, NO_GYRO);
        try_estimator(ATTIQ_FILTER_QKF, BODY);
        try_estimator(ATTIQ_FILTER_QKF, BODY | NO_GYRO);
    }
    try_photodiodes();
    try_bare_filters();
    try_the_rest();
    try_quaternions();
    try_orbit();
    __builtin_ia32_ldmxcsr(MASKED);
    return printf("%lu\n", calls) < 0;
}
