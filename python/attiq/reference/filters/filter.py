"""What the estimator needs of a filter: the types of `filters/filter.h` and its public headers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Protocol

from attiq.core.fields import BOUNDED
from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.filters.innovation import Projected
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.filters.time_step import TimeStep
from attiq.reference.math.attitude import Attitude, attitude_at
from attiq.reference.math.factor import Covariance
from attiq.reference.math.scalar import real_max, real_min
from attiq.reference.math.vector import vec3_flush
from attiq.settings.structs import FilterSettings, Prior


@dataclass
class Mean:
    attitude: Attitude
    bias: Annotated[Vec3, BOUNDED]


class FilterState(Protocol):
    mean: Mean


class Marginals(NamedTuple):
    attitude: Mat3
    bias: Real


@dataclass(frozen=True)
class Operations:
    start: Callable[[Prior], FilterState]
    predict: Callable[[Any, TimeStep, FilterSettings], None]
    update: Callable[[Any, Observation, FilterSettings], None]
    marginals: Callable[[Any], Marginals]
    covariance: Callable[[Any], Covariance] | None
    project: Callable[[Any, Observation, Projected], None] | None
    takes_attitudes: bool
    needs_seed: bool
    predicts_every_step: bool
    fade: Callable[[Any, Real], None] | None = None
    widen: Callable[[Any, Real, Real], None] | None = None


def mean_start(prior: Prior) -> Mean:
    return Mean(attitude_at(prior.quaternion), vec3_flush(prior.bias))


def prior_variance(prior: Prior) -> Real:
    return real_min(real_max(prior.sigma * prior.sigma, 1e-18), UNKNOWN_VARIANCE)
