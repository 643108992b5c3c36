"""A first attitude, for the filters that may not find one by themselves."""

from attiq.core.codes import Status
from attiq.core.types import Quat, Real
from attiq.reference.estimator.filtering import attitude_of, filter_of, start_filter
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.quaternion import quat_multiply, quat_rotate_back
from attiq.reference.math.scalar import real_max, real_min, real_sqrt
from attiq.reference.math.vector import vec3_cross, vec3_flush, vec3_square
from attiq.reference.monitor.coverage import DISTINCT
from attiq.reference.solvers.solvers import Pair
from attiq.reference.solvers.two_vector import two_vector
from attiq.reference.state import Estimator
from attiq.settings.structs import Prior


def place(estimator: Estimator, attitude: Quat, variance: Real) -> None:
    sigma = real_sqrt(real_min(variance, UNKNOWN_VARIANCE))
    bias, bias_sigma = estimator.filter.mean.bias, estimator.settings.initial.bias_sigma
    start_filter(estimator, Prior(attitude, sigma, bias, bias_sigma))


def seed_from_direction(estimator: Estimator, measurement: Observation, agreeing: Quat) -> bool:
    modes = estimator.monitor.modes
    earlier = Pair(
        quat_rotate_back(attitude_of(estimator), modes.last_reference), modes.last_reference
    )
    apart = vec3_square(vec3_cross(earlier.reference, measurement.pair.reference))
    if vec3_square(earlier.reference) <= 0:
        modes.last_reference = vec3_flush(measurement.pair.reference)
        place(estimator, agreeing, estimator.real(UNKNOWN_VARIANCE))
        return True
    if apart < DISTINCT or isinstance(both := two_vector(earlier, measurement.pair), Status):
        return False
    variance = measurement.rows[0].variance
    for vector, state in zip(estimator.settings.vector, estimator.monitor.sensor, strict=False):
        if state.report.accepted > 0:
            variance = real_max(vector.sigma * vector.sigma, variance)
    place(estimator, both, variance / apart)
    modes.is_fixed = True
    return True


def seed(estimator: Estimator, measurement: Observation) -> bool:
    """True if the observation was spent on placing the filter."""
    if not filter_of(estimator).needs_seed or measurement.is_local:
        return False
    agreeing = quat_multiply(measurement.innovation, attitude_of(estimator))
    if measurement.rank < 3:
        return seed_from_direction(estimator, measurement, agreeing)
    place(estimator, agreeing, max(row.variance for row in measurement.rows))
    estimator.monitor.modes.is_fixed = True
    return True
