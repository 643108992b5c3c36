"""When a gyro that has been set aside is well again."""

from typing import NamedTuple

from attiq.core.codes import Cause
from attiq.core.types import Real, Vec3
from attiq.reference.math.counts import count_down
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import vec3_add_scaled, vec3_flush, vec3_square, vec3_subtract
from attiq.reference.monitor.gyro_watch import possible_change
from attiq.reference.monitor.pulse import has_stopped
from attiq.reference.state import GyroWatch
from attiq.settings.structs import GyroSettings

USELESS_GYRO = 3e-4
SHORT_PROBATION = 16
LONG_PROBATION = 255
OUTLYING = 25
LARGEST_BIAS = 100
LARGEST_NOISE = 3e-4


class RivalRate(NamedTuple):
    rate: Vec3
    lasting: Real
    white: Real


def gyro_fault(watch: GyroWatch, settings: GyroSettings, tolerated: float) -> Cause:
    possible = possible_change(settings, watch.duration)
    leap = possible * possible + LARGEST_NOISE
    is_stuck = watch.pulse.repeats > 0 and vec3_square(watch.change) > leap
    if has_stopped(watch.pulse) or is_stuck:
        return Cause.FROZEN
    return Cause.WILD if watch.spike > tolerated else Cause.NONE


def suspend_gyro(watch: GyroWatch, cause: Cause, probation: int) -> None:
    watch.pulse.cause, watch.pulse.probation = int(cause), max(probation, watch.pulse.probation)


def compare_gyro(
    watch: GyroWatch, rival: RivalRate, bias: Vec3, variance: Real
) -> tuple[Vec3, Real]:
    """Returns the bias and its variance after the gyro's latest sample."""
    residual = vec3_subtract(vec3_subtract(watch.rate, rival.rate), bias)
    noise = real_min(rival.lasting + rival.white, 1e4)
    fits = vec3_square(residual) <= OUTLYING * (variance + noise)
    gain = variance / ((variance + noise) + 1e-24) if fits else type(noise)(1)
    learnt = vec3_flush(vec3_add_scaled(bias, residual, gain))
    if vec3_square(learnt) < LARGEST_BIAS**2:
        bias = learnt
    if fits:
        watch.pulse.probation = count_down(watch.pulse.probation)
        return bias, gain * noise
    suspend_gyro(watch, Cause.OUTVOTED, LONG_PROBATION)
    return bias, noise
