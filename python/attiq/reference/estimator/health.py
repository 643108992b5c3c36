"""What the estimator tells its caller of the sensors' health."""

from attiq.core.types import VECTORS
from attiq.reference.monitor.health import HealthReport, gyro_health, health_of
from attiq.reference.state import Estimator


def get_vector_health(estimator: Estimator, vector: int) -> HealthReport:
    return health_of(estimator.monitor, vector)


def get_tracker_health(estimator: Estimator, tracker: int) -> HealthReport:
    return health_of(estimator.monitor, VECTORS + tracker)


def get_gyro_health(estimator: Estimator) -> HealthReport:
    return gyro_health(estimator.monitor.gyro, estimator.settings.gyro)
