#include "sensors/reference.h"

#include "environment/sun.h"

static attiq_status take_reference(sensor_sample *sample, attiq_vec3 reference)
{
    if (!vec3_is_direction(reference)) {
        return ATTIQ_BAD_VALUE;
    }
    sample->strength = real_sqrt(vec3_square(reference));
    vec3_store(&sample->unit.reference, vec3_scale(reference, REAL(1) / sample->strength));
    return ATTIQ_OK;
}

#if ATTIQ_WITH_ENVIRONMENT
static attiq_time utc_of(const sensor_sample *sample)
{
    const attiq_settings *const settings = sample->estimator->settings;
    return utc_at(settings,
                  time_between(settings->vector[sample->index].sensor.delay, sample->time));
}

static attiq_status field_reference(sensor_sample *sample)
{
    attiq_magnetic_field model;
    const attiq_status status =
        attiq_find_magnetic_field(utc_of(sample), sample->reference, &model);
    if (status != ATTIQ_OK) {
        return status;
    }
    if (model.extrapolated) {
        sample->flags |= ATTIQ_FLAG_EXTRAPOLATED;
    }
    return take_reference(sample, model.vector);
}

static attiq_status sun_reference(sensor_sample *sample)
{
    attiq_sunlight light;
    if (attiq_find_sunlight(utc_of(sample), sample->reference, &light) != ATTIQ_OK) {
        if (!(vec3_square(vec3_flush(sample->reference)) <= REAL(0))) {
            return ATTIQ_BAD_VALUE;
        }
        light = (attiq_sunlight){attiq_geocentric_sun(utc_of(sample)), REAL(1)};
    }
    sample->unit.reference = light.direction;
    sample->strength = REAL(1);
    return (light.fraction < REAL(0.5)) ? ATTIQ_ECLIPSED : ATTIQ_OK;
}
#endif

attiq_status attiq_find_reference(sensor_sample *sample)
{
    const uint32_t role = sample->estimator->settings->vector[sample->index].role;
#if ATTIQ_WITH_ENVIRONMENT
    if (role == (uint32_t)ATTIQ_ROLE_FIELD) {
        return field_reference(sample);
    }
    if (role == (uint32_t)ATTIQ_ROLE_SUN) {
        return sun_reference(sample);
    }
#endif
    return (role == (uint32_t)ATTIQ_ROLE_DIRECTION) ? take_reference(sample, sample->reference)
                                                    : ATTIQ_UNSUPPORTED;
}
