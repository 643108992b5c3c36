"""A Kalman filter for the orbit that one run of fixes describes."""

from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.types import Real, RealType, Vec3
from attiq.reference.math.counts import count_up
from attiq.reference.math.scalar import real_max, real_seconds, real_sqrt, time_between
from attiq.reference.math.vector import vec3_square, vec3_subtract, vec3_zero
from attiq.reference.orbit.bridge import bridge_aim, bridge_point, bridge_reaches
from attiq.reference.orbit.fix import InertialFix
from attiq.reference.orbit.gravity import (
    could_orbit,
    escape_speed,
    orbit_vector_between,
    radian_time,
)
from attiq.reference.orbit.noise import fix_variances, learn_acceleration, learn_scatter
from attiq.reference.orbit.point import (
    FIRST_POSITION,
    FIRST_VELOCITY,
    OrbitVariances,
    point_measure,
    point_start,
    point_variances,
)
from attiq.reference.orbit.state import SETTLED_FIXES, OrbitPoint, OrbitVector, Track, TrackNoise

TRACK_GATE = 20
SLACK_TIME = 100
SHORTEST_ANGLE = 5e-4


class TrackSlack(NamedTuple):
    distance: Real
    acceleration: Real


def track_cleared(real: RealType) -> Track:
    zero = real(0)
    none = OrbitVector(vec3_zero(zero), vec3_zero(zero))
    point = point_start(0, none, OrbitVariances(real(1), real(1)))
    noise = TrackNoise(none, zero, zero, vec3_zero(zero), zero, zero, zero, zero)
    return Track(point, point.copy(), noise)


def track_seeded(fix: InertialFix, teacher: TrackNoise) -> Track:
    track = track_cleared(type(teacher.stray))
    track.noise.position_scatter = teacher.position_scatter
    track.noise.velocity_scatter = teacher.velocity_scatter
    track.noise.stray, track.noise.clean = teacher.stray, teacher.clean
    mean, each = fix.measured, fix_variances(track.noise, fix)
    if not fix.has_velocity:
        sigma = 0.5 * escape_speed(mean.position)
        mean, each = mean._replace(velocity=vec3_zero(sigma)), each._replace(velocity=sigma * sigma)
    track.latest = point_start(fix.utc, mean, each)
    track.cursor = track.latest.copy()
    track.fixes, track.has_velocity = 1, fix.has_velocity
    return track


def is_within(miss: Vec3, own: Real, each: Real, slack: Real) -> bool:
    return bool(real_sqrt(vec3_square(miss)) <= real_sqrt(TRACK_GATE * (own + 3 * each)) + slack)


def fits(track: Track, fix: InertialFix, slack: TrackSlack, elapsed: Real) -> bool:
    miss = orbit_vector_between(track.latest.mean, fix.measured)
    own, each = point_variances(track.latest, 0), fix_variances(track.noise, fix)
    speed = slack.acceleration * abs(elapsed)
    distance = slack.distance + speed * abs(elapsed)
    return is_within(miss.position, own.position, each.position, distance) and (
        not fix.has_velocity
        or is_within(
            miss.velocity, own.velocity, each.velocity, slack.distance / SLACK_TIME + speed
        )
    )


def measure_fix(track: Track, fix: InertialFix) -> None:
    point, each = track.latest, fix_variances(track.noise, fix)
    innovation = vec3_subtract(fix.measured.position, point.mean.position)
    point_measure(point, FIRST_POSITION, innovation, each.position)
    if fix.has_velocity:
        innovation = vec3_subtract(fix.measured.velocity, point.mean.velocity)
        point_measure(point, FIRST_VELOCITY, innovation, each.velocity)
    track.noise.residual = orbit_vector_between(point.mean, fix.measured)
    if not fix.has_velocity:
        track.noise.residual = track.noise.residual._replace(velocity=vec3_zero(each.position))


def absorb_fix(track: Track, fix: InertialFix, elapsed: Real) -> bool:
    learn_scatter(track, fix, elapsed)
    predicted = track.latest.mean.velocity
    before = point_variances(track.latest, 0).velocity
    measure_fix(track, fix)
    after = point_variances(track.latest, 0).velocity
    gained = real_max(before - after, 1e-5 * before)
    correction = vec3_subtract(track.latest.mean.velocity, predicted)
    learn_acceleration(track, correction, gained / 3, elapsed)
    track.cursor = track.latest.copy()
    track.fixes, track.has_velocity = count_up(track.fixes, SETTLED_FIXES), True
    return could_orbit(track.latest.mean, 3 * real_sqrt(after))


def is_too_soon(track: Track, elapsed: Real) -> bool:
    shortest = SHORTEST_ANGLE * radian_time(track.latest.mean.position)
    return track.fixes >= SETTLED_FIXES and bool(abs(elapsed) < shortest)


def predict_fix(track: Track, fix: InertialFix) -> OrbitPoint | Status:
    if track.has_velocity:
        return bridge_point(track, fix.utc)
    aimed = track.copy()
    return bridge_point(aimed, fix.utc) if bridge_aim(aimed, fix) else Status.NO_ORBIT


def track_offer(track: Track, fix: InertialFix, slack: TrackSlack) -> Status:
    if not bridge_reaches(track, fix.utc):
        return Status.NO_ORBIT
    elapsed = real_seconds(track.real, time_between(track.latest.utc, fix.utc))
    following = track.copy()
    if isinstance(predicted := predict_fix(track, fix), Status):
        return predicted
    following.latest = predicted
    if not fits(following, fix, slack, elapsed):
        return Status.OUTLIER
    if is_too_soon(track, elapsed):
        return Status.OK
    if not absorb_fix(following, fix, elapsed):
        return Status.OUTLIER
    track.become(following)
    return Status.OK
