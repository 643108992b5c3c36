"""What the estimator needs of a sensor's model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.types import Quat, Real, Vec3
from attiq.reference.filters.observation import Observation
from attiq.reference.motion.motion import Carry
from attiq.reference.solvers.solvers import Pair
from attiq.reference.state import Estimator

LEAST_SIGMA = 1e-9
LARGEST_SIGMA = 1e4


@dataclass
class SensorSample:
    """A sample of any kind of sensor, and what its model has made of it so far."""

    estimator: Estimator
    index: int
    time: int
    measured: Quat
    reference: Vec3
    sigma: Real
    angle_sigma: Real
    unit: Pair
    strength: Real
    interval: Real
    length: Real
    reference_variance: Real
    is_bridged: bool = False
    flags: int = 0


def own_or(own: Real, setting: Real) -> Real:
    return own if own > 0 else setting


class SensorOperations(NamedTuple):
    read: Callable[[SensorSample], Status]
    observe: Callable[[SensorSample, Carry], Observation]
