/* A 6U CubeSat that finds its attitude, stops its tumble and points at nadir, ten times a second.
 * docs/integration.md walks through it. Keep the second half, and put your drivers in the first. */
#include <stdio.h>

#include "attiq/attiq.h"

#define SECOND INT64_C(1000000000)
#define TICK (SECOND / 10)
#define BOOT_UTC (1772323200 * SECOND) /* 2026-03-01, when the clock read zero */

static attiq_vec3 scaled(attiq_vec3 v, attiq_real k)
{
    return (attiq_vec3){k * v.x, k * v.y, k * v.z};
}

static attiq_vec3 sum(attiq_vec3 a, attiq_vec3 b)
{
    return (attiq_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static attiq_vec3 cross(attiq_vec3 a, attiq_vec3 b)
{
    return (attiq_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* ---- A stand-in for the spacecraft, and what befalls it. ---- */

#define RECEIVER_ON (30 * SECOND)
#define RECEIVER_OFF (270 * SECOND)
#define RESET (333 * SECOND)
#define GYRO_DIES (450 * SECOND)
#define END (600 * SECOND)

static const attiq_elements true_elements = {BOOT_UTC, 1510000000U, 0.001F, 1.7F,
                                             0.5F,     1.0F,        0.3F,   1e-4F};

static attiq_orbit true_orbit;
static attiq_orbit_estimate true_place;
static attiq_attitude body = {{0.5F, -0.5F, 0.1F, 0.7F}, {0, 0, 0, 0}};
static attiq_vec3 momentum = {0.002F, -0.003F, 0.001F}; /* of body and wheels, in GCRF */
static attiq_vec3 true_field;                           /* µT in body axes */
static attiq_vec3 mean_rate, wheels, wheel_torque, dipole;

static attiq_real draw(void)
{
    static uint32_t state = 1U;
    state = state * 1664525U + 1013904223U;
    return (attiq_real)(state >> 8U) / 4843165 - 1.7320508F; /* with a sigma of 1 */
}

static attiq_vec3 noisy(attiq_vec3 v, attiq_real sigma)
{
    const attiq_real x = draw();
    const attiq_real y = draw();
    return sum(v, scaled((attiq_vec3){x, y, draw()}, sigma));
}

static attiq_vec3 in_body(attiq_vec3 v)
{
    return attiq_quat_rotate(attiq_quat_inverse(body.quaternion), v);
}

static void fly_a_tick(void)
{
    const attiq_real step = 0.005F;
    const attiq_vec3 magnetic = cross(dipole, scaled(true_field, 1e-6F));
    mean_rate = (attiq_vec3){0, 0, 0};
    for (int i = 0; i < 20; i++) {
        const attiq_vec3 midway = sum(wheels, scaled(wheel_torque, -step / 2));
        const attiq_vec3 own = sum(in_body(momentum), scaled(midway, -1));
        const attiq_vec3 rate = {own.x / 0.09F, own.y / 0.125F, own.z / 0.055F};
        (void)attiq_propagate(&body, scaled(rate, step));
        wheels = sum(wheels, scaled(wheel_torque, -step));
        mean_rate = sum(mean_rate, scaled(rate, 0.05F));
    }
    momentum = sum(momentum, attiq_quat_rotate(body.quaternion, scaled(magnetic, 0.1F)));
}

static attiq_time wait_for_tick(void)
{
    static attiq_time clock;
    attiq_magnetic_field field;
    if (clock == 0) {
        attiq_orbit_start(&true_orbit);
        (void)attiq_orbit_set_elements(&true_orbit, &true_elements);
    }
    fly_a_tick();
    clock += TICK;
    (void)attiq_orbit_locate(&true_orbit, BOOT_UTC + clock, &true_place);
    (void)attiq_find_magnetic_field(BOOT_UTC + clock, true_place.position, &field);
    true_field = in_body(field.vector);
    return clock;
}

/* They are a few days old, and so 7 km behind. */
static attiq_elements elements_from_the_ground(void)
{
    attiq_elements elements = true_elements;
    elements.mean_anomaly -= 0.001F;
    return elements;
}

static bool read_receiver(attiq_time now, attiq_fix *fix)
{
    const attiq_quat to_earth = attiq_quat_inverse(attiq_earth_attitude(BOOT_UTC + now));
    *fix = (attiq_fix){.utc = BOOT_UTC + now,
                       .position = noisy(attiq_quat_rotate(to_earth, true_place.position), 10),
                       .is_earth_fixed = true};
    return now >= RECEIVER_ON && now < RECEIVER_OFF;
}

static bool read_gyro(attiq_time now, attiq_vec3 *rate)
{
    *rate = noisy(sum(mean_rate, (attiq_vec3){0.001F, -0.0005F, 0.002F}), 9e-5F);
    return now < GYRO_DIES;
}

static attiq_vec3 read_wheels(void)
{
    return noisy(wheels, 1e-6F);
}

static attiq_vec3 read_magnetometer(void)
{
    return noisy(true_field, 0.15F);
}

static bool read_sun_sensor(attiq_time now, attiq_vec3 *direction)
{
    attiq_sunlight sun;
    (void)attiq_find_sunlight(BOOT_UTC + now, true_place.position, &sun);
    *direction = noisy(in_body(sun.direction), 0.005F);
    return sun.fraction > 0.5F;
}

/* It loses its stars above 1°/s. */
static bool read_tracker(attiq_quat *attitude)
{
    const attiq_vec3 w = mean_rate;
    const attiq_vec3 error = noisy((attiq_vec3){0, 0, 0}, 1e-4F);
    *attitude = attiq_quat_product(body.quaternion, attiq_quat_from_rotvec(error));
    return w.x * w.x + w.y * w.y + w.z * w.z < 3e-4F;
}

static attiq_real limited(attiq_real value, attiq_real most)
{
    return value > most ? most : (value < -most ? -most : value);
}

static attiq_vec3 clipped(attiq_vec3 v, attiq_real most)
{
    return (attiq_vec3){limited(v.x, most), limited(v.y, most), limited(v.z, most)};
}

/* N m on the body. */
static void command_wheels(attiq_vec3 torque)
{
    wheel_torque = clipped(torque, 5e-4F);
}

/* A m². Returns what they can give of it. */
static attiq_vec3 command_torquers(attiq_vec3 wanted)
{
    dipole = clipped(wanted, 0.2F);
    return dipole;
}

static void print_degrees(const char *name, attiq_vec3 v)
{
    const attiq_vec3 d = scaled(v, 57.29578F);
    printf("  %s %7.3f %7.3f %7.3f", name, (double)d.x, (double)d.y, (double)d.z);
}

static void send_telemetry(attiq_time now, const attiq_pointing *pointing, attiq_vec3 error,
                           const attiq_orbit_estimate *place, const attiq_sun_in_body *sun)
{
    const attiq_quat q = body.quaternion;
    const bool has_gyro = (pointing->flags & (ATTIQ_FLAG_DYNAMICS | ATTIQ_FLAG_NO_MODEL)) == 0U;
    printf("%3d s  %s, by %s; position from %s, within %.1f km; %s\n", (int)(now / SECOND),
           pointing->is_trusted ? "trusted" : "not trusted", has_gyro ? "gyro" : "model",
           place->source == ATTIQ_FROM_FIXES ? "fixes" : "elements", (double)place->sigma / 1e3,
           sun->is_eclipsed ? "eclipsed" : "sunlit");
    print_degrees("     degrees off nadir", error);
    print_degrees("sigma", pointing->sigma);
    printf("\n       true attitude %.6f %.6f %.6f %.6f\n", (double)q.x, (double)q.y, (double)q.z,
           (double)q.w);
}

/* ---- The flight software. ---- */

enum {
    MAGNETOMETER,
    SUN_SENSOR
};

enum {
    STAR_TRACKER
};

#define STIFFNESS 8e-4F /* N m / rad */
#define DAMPING 0.016F  /* N m s / rad */
#define UNLOADING 0.5F  /* A m² / (N m s µT) */

static const attiq_quat nadir = {0, 0, 0, 1}; /* the target, in the orbit frame */

static attiq_settings settings; /* the estimator keeps reading it */
static attiq_estimator estimator;
static attiq_orbit orbit;

/* In memory that outlives a reset. */
static struct {
    uint8_t estimator[ATTIQ_CHECKPOINT_CAPACITY];
    uint8_t orbit[ATTIQ_ORBIT_CAPACITY];
    size_t estimator_length, orbit_length;
} kept;

static void fill_settings(void)
{
    attiq_default_settings(&settings);
    settings.utc_offset = BOOT_UTC;
    settings.gyro.noise.angle_random_walk = (attiq_vec3){2.9e-5F, 2.9e-5F, 2.9e-5F};
    settings.gyro.max_acceleration = 0.01F; /* the wheels' torque over the least inertia */
    settings.vector[MAGNETOMETER].role = ATTIQ_ROLE_FIELD;
    settings.vector[MAGNETOMETER].sigma = 0.01F;
    settings.vector[SUN_SENSOR].role = ATTIQ_ROLE_SUN;
    settings.vector[SUN_SENSOR].sigma = 0.005F;
    settings.tracker[STAR_TRACKER].sigma = (attiq_vec3){1e-4F, 1e-4F, 1e-4F};
    settings.body.inertia = (attiq_mat3){{0.09F, 0, 0}, {0, 0.125F, 0}, {0, 0, 0.055F}};
    settings.body.inertia_sigma = 0.02F;
    settings.body.dipole_sigma = 0.01F;
    settings.body.torque_noise = 1e-6F;
    settings.body.has_wheels = true;
}

/* With no checkpoint, or a damaged one, each starts afresh. */
static bool boot(void)
{
    fill_settings();
    if (attiq_self_test() != 0U || attiq_start(&estimator, &settings) != ATTIQ_OK) {
        return false;
    }
    attiq_orbit_start(&orbit);
    (void)attiq_restore(&estimator, kept.estimator, kept.estimator_length);
    (void)attiq_orbit_restore(&orbit, kept.orbit, kept.orbit_length);
    return true;
}

static void save_checkpoint(void)
{
    (void)attiq_save(&estimator, kept.estimator, sizeof kept.estimator, &kept.estimator_length);
    (void)attiq_orbit_save(&orbit, kept.orbit, sizeof kept.orbit, &kept.orbit_length);
}

static void add_slow_samples(attiq_time now)
{
    attiq_fix fix;
    attiq_tracker_sample stars = {.time = now};
    attiq_vector_sample sun = {.time = now};
    const attiq_vector_sample field = {.time = now, .measured = read_magnetometer()};
    if (read_receiver(now, &fix)) {
        (void)attiq_add_fix(&estimator, &orbit, &fix);
    }
    if (read_tracker(&stars.measured)) {
        (void)attiq_add_tracker(&estimator, STAR_TRACKER, &stars);
    }
    (void)attiq_add_vector_in_orbit(&estimator, &orbit, MAGNETOMETER, &field, 0);
    if (read_sun_sensor(now, &sun.measured)) {
        (void)attiq_add_vector_in_orbit(&estimator, &orbit, SUN_SENSOR, &sun, 0);
    }
    (void)attiq_add_position_in_orbit(&estimator, &orbit, now);
}

/* In the order for samples that share a stamp. A refused one is flagged, so a status may be
 * ignored. */
static void add_samples(attiq_time now, attiq_vec3 stored)
{
    attiq_vec3 rate;
    (void)attiq_add_wheels(&estimator, now, stored);
    if (read_gyro(now, &rate)) {
        (void)attiq_add_gyro(&estimator, now, rate);
    }
    if (now % SECOND == 0) {
        add_slow_samples(now);
    }
    (void)attiq_add_time(&estimator, now);
}

/* The rate is good long before the attitude is, so until then the wheels only stop the tumble. */
static void steer(const attiq_pointing *pointing)
{
    attiq_vec3 torque = scaled(pointing->rate, -DAMPING);
    if (pointing->is_trusted) {
        torque = sum(torque, scaled(attiq_quat_error(pointing->quaternion, nadir), -STIFFNESS));
    }
    command_wheels(torque);
}

/* The torquers rest for the second half of each second, so that the magnetometer reads true. */
static void unload_wheels(attiq_time now, const attiq_orbit_estimate *place, attiq_vec3 stored)
{
    attiq_field_in_body field;
    attiq_vec3 wanted = {0, 0, 0};
    if (now % SECOND == 0) {
        (void)attiq_predict_field(&estimator, now, place, &field);
        wanted = scaled(cross(stored, field.vector), field.sigma < 0.1F ? UNLOADING : 0);
    }
    (void)attiq_add_dipole(&estimator, now, command_torquers(wanted));
}

/* The torque will hold for a tick, so it is worked out for the middle of that. */
static void control(attiq_time now, attiq_vec3 stored)
{
    const attiq_time instant = now + TICK / 2;
    attiq_orbit_estimate place = {0}; /* stays so if the orbit has none */
    attiq_pointing pointing;
    (void)attiq_orbit_locate(&orbit, BOOT_UTC + instant, &place);
    (void)attiq_predict_in_orbit_frame(&estimator, instant, &place, &pointing);
    steer(&pointing);
    if (now % (SECOND / 2) == 0) {
        unload_wheels(now, &place, stored);
    }
    if (now == SECOND || now % (60 * SECOND) == 0) {
        attiq_sun_in_body sun;
        (void)attiq_predict_sun(&estimator, instant, &place, &sun);
        send_telemetry(now, &pointing, attiq_quat_error(pointing.quaternion, nadir), &place, &sun);
        attiq_clear_flags(&estimator);
    }
}

int main(void)
{
    const attiq_elements elements = elements_from_the_ground();
    if (!boot() || attiq_orbit_set_elements(&orbit, &elements) != ATTIQ_OK) {
        return 1;
    }
    for (attiq_time now = wait_for_tick(); now <= END; now = wait_for_tick()) {
        if (now == RESET && !boot()) {
            return 1;
        }
        const attiq_vec3 stored = read_wheels();
        add_samples(now, stored);
        control(now, stored);
        if (now % (10 * SECOND) == 0) {
            save_checkpoint();
        }
    }
    return 0;
}
