/* The settings' defaults, their limits and their stored form. */
#include "filters/filter.h"
#include "monitor/sensors.h"
#include "motion/body.h"
#include "record/record.h"
#include "sensors/calibration.h"

static const field general_fields[] = {
    CHOICE(attiq_settings, filter.kind, ATTIQ_FILTER_MEKF),
    CHOICE(attiq_settings, filter.gain.rule, ATTIQ_GAIN_FIXED),
    FIELD(attiq_settings, filter.gain.fixed, FIELD_FRACTION),
    FIELD(attiq_settings, filter.adaptive, FIELD_SWITCH),
    FIELD(attiq_settings, initial.quaternion, FIELD_UNIT),
    FIELD(attiq_settings, initial.sigma, FIELD_AMOUNT),
    FIELD(attiq_settings, initial.bias, FIELD_RATE),
    FIELD(attiq_settings, initial.bias_sigma, FIELD_AMOUNT),
    FIELD(attiq_settings, has_initial_attitude, FIELD_SWITCH),
    FIELD(attiq_settings, max_delay, FIELD_DELAY),
    FIELD(attiq_settings, utc_offset, FIELD_TIME),
    FIELD(attiq_settings, max_sigma, FIELD_POSITIVE),
    FIELD(attiq_settings, coast_after, FIELD_POSITIVE),
    FIELD(attiq_settings, covariance_interval, FIELD_AMOUNT),
    FIELD(attiq_settings, gyro.calibration, FIELD_BOUNDED),
    FIELD(attiq_settings, gyro.noise, FIELD_AMOUNT),
    FIELD(attiq_settings, gyro.range, FIELD_POSITIVE),
    FIELD(attiq_settings, gyro.max_acceleration, FIELD_POSITIVE),
    FIELD(attiq_settings, gyro.increments, FIELD_SWITCH),
    FIELD_SINCE(2U, attiq_settings, gyro.matrix_sigma, FIELD_FRACTION),
};

static const field vector_fields[] = {
    FIELD(attiq_vector_settings, sensor.delay, FIELD_DELAY),
    FIELD(attiq_vector_settings, sensor.gate, FIELD_POSITIVE),
    FIELD(attiq_vector_settings, sensor.enabled, FIELD_SWITCH),
    FIELD_UP_TO(attiq_vector_settings, sensor.rank, FIELD_CHOICE, ATTIQ_RANK_HIGH, 2U),
    FIELD(attiq_vector_settings, calibration, FIELD_BOUNDED),
    FIELD(attiq_vector_settings, sigma, FIELD_POSITIVE),
    CHOICE(attiq_vector_settings, role, ATTIQ_ROLE_COMPASS),
    FIELD_SINCE(2U, attiq_vector_settings, noise, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_vector_settings, offset_sigma, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_vector_settings, offset_walk, FIELD_FRACTION),
    FIELD_SINCE(2U, attiq_vector_settings, matrix_sigma, FIELD_FRACTION),
    FIELD_SINCE(2U, attiq_vector_settings, mounting_sigma, FIELD_FRACTION),
};

static const field tracker_fields[] = {
    FIELD(attiq_tracker_settings, sensor.delay, FIELD_DELAY),
    FIELD(attiq_tracker_settings, sensor.gate, FIELD_POSITIVE),
    FIELD(attiq_tracker_settings, sensor.enabled, FIELD_SWITCH),
    FIELD_UP_TO(attiq_tracker_settings, sensor.rank, FIELD_CHOICE, ATTIQ_RANK_HIGH, 2U),
    FIELD(attiq_tracker_settings, mounting, FIELD_UNIT),
    FIELD(attiq_tracker_settings, sigma, FIELD_POSITIVE),
    FIELD_SINCE(2U, attiq_tracker_settings, mounting_sigma, FIELD_FRACTION),
};

static const field later_fields[] = {
    FIELD_SINCE(2U, attiq_settings, field_sigma, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_settings, field_time, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_settings, body.inertia, FIELD_BOUNDED),
    FIELD_SINCE(2U, attiq_settings, body.dipole, FIELD_RATE),
    FIELD_SINCE(2U, attiq_settings, body.inertia_sigma, FIELD_FRACTION),
    FIELD_SINCE(2U, attiq_settings, body.dipole_sigma, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_settings, body.torque_noise, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_settings, body.has_wheels, FIELD_SWITCH),
};

