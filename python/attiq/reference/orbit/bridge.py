"""Carries a track from its latest fix to another time."""

from attiq.core.codes import OrbitSource, Status
from attiq.core.types import Real, Vec3
from attiq.reference.environment.earth import FRAME_SIGMA, earth_pole
from attiq.reference.math.scalar import (
    real_max,
    real_min,
    real_seconds,
    real_sqrt,
    real_within,
    time_between,
)
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.orbit.fix import InertialFix
from attiq.reference.orbit.gravity import escape_speed, fly, gravity_at, is_aloft, radian_time
from attiq.reference.orbit.noise import acceleration_density
from attiq.reference.orbit.point import point_advance, point_variances
from attiq.reference.orbit.state import OrbitEstimate, OrbitPoint, OrbitVector, Track

STEP_ANGLE = 0.0625
LONGEST_STRIDE = 3600
STEPS_PER_CALL = 288
LONGEST_BRIDGE = 14.0 * 86400.0
LONE_POSITION_TIME = 10
LARGEST_SHARE = 0.25
AIMING_ANGLE = 1.25
AIMING_ROUNDS = 8
AIMING_STEPS = 8


def seconds_to(point: OrbitPoint, utc: int) -> Real:
    return real_seconds(type(point.mean.position.x), time_between(point.utc, utc))


def time_after(utc: int, duration: int) -> int:
    return time_between(-duration, utc)


def bridge_reaches(track: Track, utc: int) -> bool:
    return track.fixes > 0 and bool(abs(seconds_to(track.latest, utc)) <= LONGEST_BRIDGE)


def step_seconds(point: OrbitPoint) -> int:
    step = STEP_ANGLE * radian_time(point.mean.position)
    return int(real_min(real_max(step, 1), LONGEST_STRIDE))


def is_placed(position: Vec3, variance: Real) -> bool:
    largest = (LARGEST_SHARE * LARGEST_SHARE) * vec3_square(position)
    return is_aloft(position) and real_within(variance, 0, largest)


def density_toward(track: Track, utc: int) -> Real:
    age = seconds_to(track.latest, utc) - 0.5 * seconds_to(track.cursor, utc)
    return acceleration_density(track.noise, track.cursor.mean.position, age)


def advance_cursor(track: Track, utc: int) -> OrbitPoint | Status:
    end = point_advance(track.cursor, earth_pole(track.real, utc), utc, density_toward(track, utc))
    variance = point_variances(end, 0).position if track.has_velocity else track.real(0)
    return end if is_placed(end.mean.position, variance) else Status.NO_ORBIT


def has_overshot(track: Track, utc: int) -> bool:
    left = seconds_to(track.cursor, utc)
    age = seconds_to(track.latest, track.cursor.utc)
    return bool(left * age < 0 and abs(left) > step_seconds(track.cursor))


def approach(track: Track, utc: int) -> Status:
    if not bridge_reaches(track, utc):
        return Status.NO_ORBIT
    if has_overshot(track, utc):
        track.cursor = track.latest.copy()
    for _ in range(STEPS_PER_CALL):
        left, seconds = seconds_to(track.cursor, utc), step_seconds(track.cursor)
        if abs(left) <= seconds:
            return Status.OK
        step = seconds * 1_000_000_000
        point = advance_cursor(track, time_after(track.cursor.utc, -step if left < 0 else step))
        if isinstance(point, Status):
            return point
        track.cursor = point
    return Status.PENDING


def bridge_point(track: Track, utc: int) -> OrbitPoint | Status:
    return approach(track, utc) or advance_cursor(track, utc)


def shared_variance(track: Track) -> Real:
    noise = track.noise
    frame = (track.real(FRAME_SIGMA) * FRAME_SIGMA) * vec3_square(track.cursor.mean.position)
    bias = real_max(3 * noise.position_scatter, vec3_square(noise.residual.position))
    return (frame + bias) + noise.displacement * noise.displacement


def variance_at(track: Track, utc: int) -> Real:
    left = seconds_to(track.cursor, utc)
    walk = (density_toward(track, utc) * abs(left)) * (left * left)
    return (point_variances(track.cursor, left).position + walk) + shared_variance(track)


def bridge_estimate(track: Track, utc: int) -> OrbitEstimate | Status:
    is_known = track.has_velocity or abs(seconds_to(track.latest, utc)) <= LONE_POSITION_TIME
    if status := approach(track, utc) if is_known else Status.NO_ORBIT:
        return status
    end = fly(earth_pole(track.real, utc), track.cursor.mean, seconds_to(track.cursor, utc)).end
    variance = variance_at(track, utc)
    if not is_placed(end.position, variance):
        return Status.NO_ORBIT
    velocity = end.velocity if track.has_velocity else vec3_zero(variance)
    return OrbitEstimate(end.position, velocity, real_sqrt(variance), OrbitSource.FIXES)


def position_after(pole: Vec3, start: OrbitVector, duration: Real) -> Vec3:
    state = start
    for _ in range(AIMING_STEPS):
        state = fly(pole, state, duration / AIMING_STEPS).end
    return state.position


def no_faster_than(velocity: Vec3, limit: Real) -> Vec3:
    speed = real_sqrt(vec3_square(velocity))
    return vec3_flush(vec3_scale(velocity, limit / real_max(speed, limit)))


def bridge_aim(track: Track, fix: InertialFix) -> bool:
    """Lambert's problem, by shooting."""
    position, duration = track.latest.mean.position, seconds_to(track.latest, fix.utc)
    if abs(duration) > AIMING_ANGLE * radian_time(position):
        return False
    pole, limit = earth_pole(track.real, fix.utc), escape_speed(position)
    reached = vec3_add_scaled(position, gravity_at(pole, position), 0.5 * (duration * duration))
    velocity = vec3_zero(duration)
    for _ in range(AIMING_ROUNDS):
        miss = vec3_subtract(fix.measured.position, reached)
        velocity = no_faster_than(vec3_add_scaled(velocity, miss, 1 / duration), limit)
        reached = position_after(pole, OrbitVector(position, velocity), duration)
    if not is_aloft(reached):
        return False
    track.latest.mean = OrbitVector(position, velocity)
    track.cursor = track.latest.copy()
    return True
