/* A flight loop: a gyro and wheels at 10 Hz, with a magnetometer and a Sun sensor at 1 Hz.
 * docs/integration.md walks through it. Keep the second half, and put your drivers in the first. */
#include <stdio.h>

#include "attiq/attiq.h"

#define TICK 100000000               /* ns */
#define TICKS 3000                   /* five minutes */
#define GYRO_LIFE 2100               /* ticks */
#define BOOT_UTC 1772323200000000000 /* 2026-03-01, in Unix nanoseconds */

/* ---- A stand-in for the spacecraft: its wheels turn it, and its gyro has a bias and then dies.
 * ---- */

static attiq_attitude body = {{0.5F, -0.5F, 0.1F, 0.7F}, {0.0F, 0.0F, 0.0F, 0.0F}};
static attiq_attitude orbit = {{0.0F, 0.0F, 0.0F, 1.0F}, {0.0F, 0.0F, 0.0F, 0.0F}};

static attiq_vec3 rotate_back(attiq_quat q, attiq_vec3 v)
{
    const attiq_vec3 t = {2 * (q.z * v.y - q.y * v.z), 2 * (q.x * v.z - q.z * v.x),
                          2 * (q.y * v.x - q.x * v.y)};
    return (attiq_vec3){v.x + q.w * t.x + q.z * t.y - q.y * t.z,
                        v.y + q.w * t.y + q.x * t.z - q.z * t.x,
                        v.z + q.w * t.z + q.y * t.x - q.x * t.y};
}

static attiq_time wait_for_tick(void)
{
    static attiq_time clock;
    (void)attiq_propagate(&body, (attiq_vec3){0.001F, -0.002F, 0.003F});
    (void)attiq_propagate(&orbit, (attiq_vec3){0.0F, 0.00011F, 0.0F});
    return clock += TICK;
}

static bool read_gyro(attiq_time now, attiq_vec3 *rate)
{
    *rate = (attiq_vec3){0.011F, -0.0205F, 0.032F};
    return now / TICK <= GYRO_LIFE;
}

/* They hold the opposite of the body's momentum, so its rate is steady. */
static attiq_vec3 read_wheels(void)
{
    return (attiq_vec3){-0.0009F, 0.0025F, -0.00165F};
}

static attiq_vec3 read_position(void)
{
    return rotate_back(orbit.quaternion, (attiq_vec3){6.93e6F, 0.0F, 0.0F});
}

static attiq_vec3 read_magnetometer(attiq_time now)
{
    attiq_magnetic_field field;
    (void)attiq_find_magnetic_field(BOOT_UTC + now, read_position(), &field);
    return rotate_back(body.quaternion, field.vector);
}

static attiq_vec3 read_sun_sensor(attiq_time now)
{
    attiq_sunlight sun;
    (void)attiq_find_sunlight(BOOT_UTC + now, read_position(), &sun);
    return rotate_back(body.quaternion, sun.direction);
}

static bool torquers_are_on(attiq_time now)
{
    return now / TICK % 50 == 0;
}

static attiq_vec3 command_torquers(attiq_time now)
{
    return (attiq_vec3){torquers_are_on(now) ? 0.01F : 0.0F, 0.0F, 0.0F};
}

static void print_vector(const char *name, attiq_vec3 v)
{
    printf("  %s %.5f %.5f %.5f", name, (double)v.x, (double)v.y, (double)v.z);
}

static void point_with(const attiq_estimate *estimate, attiq_vec3 rate, attiq_vec3 rate_sigma,
                       const char *carrier)
{
    const attiq_quat q = estimate->quaternion;
    printf("attitude %.4f %.4f %.4f %.4f", (double)q.x, (double)q.y, (double)q.z, (double)q.w);
    print_vector("bias", estimate->bias);
    print_vector("rate", rate);
    print_vector("+-", rate_sigma);
    printf("  by %s\n", carrier);
}

/* ---- The flight software. ---- */

enum {
    MAGNETOMETER,
    SUN_SENSOR
};

static attiq_settings settings; /* the estimator keeps reading it */
static attiq_estimator estimator;

static bool start(void)
{
    attiq_default_settings(&settings);
    settings.utc_offset = BOOT_UTC;
    settings.gyro.noise.angle_random_walk = (attiq_vec3){2.9e-5F, 2.9e-5F, 2.9e-5F};
    settings.vector[MAGNETOMETER].role = ATTIQ_ROLE_FIELD;
    settings.vector[MAGNETOMETER].sigma = 0.0175F;
    settings.vector[SUN_SENSOR].role = ATTIQ_ROLE_SUN;
    settings.vector[SUN_SENSOR].sigma = 0.0087F;
    settings.body.inertia =
        (attiq_mat3){{0.09F, 0.0F, 0.0F}, {0.0F, 0.125F, 0.0F}, {0.0F, 0.0F, 0.055F}};
    settings.body.inertia_sigma = 0.02F;
    settings.body.dipole_sigma = 0.01F;
    settings.body.torque_noise = 1e-6F;
    settings.body.has_wheels = true;
    return attiq_self_test() == 0U && attiq_start(&estimator, &settings) == ATTIQ_OK;
}

static void add_directions(attiq_time now)
{
    const attiq_vec3 position = read_position();
    const attiq_vector_sample field = {now, read_magnetometer(now), position, torquers_are_on(now)};
    const attiq_vector_sample sun = {now, read_sun_sensor(now), position, false};
    (void)attiq_add_vector(&estimator, MAGNETOMETER, &field);
    (void)attiq_add_vector(&estimator, SUN_SENSOR, &sun);
}

/* In the order for samples that share a stamp. A refused one is flagged, so a status may be
 * ignored. */
static void add_samples(attiq_time now)
{
    attiq_vec3 rate;
    (void)attiq_add_wheels(&estimator, now, read_wheels());
    if (read_gyro(now, &rate)) {
        (void)attiq_add_gyro(&estimator, now, rate);
    }
    if (now / TICK % 10 == 0) {
        add_directions(now);
        (void)attiq_add_position(&estimator, now,
                                 read_position()); /* if the field's samples fail */
    }
    (void)attiq_add_dipole(&estimator, now, command_torquers(now));
    (void)attiq_add_time(&estimator, now);
}

static const char *carrier_of(uint32_t flags)
{
    if ((flags & ATTIQ_FLAG_DYNAMICS) != 0U) {
        return "dynamics";
    }
    return (flags & ATTIQ_FLAG_NO_MODEL) != 0U ? "no model" : "gyro";
}

/* The estimate is for `now` even while a gyro's sample is overdue. */
static void control(attiq_time now)
{
    attiq_estimate estimate;
    (void)attiq_predict_estimate(&estimator, now, &estimate);
    attiq_clear_flags(&estimator);
    if (estimate.mode == ATTIQ_TRACKING || estimate.mode == ATTIQ_COASTING) {
        point_with(&estimate, attiq_get_rate(&estimator), attiq_get_rate_sigma(&estimator),
                   carrier_of(estimate.flags));
    }
}

int main(void)
{
    if (!start()) {
        return 1;
    }
    for (int tick = 1; tick <= TICKS; tick++) {
        const attiq_time now = wait_for_tick();
        add_samples(now);
        if (tick % 600 == 0) {
            control(now);
        }
    }
    return 0;
}