#if ATTIQ_WITH_PHOTODIODES
static const field array_fields[] = {
    FIELD(attiq_settings, photodiodes.sensor.delay, FIELD_DELAY),
    FIELD(attiq_settings, photodiodes.sensor.gate, FIELD_POSITIVE),
    FIELD(attiq_settings, photodiodes.sensor.enabled, FIELD_SWITCH),
    FIELD_UP_TO(attiq_settings, photodiodes.sensor.rank, FIELD_CHOICE, ATTIQ_RANK_HIGH, 2U),
    FIELD_SINCE(2U, attiq_settings, photodiodes.albedo, FIELD_FRACTION),
    FIELD_SINCE(2U, attiq_settings, photodiodes.albedo_sigma, FIELD_FRACTION),
};

static const field photodiode_fields[] = {
    FIELD_SINCE(2U, attiq_photodiode_settings, normal, FIELD_RATE),
    FIELD_SINCE(2U, attiq_photodiode_settings, full_scale, FIELD_REAL),
    FIELD_SINCE(2U, attiq_photodiode_settings, offset, FIELD_REAL),
    FIELD_SINCE(2U, attiq_photodiode_settings, sigma, FIELD_FRACTION),
    FIELD_SINCE(2U, attiq_photodiode_settings, field_of_view, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_photodiode_settings, calibration_sigma, FIELD_FRACTION),
};
#endif

/* Settings with photodiodes are a second variant of the record, and alone have the last two parts.
 */
#define PLAIN_PARTS 4U

static const record_part settings_parts[] = {
    PART(general_fields),
    PART_EACH(vector_fields, attiq_settings, vector, attiq_vector_settings, ATTIQ_VECTORS),
    PART_EACH(tracker_fields, attiq_settings, tracker, attiq_tracker_settings, ATTIQ_TRACKERS),
    PART(later_fields),
#if ATTIQ_WITH_PHOTODIODES
    PART(array_fields),
    PART_EACH(photodiode_fields, attiq_settings, photodiodes.each, attiq_photodiode_settings,
              ATTIQ_PHOTODIODES),
#endif
};

static const record_layout plain_layout = {RECORD_MAGIC('A', 'T', 'Q', 'S'), 2U, 0U, settings_parts,
                                           PLAIN_PARTS};

#if ATTIQ_WITH_PHOTODIODES
static const record_layout whole_layout = {RECORD_MAGIC('A', 'T', 'Q', 'S'), 2U, 1U, settings_parts,
                                           COUNT_OF(settings_parts)};

/* By its bits alone, since it has yet to be checked. */
static bool has_normal(const attiq_photodiode_settings *photodiode)
{
    const attiq_vec3 *const normal = &photodiode->normal;
    const real_bits all =
        (bits_of_real(normal->x) | bits_of_real(normal->y)) | bits_of_real(normal->z);
    return (real_bits)(all << 1U) != 0U;
}

static bool is_usable(const attiq_photodiode_settings *photodiode)
{
    return !has_normal(photodiode) ||
           (real_within(vec3_square(vec3_flush(photodiode->normal)), REAL(0.8), REAL(1.2)) &&
            (photodiode->full_scale >= REAL(1e-12)) && (photodiode->sigma > REAL(0)));
}

static void default_photodiodes(attiq_photodiode_array *array)
{
    *array = (attiq_photodiode_array){.sensor = {0, REAL(5), true, (uint32_t)ATTIQ_RANK_USUAL},
                                      .albedo = REAL(0.3),
                                      .albedo_sigma = REAL(0.1)};
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        array->each[i].full_scale = REAL(1);
        array->each[i].sigma = REAL(0.02);
    }
}
#endif

static const record_layout *layout_for(const attiq_settings *settings)
{
#if ATTIQ_WITH_PHOTODIODES
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_normal(&settings->photodiodes.each[i])) {
            return &whole_layout;
        }
    }
#else
    (void)settings;
#endif
    return &plain_layout;
}

void attiq_default_settings(attiq_settings *settings)
{
    static const attiq_calibration as_read = {
        {{REAL(1), REAL(0), REAL(0)}, {REAL(0), REAL(1), REAL(0)}, {REAL(0), REAL(0), REAL(1)}},
        {REAL(0), REAL(0), REAL(0)}};
    static const attiq_sensor_settings prompt = {0, REAL(5), true, (uint32_t)ATTIQ_RANK_USUAL};
    *settings = (attiq_settings){0};
    settings->filter = (attiq_filter_settings){(ATTIQ_WITH_QKF != 0) ? (uint32_t)ATTIQ_FILTER_QKF
                                                                     : (uint32_t)ATTIQ_FILTER_HQF,
                                               {(uint32_t)ATTIQ_GAIN_STATISTICAL, REAL(0.1)},
                                               false};
    settings->initial = (attiq_prior){quat_identity(), REAL(ATTIQ_UNKNOWN_SIGMA), vec3_all(REAL(0)),
                                      vec3_all(REAL(0.01))};
    settings->max_delay = 500000000;
    settings->max_sigma = REAL(0.1);
    settings->coast_after = REAL(12);
    settings->covariance_interval = REAL(0.5);
    settings->gyro.calibration = as_read;
    settings->gyro.noise =
        (attiq_gyro_noise){vec3_all(REAL(3e-4)), vec3_all(REAL(3e-6)), REAL(0), REAL(0)};
    settings->gyro.range = REAL(35);
    settings->gyro.max_acceleration = REAL(0.01);
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        settings->vector[i] =
            (attiq_vector_settings){.sensor = prompt, .calibration = as_read, .sigma = REAL(0.02)};
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_TRACKERS; i++) {
        settings->tracker[i] = (attiq_tracker_settings){
            .sensor = prompt, .mounting = quat_identity(), .sigma = vec3_all(REAL(5e-4))};
    }
