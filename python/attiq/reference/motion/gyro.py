"""Motion by a gyro: the attitude turns at the measured rate, less a bias that walks at random."""

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.filters.filter import Mean
from attiq.reference.filters.states import STATE_BIAS, UNKNOWN_VARIANCE
from attiq.reference.filters.time_step import TimeStep
from attiq.reference.learnt_state import SteadyRate
from attiq.reference.math.quaternion import quat_axes
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.trig import sin_cos
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_apply_transposed,
    vec3_add_scaled,
    vec3_all,
    vec3_cross,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_squares,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.state import GyroState, Pending, Span
from attiq.settings.structs import Calibration, GyroNoise, GyroSettings

GAP_PERIODS = 4
PERIOD_DECAY = 0.9375
LONGEST_RAMP = 10
CLIPPED = 0.995
IMPOSSIBLE = 2
LEAST_CHANGE = 8
CHANGING_STEPS = 32


def calibrated(calibration: Calibration, reading: Vec3) -> Vec3:
    return mat3_apply(calibration.matrix, vec3_subtract(reading, calibration.offset))


def gyro_angle(mean: Mean, rate: Vec3, duration: Real) -> Vec3:
    """Choukroun et al. (2006), eq. 61a."""
    return vec3_scale(vec3_subtract(rate, mean.bias), duration)


def rate_over(span: Span) -> Vec3:
    return vec3_flush(vec3_scale(span.angle, 1 / real_max(span.duration, 1e-9)))


def gyro_angle_variance(pending: Pending, noise: GyroNoise, blind_variance: Real) -> Vec3:
    """σ₁² + σ₂²Δt of eq. 61j, about each body axis, and what the gyro's faults add."""
    angle, duration = pending.span
    scaled = vec3_square(vec3_scale(angle, noise.scale_sigma))
    shared = (
        type(duration)(pending.samples) * (noise.angle_noise * noise.angle_noise)
        + scaled / real_max(duration, 1e-9)
    ) + blind_variance
    walk = vec3_squares(noise.angle_random_walk)
    return vec3_add_scaled(vec3_all(real_min(shared, UNKNOWN_VARIANCE)), walk, duration)


def gyro_rate_variance(gyro: GyroState, noise: GyroNoise) -> Real:
    period = gyro.period if gyro.period > 1e-9 else type(gyro.period)(1)
    each = real_flush(noise.angle_noise / period)
    return vec3_square(vec3_flush(noise.angle_random_walk)) / (3 * period) + each * each


def mean_axes(axes: Mat3, angle: Vec3) -> Mat3:
    """The mean of the body's axes over a steady turn that ends at `axes`."""
    x = vec3_square(angle)
    back = 0.5 - x * (1 / 24 - x * (1 / 720))
    inward = 1 / 6 - x * (1 / 120 - x * (1 / 5040))
    if x > 0.25:
        size = real_sqrt(x)
        turn = sin_cos(size)
        back = (1 - turn.cos) / x
        inward = (size - turn.sin) / (x * size)
    pole = mat3_apply_transposed(axes, angle)

    def mean_of(row: Vec3) -> Vec3:
        swept = vec3_cross(pole, row)
        return vec3_add_scaled(vec3_add_scaled(row, swept, -back), vec3_cross(pole, swept), inward)

    return Mat3(*map(mean_of, axes))


def gyro_step(mean: Mean, pending: Pending, noise: GyroNoise, blind_variance: Real) -> TimeStep:
    angle, duration = pending.span
    axes = quat_axes(mean.attitude.quaternion)
    return TimeStep(
        angle,
        duration,
        axes,
        gyro_angle_variance(pending, noise, blind_variance),
        vec3_scale(vec3_squares(noise.rate_random_walk), duration),
        vec3_zero(duration),
        dict(enumerate(mean_axes(axes, angle), STATE_BIAS)),
    )


def rate_without_noise(span: Span, variance: Real, steady: SteadyRate) -> Vec3:
    measured = rate_over(span)
    moved = vec3_flush(vec3_scale(vec3_subtract(measured, steady.rate), span.duration))
    if vec3_square(moved) > LEAST_CHANGE**2 * variance:
        steady.rate, steady.changing = measured, CHANGING_STEPS
    if steady.changing == 0:
        return steady.rate
    steady.changing -= 1
    return measured


def gyro_couple_matrix(step: TimeStep, rate: Vec3, first: int) -> None:
    for k in range(9):
        step.coupled[first + k] = vec3_scale(step.coupled[STATE_BIAS + k // 3], -rate[k % 3])


def gyro_silent(gyro: GyroState, settings: GyroSettings, duration: Real) -> Real:
    gyro.silence = real_min(gyro.silence + duration, LONGEST_RAMP)
    rate = settings.max_acceleration * gyro.silence
    return real_flush((rate * rate) * (gyro.silence * duration))


def gyro_clipped(gyro: GyroState, settings: GyroSettings, duration: Real) -> Real:
    before = gyro.clipped
    gyro.clipped = real_min(before + duration, LONGEST_RAMP)
    return (settings.range * settings.range) * (((before + before) + duration) * duration)
