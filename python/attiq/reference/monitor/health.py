"""The monitor's findings on each sensor, summed up."""

from typing import NamedTuple

from attiq.core.codes import Cause, Use
from attiq.core.types import Real
from attiq.reference.math.scalar import real_sqrt
from attiq.reference.monitor.evidence import is_wild, noise_scale
from attiq.reference.monitor.gyro_watch import gyro_is_out, gyro_is_refuted, stated_noise
from attiq.reference.monitor.pulse import has_stopped
from attiq.reference.monitor.standing import is_accused
from attiq.reference.state import GyroWatch, Monitor
from attiq.settings.structs import GyroSettings


class HealthReport(NamedTuple):
    use: int
    cause: int
    noise: Real
    error: Real


def health_of(monitor: Monitor, sensor: int) -> HealthReport:
    evidence, standing = monitor.sensor[sensor].evidence, monitor.sensor[sensor].standing
    noise = real_sqrt(noise_scale(evidence))
    sizes = noise, real_sqrt(standing.error) if is_accused(standing) else type(noise)(0)
    if monitor.repetition[sensor].frozen:
        return HealthReport(Use.DROPPED, Cause.FROZEN, *sizes)
    if is_wild(evidence):
        return HealthReport(Use.DROPPED, Cause.WILD, *sizes)
    if is_accused(standing):
        return HealthReport(
            Use.DROPPED if standing.is_dropped else Use.DOWN_WEIGHTED, standing.cause, *sizes
        )
    if noise > 1:
        return HealthReport(Use.DOWN_WEIGHTED, Cause.NOISY, *sizes)
    return HealthReport(Use.USED, Cause.NONE, *sizes)


def gyro_health(watch: GyroWatch, settings: GyroSettings) -> HealthReport:
    stated = stated_noise(settings)
    real, is_refuted = type(stated), gyro_is_refuted(watch, settings)
    sizes = real_sqrt(1 + watch.added_noise / stated) if is_refuted else real(1), real(0)
    if gyro_is_out(watch):
        return HealthReport(Use.DROPPED, watch.pulse.cause, *sizes)
    if has_stopped(watch.pulse):
        return HealthReport(Use.DROPPED, Cause.FROZEN, *sizes)
    if watch.spike > 0:
        return HealthReport(Use.DOWN_WEIGHTED, Cause.WILD, *sizes)
    if is_refuted:
        return HealthReport(Use.DOWN_WEIGHTED, Cause.OUTVOTED, *sizes)
    return HealthReport(Use.USED, Cause.NONE, *sizes)
