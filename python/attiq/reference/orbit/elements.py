"""The uploaded elements, as a second opinion on the fixes."""

from attiq.core.codes import Status
from attiq.reference.math.scalar import real_max, real_seconds, real_sqrt, time_between
from attiq.reference.math.vector import vec3_square, vec3_subtract
from attiq.reference.orbit.fix import InertialFix
from attiq.reference.orbit.sgp4 import FRESH_SIGMA, sgp4_estimate
from attiq.reference.orbit.state import Orbit, OrbitEstimate

ELEMENTS_GATE = 25
REVIEW_TIME = 600


def aged_estimate(orbit: Orbit, utc: int) -> OrbitEstimate | Status:
    if isinstance(own := sgp4_estimate(orbit.elements, utc), Status):
        return own
    return own._replace(sigma=real_max(orbit.elements_miss, own.sigma))


def elements_improve(
    orbit: Orbit, utc: int, found: OrbitEstimate | Status
) -> OrbitEstimate | Status:
    if not isinstance(found, Status) and found.sigma <= real_max(orbit.elements_miss, FRESH_SIGMA):
        return found
    if isinstance(own := aged_estimate(orbit, utc), Status):
        return own if found is Status.NO_ORBIT else found
    return own if isinstance(found, Status) or own.sigma < found.sigma else found


def elements_deny(orbit: Orbit, fix: InertialFix) -> bool:
    if isinstance(own := aged_estimate(orbit, fix.utc), Status):
        return False
    variance = own.sigma * own.sigma + 3 * fix.stated.position
    miss = vec3_subtract(fix.measured.position, own.position)
    return bool(vec3_square(miss) > ELEMENTS_GATE * variance)


def elements_review(orbit: Orbit) -> None:
    latest = orbit.trusted.latest
    if abs(real_seconds(orbit.real, time_between(orbit.reviewed, latest.utc))) < REVIEW_TIME:
        return
    if not isinstance(own := sgp4_estimate(orbit.elements, latest.utc), Status):
        miss = vec3_subtract(latest.mean.position, own.position)
        orbit.elements_miss, orbit.reviewed = real_sqrt(vec3_square(miss)), latest.utc
