"""A reference that is itself unsure, as the field is at an unsure position."""

from attiq.core.codes import Status
from attiq.core.types import Mat3, Real
from attiq.reference.estimator.fuse import fuse
from attiq.reference.filters.observation import Observation
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import mat3_apply, mat3_trace, vec3_dot, vec3_flush, vec3_scale
from attiq.reference.monitor.doubt import raised_doubt
from attiq.reference.monitor.gate import raise_noise
from attiq.reference.state import Doubt, Estimator, Evidence, Residual

LASTING_WEIGHT = 32


def rescale_mean(evidence: Evidence, white: Real, inflation: Real) -> None:
    before = real_max(0.5 * evidence.noise, white)
    scale, mean = real_sqrt(real_min(before / (white + inflation), 1)), evidence.mean
    evidence.mean = Residual(
        vec3_flush(vec3_scale(mean.turn, scale)), real_flush(mean.strength * scale)
    )


def allow_for(evidence: Evidence, measurement: Observation, variance: Real) -> None:
    white = measurement.rows[0].variance
    share = variance / (variance + white)
    inflation = variance * (1 + LASTING_WEIGHT * share)
    rescale_mean(evidence, white, inflation)
    raise_noise(measurement, 1, inflation)
    measurement.lasting += variance
    measurement.inflation += inflation


def attitude_gain(covariance: Mat3, measurement: Observation) -> Real:
    along = measurement.pair.reference
    across = abs(mat3_trace(covariance) - vec3_dot(along, mat3_apply(covariance, along)))
    return across / (across + measurement.rows[0].variance)


def take_on(doubt: Doubt, variance: Real, gain: Real) -> None:
    held = real_sqrt(doubt.lasting)
    size = held + gain * (2 * real_sqrt(variance) - held)
    doubt.lasting = raised_doubt(doubt.lasting, real_flush(size * size))


def fuse_unsure(
    estimator: Estimator, sensor: int, measurement: Observation, variance: Real
) -> Status:
    allow_for(estimator.monitor.sensor[sensor].evidence, measurement, variance)
    gain = attitude_gain(estimator.covariance.attitude, measurement)
    status = fuse(estimator, sensor, measurement)
    if status == Status.OK:
        take_on(estimator.monitor.doubt, variance, gain)
    return status
