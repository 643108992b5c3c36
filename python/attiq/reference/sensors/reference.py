"""Where a vector sensor's reference direction comes from."""

from attiq.core.codes import Flag, Role, Status
from attiq.core.types import Vec3
from attiq.reference.environment.magnetic_field import find_magnetic_field
from attiq.reference.environment.sun import Sunlight, find_sunlight, geocentric_sun
from attiq.reference.math.scalar import real_sqrt, time_between
from attiq.reference.math.vector import vec3_flush, vec3_is_direction, vec3_scale, vec3_square
from attiq.reference.sensors.sensor import SensorSample
from attiq.settings.structs import CoreSettings, VectorSettings


def take_reference(sample: SensorSample, reference: Vec3) -> Status:
    if not vec3_is_direction(reference):
        return Status.BAD_VALUE
    sample.strength = real_sqrt(vec3_square(reference))
    sample.unit = sample.unit._replace(reference=vec3_scale(reference, 1 / sample.strength))
    return Status.OK


def utc_at(settings: CoreSettings, time: int) -> int:
    return time_between(time_between(settings.utc_offset, 0), time)


def needs_position(settings: VectorSettings) -> bool:
    return settings.role in (Role.FIELD, Role.SUN)


def utc_of(sample: SensorSample) -> int:
    settings = sample.estimator.settings
    return utc_at(settings, time_between(settings.vector[sample.index].sensor.delay, sample.time))


def field_reference(sample: SensorSample) -> Status:
    model = find_magnetic_field(utc_of(sample), sample.reference)
    if isinstance(model, Status):
        return model
    if model.extrapolated:
        sample.flags |= Flag.EXTRAPOLATED.value
    return take_reference(sample, model.vector)


def sun_reference(sample: SensorSample) -> Status:
    light = find_sunlight(utc_of(sample), sample.reference)
    if isinstance(light, Status):
        if not vec3_square(vec3_flush(sample.reference)) <= 0:
            return Status.BAD_VALUE
        real = sample.estimator.real
        light = Sunlight(geocentric_sun(real, utc_of(sample)), real(1))
    sample.unit = sample.unit._replace(reference=light.direction)
    sample.strength = sample.estimator.real(1)
    return Status.ECLIPSED if light.fraction < 0.5 else Status.OK


def find_reference(sample: SensorSample) -> Status:
    role = sample.estimator.settings.vector[sample.index].role
    if role == Role.FIELD:
        return field_reference(sample)
    if role == Role.SUN:
        return sun_reference(sample)
    return (
        take_reference(sample, sample.reference) if role == Role.DIRECTION else Status.UNSUPPORTED
    )
