"""The gyro against what a body can do, with no need of an attitude."""

from typing import NamedTuple

from attiq.core.codes import Cause, Flag
from attiq.core.types import Real, Vec3
from attiq.reference.math.scalar import real_flush, real_max, real_min
from attiq.reference.math.vector import vec3_add, vec3_dot, vec3_flush, vec3_square, vec3_subtract
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.pulse import has_stopped, note_pulse
from attiq.reference.state import GyroWatch, Monitor
from attiq.settings.structs import GyroSettings

LEAST_WAVERING = 1e-3
SIGNIFICANT_REVERSAL = 36
LEAST_RETURN = 0.25
SPIKE_DECAY = 0.75
LEAST_SPIKE = 1e-6
JOLT_TIME = 0.5
AGILE = 1


class GyroStepSample(NamedTuple):
    rate: Vec3
    duration: Real
    reading: Real


def possible_change(settings: GyroSettings, duration: Real) -> Real:
    return settings.max_acceleration * real_max(duration, JOLT_TIME)


def stated_noise(settings: GyroSettings) -> Real:
    return real_max(vec3_square(settings.noise.angle_random_walk) / 3, 1e-12)


def gyro_is_out(watch: GyroWatch) -> bool:
    return watch.pulse.cause != Cause.NONE


def gyro_is_refuted(watch: GyroWatch, settings: GyroSettings) -> bool:
    return bool(watch.added_noise > 4 * stated_noise(settings))


def spike_variance(
    watch: GyroWatch, settings: GyroSettings, sample: GyroStepSample, rate_variance: Real
) -> Real:
    zero, spiked = type(rate_variance)(0), watch.duration
    change = vec3_flush(vec3_subtract(sample.rate, watch.rate))
    reversal = -vec3_dot(change, watch.change)
    possible = possible_change(settings, spiked + sample.duration)
    is_spike = (
        reversal > possible * possible + SIGNIFICANT_REVERSAL * rate_variance
        and settings.max_acceleration < AGILE
        and reversal > LEAST_RETURN * vec3_square(watch.change)
    )
    watch.change = vec3_add(watch.change, change) if watch.pulse.repeats > 0 else change
    watch.rate, watch.duration = sample.rate, sample.duration
    latest = real_min(reversal * (spiked * spiked), 4) if is_spike else zero
    spike = real_max(latest, SPIKE_DECAY * watch.spike)
    watch.spike = spike if spike > LEAST_SPIKE else zero
    return watch.spike


def watch_gyro(monitor: Monitor, settings: GyroSettings, sample: GyroStepSample) -> Real:
    watch = monitor.gyro
    shorter = real_max(real_min(sample.duration, watch.duration), 1e-9)
    rate_variance = vec3_square(settings.noise.angle_random_walk) / shorter
    note_pulse(watch.pulse, sample.reading, LEAST_WAVERING * rate_variance)
    variance = spike_variance(watch, settings, sample, rate_variance)
    if has_stopped(watch.pulse):
        unseen = watch.pulse.repeats * sample.duration
        rate = settings.max_acceleration * unseen
        variance += real_flush((rate * rate) * (unseen * sample.duration))
        raise_flag(monitor, Flag.FROZEN)
    if variance > 0:
        raise_flag(monitor, Flag.GYRO_FAILING)
    return variance
