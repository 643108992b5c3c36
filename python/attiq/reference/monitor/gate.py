"""The test of each measurement's size, and the count of what becomes of each sample."""

from attiq.core.codes import Flag, Status
from attiq.core.types import Mat3, Quat, Real
from attiq.reference.filters.innovation import Projected, normalised_innovation
from attiq.reference.filters.observation import Observation, innovation_square
from attiq.reference.math.quaternion import quat_rotate_back, quat_vector
from attiq.reference.math.scalar import WORD, real_flush, real_max, real_min
from attiq.reference.math.vector import mat3_apply, vec3_dot, vec3_flush, vec3_scale
from attiq.reference.monitor.evidence import GatedSample
from attiq.reference.sensor_report import SensorReport
from attiq.reference.state import Monitor, Residual

LARGEST_ADDED = 1e12
USUAL_SQUARE = 2

FLAG_OF = {
    Status.BAD_VALUE: Flag.SAMPLE_REFUSED,
    Status.BAD_TIME: Flag.CLOCK,
    Status.TOO_LATE: Flag.SAMPLE_REFUSED,
    Status.OUTLIER: Flag.OUTLIER,
    Status.FROZEN: Flag.FROZEN,
    Status.NO_GRAVITY: Flag.NO_GRAVITY,
    Status.UNSUPPORTED: Flag.SAMPLE_REFUSED,
    Status.NO_ORBIT: Flag.POSITION,
}


def raise_flag(monitor: Monitor, flag: int) -> None:
    monitor.flags |= int(flag)


def count_refusal(monitor: Monitor, report: SensorReport, reason: Status) -> None:
    report.status, report.refused = reason, (report.refused + 1) & WORD
    raise_flag(monitor, FLAG_OF.get(reason, 0))


def count_acceptance(report: SensorReport) -> None:
    report.status, report.accepted = Status.OK, (report.accepted + 1) & WORD


def refuse(monitor: Monitor, sensor: int, reason: Status) -> Status:
    count_refusal(monitor, monitor.sensor[sensor].report, reason)
    return reason


def accept_sample(monitor: Monitor, sensor: int) -> Status:
    count_acceptance(monitor.sensor[sensor].report)
    return Status.OK


def raise_noise(measurement: Observation, scale: Real | int, added: Real | int) -> None:
    for row in measurement.rows:
        white = real_max(row.variance - measurement.inflation, 0)
        row.variance += (scale - 1) * white + added


def sum_variances(
    measurement: Observation, projected: Projected, residual: Residual
) -> GatedSample:
    rows, angles, zero = measurement.rows, measurement.rank, type(residual.strength)(0)
    predicted, noise = abs(projected.at[0][0]), rows[0].variance
    for i in range(1, angles):
        predicted += abs(projected.at[i][i])
        noise += rows[i].variance
    return GatedSample(
        residual,
        predicted,
        noise,
        white=real_max(noise - angles * measurement.inflation, 1e-6 * noise),
        lasting=zero + angles * measurement.lasting,
        strength_predicted=abs(projected.at[2][2]) if len(rows) > angles else zero,
        strength_noise=zero if measurement.shortfall is None else rows[0].variance,
    )


def measure_innovation(
    report: SensorReport, measurement: Observation, projected: Projected, attitude: Quat
) -> tuple[Real, GatedSample]:
    turn, shortfall = (
        vec3_flush(vec3_scale(quat_vector(measurement.innovation), 2)),
        measurement.shortfall,
    )
    report.innovation = vec3_flush(quat_rotate_back(attitude, turn))
    strength = type(turn.x)(0) if shortfall is None else real_flush(real_max(shortfall, -10))
    sample = sum_variances(measurement, projected, Residual(turn, strength))
    square, variance = normalised_innovation(projected, measurement)
    report.variance = real_min(variance, 1e18)
    report.normalised = real_flush(square / len(measurement.rows))
    return square, sample


def is_beyond_gate(monitor: Monitor, sensor: int, square: Real, gate: Real) -> bool:
    state = monitor.sensor[sensor]
    lasting = 0 if state.standing.is_dropped else monitor.doubt.lasting
    return bool(square > (gate * gate) * (1 + (0.5 * lasting) / state.report.variance))


def down_weight(measurement: Observation, gate: Real) -> None:
    raise_noise(
        measurement, 1, real_min(innovation_square(measurement) / (gate * gate), LARGEST_ADDED)
    )


def soften(measurement: Observation, covariance: Mat3) -> None:
    for row in measurement.angles:
        own = vec3_dot(row.axis, mat3_apply(covariance, row.axis))
        row.variance = real_max(
            (row.innovation * row.innovation) / USUAL_SQUARE - own, row.variance
        )
