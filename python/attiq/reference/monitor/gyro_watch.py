"""The gyro against what a body can do, with no need of an attitude."""

from typing import NamedTuple

from attiq.core.codes import Flag
from attiq.core.types import Real, Vec3
from attiq.reference.math.counts import count_down, count_up
from attiq.reference.math.scalar import real_flush, real_max, real_min
from attiq.reference.math.vector import vec3_dot, vec3_flush, vec3_square, vec3_subtract
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.state import GyroWatch, Monitor
from attiq.settings.structs import GyroSettings

REPEATS_OF_FROZEN = 4
UNREST_OF_NOISE = 16
LEAST_WAVERING = 1e-3
SIGNIFICANT_REVERSAL = 36
SPIKE_DECAY = 0.75
LEAST_SPIKE = 1e-6
JOLT_TIME = 0.5
AGILE = 1


class GyroStepSample(NamedTuple):
    rate: Vec3
    duration: Real
    reading: Real


def gyro_is_frozen(watch: GyroWatch) -> bool:
    return watch.repeats >= REPEATS_OF_FROZEN


def stated_noise(settings: GyroSettings) -> Real:
    return real_max(vec3_square(settings.noise.angle_random_walk) / 3, 1e-12)


def note_gyro_reading(watch: GyroWatch, reading: Real, rate_variance: Real) -> None:
    first = real_flush(reading - watch.reading[0])
    second = first - watch.reading[1]
    if abs(first) <= 0:
        if watch.unrest >= UNREST_OF_NOISE:
            watch.repeats = count_up(watch.repeats, 2 * REPEATS_OF_FROZEN)
        else:
            watch.unrest = 0
        return
    if watch.repeats > 0 and not gyro_is_frozen(watch):
        watch.unrest = 0
    wavers = second * watch.reading[2] < -LEAST_WAVERING * rate_variance
    watch.unrest = (
        count_up(watch.unrest, 2 * UNREST_OF_NOISE) if wavers else count_down(watch.unrest)
    )
    watch.repeats, watch.reading = 0, [reading, first, second]


def spike_variance(
    watch: GyroWatch, settings: GyroSettings, sample: GyroStepSample, rate_variance: Real
) -> Real:
    zero, spiked = type(rate_variance)(0), watch.duration
    change = vec3_flush(vec3_subtract(sample.rate, watch.rate))
    reversal = -vec3_dot(change, watch.change)
    possible = settings.max_acceleration * real_max(spiked + sample.duration, JOLT_TIME)
    watch.rate, watch.change, watch.duration = sample.rate, change, sample.duration
    is_spike = (
        settings.max_acceleration < AGILE
        and reversal > possible * possible + SIGNIFICANT_REVERSAL * rate_variance
    )
    latest = real_min(reversal * (spiked * spiked), 4) if is_spike else zero
    spike = real_max(latest, SPIKE_DECAY * watch.spike)
    watch.spike = spike if spike > LEAST_SPIKE else zero
    return watch.spike


def watch_gyro(monitor: Monitor, settings: GyroSettings, sample: GyroStepSample) -> Real:
    watch = monitor.gyro
    shorter = real_max(real_min(sample.duration, watch.duration), 1e-9)
    rate_variance = vec3_square(settings.noise.angle_random_walk) / shorter
    note_gyro_reading(watch, sample.reading, rate_variance)
    variance = spike_variance(watch, settings, sample, rate_variance)
    if gyro_is_frozen(watch):
        unseen = watch.repeats * sample.duration
        rate = settings.max_acceleration * unseen
        variance += real_flush((rate * rate) * (unseen * sample.duration))
        raise_flag(monitor, Flag.FROZEN)
    if variance > 0:
        raise_flag(monitor, Flag.GYRO_FAILING)
    return variance
