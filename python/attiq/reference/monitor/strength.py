"""A field's strength against the model's, for a sensor whose unit is not known."""

from attiq.core.types import Real
from attiq.reference.filters.observation import Observation
from attiq.reference.math.scalar import real_max, real_min
from attiq.reference.state import Monitor

INCOMPARABLE = 4
SAMPLES_TO_WARM = 32
GAIN_SAMPLES = 4096


def adjusted_gain(gain: Real, shortfall: Real, limit: Real, samples: int) -> Real:
    return gain * (1 - real_max(real_min(shortfall, limit), -limit) / samples)


def watch_strength(
    monitor: Monitor, vector: int, ratio: Real, sigma: Real, measurement: Observation
) -> None:
    sensor, gain = monitor.sensor[vector], monitor.gain[vector]
    samples = sensor.report.accepted
    if not gain / INCOMPARABLE <= ratio <= INCOMPARABLE * gain:
        if samples < SAMPLES_TO_WARM or gain <= 0:
            monitor.gain[vector] = ratio
        return
    shortfall = 1 - ratio / gain
    if samples < SAMPLES_TO_WARM:
        monitor.gain[vector] = adjusted_gain(gain, shortfall, type(ratio)(0.5), 4)
        return
    measurement.shortfall = shortfall
    if sensor.evidence.streak == 0:
        limit = real_min(sigma + sigma, 0.5)
        count = min(samples - SAMPLES_TO_WARM + 1, GAIN_SAMPLES)
        monitor.gain[vector] = adjusted_gain(gain, shortfall, limit, count)