#if ATTIQ_WITH_PHOTODIODES
    default_photodiodes(&settings->photodiodes);
#endif
}

static bool has_parts_for(const attiq_settings *settings)
{
    bool has_all = (attiq_filter_of(settings->filter.kind) != NULL) &&
                   ((ATTIQ_WITH_DYNAMICS != 0) || !has_body(settings));
#if !ATTIQ_WITH_ENVIRONMENT
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        const uint32_t role = settings->vector[i].role;
        if ((role == (uint32_t)ATTIQ_ROLE_FIELD) || (role == (uint32_t)ATTIQ_ROLE_SUN)) {
            has_all = false;
        }
    }
#endif
    return has_all;
}

static uint32_t states_needed(const attiq_settings *settings)
{
    return states_before(attiq_blocks_of(settings), BLOCKS);
}

uint32_t attiq_count_states(const attiq_settings *settings)
{
    return attiq_record_in_range(layout_for(settings), settings) ? states_needed(settings) : 0U;
}

/* Only a field has a strength, and the front end on Earth learns what it needs by itself. */
static bool suits_role(const attiq_vector_settings *vector)
{
    if (is_magnetometer(vector)) {
        return vector->role <= (uint32_t)ATTIQ_ROLE_FIELD;
    }
    return (vector->role <= (uint32_t)ATTIQ_ROLE_SUN) || (vector->mounting_sigma <= REAL(0));
}

static attiq_status check_learning(const attiq_settings *settings)
{
    bool needs_qkf = attiq_blocks_of(settings) != 0U;
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        if (!suits_role(&settings->vector[i]) ||
            (has_body(settings) && (settings->vector[i].role > (uint32_t)ATTIQ_ROLE_SUN))) {
            return ATTIQ_BAD_SETTINGS;
        }
        needs_qkf = needs_qkf || is_magnetometer(&settings->vector[i]);
    }
    if (needs_qkf && (settings->filter.kind != (uint32_t)ATTIQ_FILTER_QKF)) {
        return ATTIQ_UNSUPPORTED;
    }
    return (states_needed(settings) <= (uint32_t)ATTIQ_MAX_STATES) ? ATTIQ_OK : ATTIQ_NO_ROOM;
}

attiq_status attiq_check_settings(const attiq_settings *settings)
{
    bool in_range = attiq_record_in_range(layout_for(settings), settings);
    for (uint32_t i = 0U; in_range && (i < SENSORS); i++) {
        const attiq_time delay = sensor_settings(settings, i)->delay;
        in_range = (delay <= settings->max_delay) && (-delay <= settings->max_delay);
    }
#if ATTIQ_WITH_PHOTODIODES
    for (uint32_t i = 0U; in_range && (i < PHOTODIODES); i++) {
        in_range = is_usable(&settings->photodiodes.each[i]);
    }
#endif
    if (!in_range || !attiq_inertia_is_usable(&settings->body.inertia)) {
        return ATTIQ_BAD_SETTINGS;
    }
    return has_parts_for(settings) ? check_learning(settings) : ATTIQ_UNSUPPORTED;
}

attiq_status attiq_load_settings(attiq_settings *settings, const uint8_t *blob, size_t length)
{
    const attiq_status status = attiq_record_read(&plain_layout, settings, blob, length);
#if ATTIQ_WITH_PHOTODIODES
    if (status == ATTIQ_INCOMPATIBLE) {
        return attiq_record_read(&whole_layout, settings, blob, length);
    }
    if (status == ATTIQ_OK) {
        default_photodiodes(&settings->photodiodes);
    }
#endif
    return status;
}

attiq_status attiq_save_settings(const attiq_settings *settings, uint8_t *blob, size_t capacity,
                                 size_t *length)
{
    return attiq_record_write(layout_for(settings), settings, blob, capacity, length);
}
