"""The samples of `attiq/estimator.h`."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from attiq.core.types import Quat, Real, Vec3


class VectorSample(NamedTuple):
    time: int
    measured: Vec3
    reference: Vec3
    invalid: bool = False


class TrackerSample(NamedTuple):
    time: int
    measured: Quat
    invalid: bool = False


class Scan(NamedTuple):
    """The photodiodes' readings and sigmas, by slot."""

    time: int
    position: Vec3
    readings: Mapping[int, Real]
    invalid: Container[int]
    sigmas: Mapping[int, Real]
