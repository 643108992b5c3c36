"""A track's noises, which follow the evidence of its fixes."""

from attiq.core.types import Real, Vec3
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import vec3_add_scaled, vec3_flush, vec3_scale, vec3_square
from attiq.reference.orbit.fix import InertialFix
from attiq.reference.orbit.gravity import (
    CRUDE_ACCELERATION,
    EARTH_RADIUS,
    LOWEST_RADIUS,
    local_gravity,
    orbit_vector_between,
    radian_time,
)
from attiq.reference.orbit.point import OrbitVariances, point_variances
from attiq.reference.orbit.state import SETTLED_FIXES, Track, TrackNoise

AGREEING_FIXES = 4
CLEAN_TIME = 600

THIRD_BODY_DENSITY = 1e-6
HARMONICS_DENSITY = 2e-5
DRAG_DENSITY = 1e-3
DRAG_HEIGHT = 2e5
STRAY_TIME = 20
AVERAGING_ANGLE = 0.125
SIGNIFICANT = 25
LARGEST_STRAY = 0.3
SCATTER_TIME = 300
CLEAN_STRAY = 1e-6
FASTEST_CREEP = 100
LARGEST_SCATTER = 1e12


def fix_variances(noise: TrackNoise, fix: InertialFix) -> OrbitVariances:
    return OrbitVariances(
        real_max(noise.position_scatter, fix.stated.position),
        real_max(noise.velocity_scatter, fix.stated.velocity),
    )


def unmodelled_acceleration(noise: TrackNoise) -> Vec3:
    return vec3_flush(vec3_scale(noise.pull, 1 / real_max(noise.information, 1e-9)))


def eighth_power(x: Real) -> Real:
    square = x * x
    fourth = real_flush(square * square)
    return fourth * fourth


def acceleration_density(noise: TrackNoise, position: Vec3, age: Real) -> Real:
    radius = real_sqrt(vec3_square(position))
    height = real_max(radius, LOWEST_RADIUS) - EARTH_RADIUS
    natural = (
        THIRD_BODY_DENSITY + HARMONICS_DENSITY * eighth_power(EARTH_RADIUS / radius)
    ) + DRAG_DENSITY * eighth_power(real_max(DRAG_HEIGHT / height, 0.01))
    return natural + noise.stray * real_min(abs(age) + STRAY_TIME, radian_time(position))


def scatter_after(scatter: Real, change: Vec3, explained: Real, weight: Real) -> Real:
    seen = real_max(vec3_square(change) - explained, 0) / 6
    return real_flush(real_min(scatter + weight * (seen - scatter), LARGEST_SCATTER))


def discount(track: Track, ratio: Real) -> None:
    factor = track.latest.factor
    factor.d = [real_min(d * ratio, LARGEST_SCATTER) for d in factor.d]
    track.noise.pull = vec3_flush(vec3_scale(track.noise.pull, 1 / ratio))
    track.noise.information = real_flush(track.noise.information / ratio)


def learn_scatter(track: Track, fix: InertialFix, elapsed: Real) -> None:
    noise = track.noise
    innovation = orbit_vector_between(track.latest.mean, fix.measured)
    change = orbit_vector_between(noise.residual, innovation)
    own = point_variances(track.latest, 0)
    before = fix_variances(noise, fix)
    weight = real_max(
        1 / track.real(track.fixes), (0.5 * abs(elapsed)) / (abs(elapsed) + SCATTER_TIME)
    )
    speed = CRUDE_ACCELERATION * elapsed
    distance = speed * elapsed
    noise.position_scatter = scatter_after(
        noise.position_scatter,
        change.position,
        2 * own.position + real_flush(distance * distance),
        weight,
    )
    if fix.has_velocity:
        noise.velocity_scatter = scatter_after(
            noise.velocity_scatter, change.velocity, 2 * own.velocity + speed * speed, weight
        )
    after = fix_variances(noise, fix)
    ratio = real_max(after.position / before.position, after.velocity / before.velocity)
    if track.fixes < SETTLED_FIXES and ratio > 1:
        discount(track, ratio)


def stray_after(noise: TrackNoise, keep: Real) -> Real:
    seen = vec3_square(unmodelled_acceleration(noise))
    if seen < noise.stray:
        kept = real_max(real_min((keep * keep) * (keep * keep), 0.98), 0.5)
        return seen + kept * (noise.stray - seen)
    return seen if seen * noise.information > SIGNIFICANT else noise.stray


def learn_displacement(track: Track, radian: Real, duration: Real) -> None:
    noise, zero = track.noise, track.real(0)
    was_clean = noise.clean >= CLEAN_TIME
    if not was_clean and track.fixes >= AGREEING_FIXES:
        noise.clean = noise.clean + duration if noise.stray < CLEAN_STRAY else zero
    shown = real_sqrt(noise.stray) * (radian * radian)
    crept = FASTEST_CREEP * duration if was_clean else zero
    noise.displacement = real_flush(real_min(shown, noise.displacement + crept))


def learn_acceleration(track: Track, correction: Vec3, variance: Real, elapsed: Real) -> None:
    noise, position = track.noise, track.latest.mean.position
    radian = radian_time(position)
    memory = AVERAGING_ANGLE * radian
    keep = memory / (memory + abs(elapsed))
    weight = elapsed / variance
    noise.pull = vec3_flush(vec3_add_scaled(vec3_scale(noise.pull, keep), correction, weight))
    noise.information = real_flush(keep * noise.information + weight * elapsed)

    largest = LARGEST_STRAY * local_gravity(position)
    noise.stray = real_flush(real_min(stray_after(noise, keep), largest * largest))
    learn_displacement(track, radian, abs(elapsed))
