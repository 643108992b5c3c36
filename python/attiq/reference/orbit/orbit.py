"""The calls of `attiq/orbit.h` that take fixes and give estimates."""

from attiq.core.codes import Status
from attiq.core.elements import MeanElements
from attiq.core.types import RealType
from attiq.reference.math.scalar import real_sqrt
from attiq.reference.math.vector import vec3_square, vec3_subtract, vec3_zero
from attiq.reference.orbit.bridge import bridge_estimate, bridge_reaches
from attiq.reference.orbit.elements import elements_deny, elements_improve, elements_review
from attiq.reference.orbit.fix import InertialFix, read_fix
from attiq.reference.orbit.gravity import CRUDE_ACCELERATION
from attiq.reference.orbit.noise import AGREEING_FIXES
from attiq.reference.orbit.rival import (
    rival_drop,
    rival_follow,
    rival_is_credible,
    rival_judge,
    rival_leads,
)
from attiq.reference.orbit.state import SETTLED_FIXES, Fix, Orbit, OrbitEstimate, Track
from attiq.reference.orbit.track import TrackSlack, track_cleared, track_offer, track_seeded

YOUNG_DISTANCE = 3e3


def orbit_start(real: RealType) -> Orbit:
    zero = real(0)
    return Orbit(
        trusted=track_cleared(real),
        rival=track_cleared(real),
        rivalry=zero,
        calm=zero,
        last_position=vec3_zero(zero),
        is_displaced=False,
        elements=MeanElements(0, 0, *[zero] * 6),
        reviewed=0,
        elements_miss=zero,
    )


def slack_of(track: Track) -> TrackSlack:
    sizes = (YOUNG_DISTANCE, CRUDE_ACCELERATION) if track.fixes < SETTLED_FIXES else (0, 0)
    return TrackSlack(*map(track.real, sizes))


def offer_to_trusted(orbit: Orbit, fix: InertialFix) -> Status:
    trusted = orbit.trusted
    status = track_offer(trusted, fix, slack_of(trusted))
    if status != Status.NO_ORBIT:
        return status
    if trusted.fixes > 0 and not bridge_reaches(trusted, fix.utc):
        return Status.BAD_TIME
    if elements_deny(orbit, fix):
        return Status.OUTLIER
    orbit.trusted = track_seeded(fix, trusted.noise)
    return Status.OK


def place_fix(orbit: Orbit, fix: InertialFix) -> Status:
    previous, none = orbit.rival.latest.utc, TrackSlack(orbit.real(0), orbit.real(0))
    if orbit.rival.fixes >= AGREEING_FIXES and track_offer(orbit.rival, fix, none) == Status.OK:
        return Status.OK if rival_judge(orbit, previous) else Status.OUTLIER
    status = offer_to_trusted(orbit, fix)
    if status == Status.OK:
        rival_drop(orbit)
    if status in (Status.OK, Status.PENDING):
        return status
    rival_follow(orbit, fix)
    return Status.OK if rival_judge(orbit, previous) else status


def is_latest_stamp(track: Track, utc: int) -> bool:
    return track.fixes > 0 and track.latest.utc == utc


def orbit_add_fix(orbit: Orbit, fix: Fix) -> Status:
    if is_latest_stamp(orbit.trusted, fix.utc) or is_latest_stamp(orbit.rival, fix.utc):
        return Status.BAD_TIME
    inertial, position = read_fix(fix, orbit.last_position)
    status = inertial if isinstance(inertial, Status) else place_fix(orbit, inertial)
    if status == Status.OK:
        elements_review(orbit)
    if status != Status.PENDING:
        orbit.last_position = position
    return status


def covering(chosen: OrbitEstimate, other: OrbitEstimate) -> OrbitEstimate:
    apart = vec3_square(vec3_subtract(other.position, chosen.position))
    return chosen._replace(sigma=real_sqrt(chosen.sigma * chosen.sigma + apart))


def orbit_locate(orbit: Orbit, utc: int) -> OrbitEstimate | Status:
    usual = elements_improve(orbit, utc, bridge_estimate(orbit.trusted, utc))
    is_heard = isinstance(usual, Status) or rival_is_credible(orbit)
    other = bridge_estimate(orbit.rival, utc) if is_heard else Status.NO_ORBIT
    if usual is Status.PENDING or other is Status.PENDING:
        return Status.PENDING
    if isinstance(other, Status):
        return usual
    if isinstance(usual, Status):
        return other
    return covering(other, usual) if rival_leads(orbit) else covering(usual, other)
