"""What the motion models share. In each, the rate is a reading less the filter's bias."""

from typing import NamedTuple

from attiq.core.types import Quat, Real, Vec3
from attiq.reference.filters.filter import Mean
from attiq.reference.filters.time_step import TimeStep
from attiq.reference.math.attitude import attitude_turn
from attiq.reference.math.quaternion import quat_conjugate, quat_from_angle
from attiq.reference.math.scalar import PI, WORD, real_flush, real_max, real_min, real_seconds
from attiq.reference.math.vector import (
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.motion.gyro import gyro_angle, gyro_angle_variance, gyro_step
from attiq.reference.motion.history import (
    history_add,
    history_configure,
    history_shift,
    history_turn,
    span_add,
)
from attiq.reference.state import Motion, Pending, empty_span
from attiq.settings.structs import CoreSettings

LARGEST_PENDING_TURN = 0.25

BY_GYRO = 0
BY_NO_MODEL = 1
BY_DYNAMICS = 2


class Carry(NamedTuple):
    """The body's motion from a measurement's own time to the estimate's, if they differ."""

    turn: Quat | None
    variance: Real
    is_guessed: bool = False


def motion_configure(motion: Motion, settings: CoreSettings) -> None:
    history_configure(motion.history, settings.max_delay)


def motion_rate(motion: Motion, mean: Mean) -> Vec3:
    return vec3_subtract(motion.gyro.rate, mean.bias)


def motion_turn(motion: Motion, mean: Mean, read: Vec3, angle: Vec3, duration: Real) -> None:
    history_add(motion.history, read, duration)
    motion.pending.span = span_add(motion.pending.span, angle, duration)
    motion.pending.samples = (motion.pending.samples + 1) & WORD
    attitude_turn(mean.attitude, angle)


def motion_advance(motion: Motion, mean: Mean, duration: Real) -> None:
    rate = motion.gyro.rate
    motion_turn(
        motion, mean, vec3_scale(rate, duration), gyro_angle(mean, rate, duration), duration
    )


def motion_clear_pending(motion: Motion) -> None:
    motion.pending = Pending(empty_span(motion.pending.span.duration))


def manoeuvre_variance(acceleration: Real, duration: Real) -> Real:
    sigma = real_min((0.1 * acceleration) * (duration * duration), PI)
    return real_flush(sigma) * sigma


def motion_step_is_due(motion: Motion, interval: Real) -> bool:
    angle, duration = motion.pending.span
    return bool(duration >= interval or vec3_square(angle) > LARGEST_PENDING_TURN)


def motion_pending_variance(motion: Motion, settings: CoreSettings) -> Vec3:
    return gyro_angle_variance(motion.pending, settings.gyro.noise, type(settings.max_sigma)(0))


def motion_shift(motion: Motion, change: Vec3) -> None:
    motion.gyro.rate = vec3_flush(vec3_subtract(motion.gyro.rate, change))
    history_shift(motion.history, change)


def motion_rebase(motion: Motion, mean: Mean, bias: Vec3) -> None:
    motion_shift(motion, vec3_subtract(mean.bias, bias))
    mean.bias = bias


def motion_step(
    motion: Motion, mean: Mean, settings: CoreSettings, blind_variance: Real
) -> TimeStep:
    step = gyro_step(mean, motion.pending, settings.gyro.noise, blind_variance)
    motion_clear_pending(motion)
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
    beyond = real_max(-age - motion.gyro.period, 0)
    guessed = manoeuvre_variance(settings.gyro.max_acceleration, beyond)
    if (last := history_turn(motion.history, -age, mean.bias)) is not None:
        turn = quat_conjugate(last)
    else:
        turn = quat_from_angle(vec3_scale(motion_rate(motion, mean), age))
    return Carry(turn, variance + guessed, bool(guessed > 1e-8))
