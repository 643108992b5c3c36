#include "spacecraft.h"

#include <math.h>

#define SUBSTEPS 4U

void build(spacecraft *craft, bool has_body)
{
    *craft = (spacecraft){.truth = random_flight(), .inertia = typical_inertia(1)};
    craft->momentum = times(&craft->inertia, craft->truth.rate);
    attiq_default_settings(&craft->settings);
    craft->settings.utc_offset = MARCH_2026;
    craft->settings.vector[0].sigma = R(0.002);
    craft->settings.vector[1].sigma = R(0.002);
    if (has_body) {
        craft->settings.body = (attiq_body_settings){.inertia = craft->inertia,
                                                     .inertia_sigma = R(0.02),
                                                     .torque_noise = R(1e-7),
                                                     .has_wheels = true};
    }
}

void launch(spacecraft *craft)
{
    CHECK(attiq_start(&craft->estimator, &craft->settings) == ATTIQ_OK);
}

static attiq_vec3 stored_at(double seconds)
{
    return scaled(vector_of(sin(seconds / 11), sin(seconds / 17), sin(seconds / 7)), 1e-3);
}

/* J⁻¹ (H - h), by Richardson's iteration. */
static attiq_vec3 rate_of(const spacecraft *craft, attiq_vec3 momentum, double seconds)
{
    const attiq_vec3 own = difference_of(momentum, stored_at(seconds));
    attiq_vec3 rate = craft->truth.rate;
    for (uint32_t i = 0U; i < 12U; i++) {
        const attiq_vec3 left = difference_of(own, times(&craft->inertia, rate));
        rate = sum_of(rate, scaled(left, 1 / craft->inertia.x.x));
    }
    return rate;
}

static attiq_vec3 after_turn(attiq_vec3 momentum, attiq_vec3 angle)
{
    return in_body(turned((attiq_quat){0, 0, 0, 1}, angle), momentum);
}

/* By the midpoint rule, with the momentum fixed in space. Returns the mean rate. */
static attiq_vec3 tumble(spacecraft *craft)
{
    flight *const truth = &craft->truth;
    const double step = ((double)truth->step / SECOND) / SUBSTEPS;
    double now = (double)truth->time / SECOND;
    attiq_vec3 mean = vector_of(0, 0, 0);
    for (uint32_t i = 0U; i < SUBSTEPS; i++) {
        const attiq_vec3 midway = after_turn(craft->momentum, scaled(truth->rate, step / 2));
        const attiq_vec3 rate = rate_of(craft, midway, now + (step / 2));
        now += step;
        truth->attitude = turned(truth->attitude, scaled(rate, step));
        craft->momentum = after_turn(craft->momentum, scaled(rate, step));
        truth->rate = rate_of(craft, craft->momentum, now);
        mean = sum_of(mean, scaled(rate, 1.0 / SUBSTEPS));
    }
    truth->time += truth->step;
    return mean;
}

/* `fault` is the size of a wild or offset reading's error. */
static attiq_vec3 reading_of(condition state, attiq_vec3 sound, attiq_vec3 last, double fault)
{
    switch (state) {
    case FROZEN:
        return last;
    case WILD:
        return sum_of(sound, random_vector(10 * fault));
    case OFFSET:
        return sum_of(sound, vector_of(fault, -fault, 0));
    case NOT_FINITE:
        return vector_of(NAN, 0, 0);
    default:
        return sound;
    }
}

static void step(spacecraft *craft)
{
    attiq_estimator *const estimator = &craft->estimator;
    const attiq_vec3 rate = sum_of(sum_of(tumble(craft), craft->truth.bias), random_vector(9e-4));
    const attiq_time now = craft->truth.time;
    const attiq_vec3 stored = sum_of(stored_at((double)now / SECOND), random_vector(1e-7));
    craft->gyro_reading = reading_of(craft->gyro, rate, craft->gyro_reading, 0.03);
    craft->wheel_reading = reading_of(craft->wheels, stored, craft->wheel_reading, 1e-3);
    if (craft->wheels != SILENT) {
        (void)attiq_add_wheels(estimator, now, craft->wheel_reading);
    }
    if (craft->gyro != SILENT) {
        (void)attiq_add_gyro(estimator, now, craft->gyro_reading);
    }
    for (uint32_t i = 0U; (craft->sensors == WELL) && ((now % (SECOND / 2)) == 0) && (i < 2U);
         i++) {
        const attiq_vector_sample sample = sense_vector(&craft->truth, &craft->settings, i);
        (void)attiq_add_vector(estimator, i, &sample);
    }
    (void)attiq_add_time(estimator, now);
}

bool fly_for(spacecraft *craft, double seconds)
{
    const attiq_time end = craft->truth.time + (attiq_time)(seconds * SECOND);
    bool was_trusted = true;
    attiq_clear_flags(&craft->estimator);
    while (craft->truth.time < end) {
        attiq_estimate *const estimate = &craft->estimate;
        step(craft);
        (void)attiq_predict_estimate(&craft->estimator, craft->truth.time, estimate);
        const bool is_trusted =
            (estimate->mode == ATTIQ_TRACKING) || (estimate->mode == ATTIQ_COASTING);
        CHECK(!is_trusted ||
              (attitude_error(craft) < fmax(DEGREE, 5 * length_of(estimate->sigma))) ||
              (craft->gyro == FROZEN) || (craft->gyro == WILD) || (craft->gyro == OFFSET));
        was_trusted = was_trusted && is_trusted;
    }
    return was_trusted;
}

uint32_t carrier_of(const spacecraft *craft)
{
    attiq_estimate estimate;
    attiq_get_estimate(&craft->estimator, &estimate);
    return estimate.flags & (ATTIQ_FLAG_NO_MODEL | ATTIQ_FLAG_DYNAMICS);
}

double attitude_error(const spacecraft *craft)
{
    return angle_between(craft->estimate.quaternion, craft->truth.attitude);
}

double rate_error(const spacecraft *craft)
{
    return length_of(difference_of(attiq_get_rate(&craft->estimator), craft->truth.rate));
}
