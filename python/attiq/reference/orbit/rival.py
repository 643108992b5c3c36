"""The fixes that the trusted track refuses make a second track. This decides between the two."""

from attiq.core.codes import Status
from attiq.core.types import Vec3
from attiq.reference.environment.earth import earth_pole
from attiq.reference.math.scalar import real_seconds, real_sqrt, time_between
from attiq.reference.math.vector import vec3_flush, vec3_square, vec3_subtract
from attiq.reference.orbit.bridge import bridge_estimate
from attiq.reference.orbit.fix import InertialFix
from attiq.reference.orbit.gravity import CRUDE_ACCELERATION, gravity_at, local_gravity, radian_time
from attiq.reference.orbit.noise import AGREEING_FIXES, CLEAN_TIME, unmodelled_acceleration
from attiq.reference.orbit.state import Orbit, OrbitEstimate, TrackNoise
from attiq.reference.orbit.track import TrackSlack, track_cleared, track_offer, track_seeded

LEADING_TIME = 240
RIVAL_DISTANCE = 2e4
RIVAL_ACCELERATION = 0.2
DECISIVE = 900


def rival_leads(orbit: Orbit) -> bool:
    return orbit.rival.fixes >= AGREEING_FIXES and bool(orbit.calm >= LEADING_TIME)


def rival_is_credible(orbit: Orbit) -> bool:
    needed = 1 if orbit.trusted.fixes == 1 else 2
    return orbit.rival.fixes >= needed and not orbit.is_displaced


def rival_drop(orbit: Orbit) -> None:
    if orbit.rival.fixes > 0:
        orbit.rival = track_cleared(orbit.real)
    orbit.rivalry = orbit.calm = orbit.real(0)
    orbit.is_displaced = False


def rival_follow(orbit: Orbit, fix: InertialFix) -> None:
    acceleration = RIVAL_ACCELERATION * local_gravity(fix.measured.position)
    if track_offer(orbit.rival, fix, TrackSlack(orbit.real(RIVAL_DISTANCE), acceleration)):
        rival_drop(orbit)
        orbit.rival = track_seeded(fix, orbit.trusted.noise)


def shows_tide(orbit: Orbit, tidal: Vec3) -> bool:
    noise, square = orbit.rival.noise, vec3_square(tidal)
    rest = vec3_subtract(unmodelled_acceleration(noise), tidal)
    is_of_size = 9 * orbit.trusted.noise.stray < square < 16 * noise.stray
    return bool(is_of_size and vec3_square(rest) < 0.5 * square)


def lacks_tide(noise: TrackNoise, tidal: Vec3) -> bool:
    square = vec3_square(tidal)
    is_decisive = square * noise.information > DECISIVE
    return bool(is_decisive and 64 * vec3_square(unmodelled_acceleration(noise)) < square)


def is_calm(orbit: Orbit) -> bool:
    allowed = orbit.real(CRUDE_ACCELERATION) * CRUDE_ACCELERATION + 4 * orbit.trusted.noise.stray
    return not orbit.is_displaced and bool(orbit.rival.noise.stray <= allowed)


def prevails(orbit: Orbit, bridged: OrbitEstimate, previous: int) -> bool:
    point = orbit.rival.latest
    position, pole = point.mean.position, earth_pole(orbit.real, point.utc)
    tidal = vec3_flush(
        vec3_subtract(gravity_at(pole, bridged.position), gravity_at(pole, position))
    )
    elapsed = abs(real_seconds(orbit.real, time_between(previous, point.utc)))
    orbit.is_displaced = shows_tide(orbit, tidal)
    orbit.rivalry += elapsed
    orbit.calm = orbit.calm + elapsed if is_calm(orbit) else orbit.real(0)

    apart = real_sqrt(vec3_square(vec3_subtract(position, bridged.position)))
    if apart <= bridged.sigma and orbit.rivalry >= LEADING_TIME:
        orbit.rival.noise.displacement = apart
        return True
    return bool(orbit.calm >= radian_time(position)) or (
        is_calm(orbit) and lacks_tide(orbit.rival.noise, tidal)
    )


def outnumbers(orbit: Orbit) -> bool:
    return orbit.rival.fixes > orbit.trusted.fixes and bool(orbit.trusted.noise.clean < CLEAN_TIME)


def rival_judge(orbit: Orbit, previous: int) -> bool:
    if orbit.rival.fixes < AGREEING_FIXES:
        return False
    bridged = bridge_estimate(orbit.trusted, orbit.rival.latest.utc)
    if (
        bridged is Status.NO_ORBIT
        or outnumbers(orbit)
        or (not isinstance(bridged, Status) and prevails(orbit, bridged, previous))
    ):
        orbit.trusted = orbit.rival
        rival_drop(orbit)
        return True
    return rival_leads(orbit)
