"""An estimator that takes its position from an orbit."""

from attiq.core.codes import Flag, Role, Status
from attiq.core.types import VECTORS, Real
from attiq.reference.estimator.body import add_position
from attiq.reference.estimator.photodiodes import add_photodiodes
from attiq.reference.estimator.samples import Scan, VectorSample
from attiq.reference.estimator.sensors import add_sample, add_vector_with_sigma, unread
from attiq.reference.math.quaternion import quat_of
from attiq.reference.math.scalar import time_between
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import vec3_square, vec3_zero
from attiq.reference.monitor.gate import raise_flag, refuse
from attiq.reference.orbit.orbit import orbit_add_fix, orbit_locate
from attiq.reference.orbit.state import Fix, Orbit, OrbitEstimate
from attiq.reference.sensors.reference import needs_position, utc_at
from attiq.reference.state import Estimator
from attiq.settings.structs import VectorSettings

SAME_PLACE = 1e4
FIELD_GRADIENT = 2
NEGLIGIBLE_SIGMA = 1e3
COARSEST_PLACE = 2e5


def waits_for_orbit(settings: VectorSettings, sample: VectorSample) -> bool:
    return settings.role == Role.FIELD and settings.sensor.enabled and not sample.invalid


def find_place(estimator: Estimator, orbit: Orbit, time: int) -> OrbitEstimate | None:
    place = orbit_locate(orbit, utc_at(estimator.settings, time))
    if isinstance(place, Status):
        return None
    return place if vec3_square(place.velocity) > 0 or place.sigma <= SAME_PLACE else None


def add_fix(estimator: Estimator, orbit: Orbit, fix: Fix) -> Status:
    status = orbit_add_fix(orbit, fix)
    if status not in (Status.OK, Status.PENDING):
        raise_flag(estimator.monitor, Flag.POSITION)
    return status


def field_variance(place: OrbitEstimate) -> Real:
    square = (FIELD_GRADIENT * FIELD_GRADIENT) * (place.sigma * place.sigma)
    is_negligible = not place.sigma > NEGLIGIBLE_SIGMA
    return type(square)(0) if is_negligible else square / vec3_square(place.position)


def add_vector_in_orbit(
    estimator: Estimator, orbit: Orbit, vector: int, sample: VectorSample, sigma: Real
) -> Status:
    if not (0 <= vector < VECTORS and needs_position(estimator.settings.vector[vector])):
        return add_vector_with_sigma(estimator, vector, sample, sigma)
    settings, measured = estimator.settings.vector[vector], vec3_screened(sample.measured)
    is_field, nowhere = settings.role == Role.FIELD, vec3_zero(sigma)
    given = unread(estimator, vector, sample.time, quat_of(measured, 0), nowhere, sigma)
    given.is_bridged = True
    if place := find_place(estimator, orbit, time_between(settings.sensor.delay, sample.time)):
        given.reference = place.position
        if is_field:
            given.reference_variance = field_variance(place)
    elif waits_for_orbit(settings, sample):
        return refuse(estimator.monitor, vector, Status.NO_ORBIT)
    return add_sample(estimator, vector, given, sample.invalid)


def add_photodiodes_in_orbit(estimator: Estimator, orbit: Orbit, scan: Scan) -> Status:
    taken = time_between(estimator.settings.photodiodes.sensor.delay, scan.time)
    place, nowhere = find_place(estimator, orbit, taken), vec3_zero(estimator.real(0))
    position = place.position if place and place.sigma <= COARSEST_PLACE else nowhere
    return add_photodiodes(estimator, scan._replace(position=position))


def add_position_in_orbit(estimator: Estimator, orbit: Orbit, time: int) -> Status:
    place = find_place(estimator, orbit, time)
    return add_position(estimator, time, place.position) if place else Status.NO_ORBIT
