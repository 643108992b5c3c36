"""What the estimator needs of a motion model."""

from typing import NamedTuple

from attiq.core.types import Quat, Real, Vec3
from attiq.reference.filters.filter import Mean
from attiq.reference.filters.time_step import TimeStep
from attiq.reference.math.attitude import attitude_turn
from attiq.reference.math.quaternion import quat_conjugate, quat_from_angle
from attiq.reference.math.scalar import WORD, real_seconds
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.motion.gyro import gyro_angle, gyro_angle_variance, gyro_step
from attiq.reference.motion.history import history_add, history_configure, history_turn, span_add
from attiq.reference.state import Motion, Pending, Span, empty_span
from attiq.settings.structs import CoreSettings

LARGEST_PENDING_TURN = 0.25


class Carry(NamedTuple):
    """The body's motion from a measurement's own time to the estimate's, if they differ."""

    turn: Quat | None
    variance: Real


def motion_configure(motion: Motion, settings: CoreSettings) -> None:
    history_configure(motion.history, settings.max_delay)


def motion_rate(motion: Motion, mean: Mean) -> Vec3:
    return vec3_subtract(motion.gyro.rate, mean.bias)


def motion_advance(motion: Motion, mean: Mean, duration: Real) -> None:
    angle = gyro_angle(mean, motion.gyro.rate, duration)
    history_add(motion.history, vec3_scale(motion.gyro.rate, duration), duration)
    motion.pending.span = span_add(motion.pending.span, angle, duration)
    motion.pending.samples = (motion.pending.samples + 1) & WORD
    attitude_turn(mean.attitude, angle)


def motion_step_is_due(motion: Motion, settings: CoreSettings) -> bool:
    angle, duration = motion.pending.span
    return bool(
        duration >= settings.covariance_interval or vec3_square(angle) > LARGEST_PENDING_TURN
    )


def motion_pending_variance(motion: Motion, settings: CoreSettings) -> Vec3:
    return gyro_angle_variance(motion.pending, settings.gyro.noise, type(settings.max_sigma)(0))


def motion_shift(motion: Motion, change: Vec3) -> None:
    def shifted(span: Span) -> Span:
        return span._replace(angle=vec3_flush(vec3_add_scaled(span.angle, change, -span.duration)))

    motion.gyro.rate = vec3_flush(vec3_subtract(motion.gyro.rate, change))
    motion.history.open = shifted(motion.history.open)
    motion.history.closed = [shifted(span) for span in motion.history.closed]


def motion_step(
    motion: Motion, mean: Mean, settings: CoreSettings, blind_variance: Real
) -> TimeStep:
    step = gyro_step(mean, motion.pending, settings.gyro.noise, blind_variance)
    motion.pending = Pending(empty_span(blind_variance))
    return step


def motion_carry(
    motion: Motion, mean: Mean, settings: CoreSettings, bias_variance: Real, lateness: int
) -> Carry | None:
    age = real_seconds(type(bias_variance), lateness)
    walk = vec3_square(settings.gyro.noise.angle_random_walk)
    variance = (walk * abs(age)) / 3 + bias_variance * (age * age)
    if lateness > 0:
        is_covered = lateness <= settings.max_delay
        turn = history_turn(motion.history, age, mean.bias) if is_covered else None
        return None if turn is None else Carry(turn, variance)
    if (turn := history_turn(motion.history, -age, mean.bias)) is not None:
        return Carry(quat_conjugate(turn), variance)
    return Carry(quat_from_angle(vec3_scale(motion_rate(motion, mean), age)), variance)
