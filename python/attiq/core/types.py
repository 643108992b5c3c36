"""The numbers, vectors and sizes that the C headers declare."""

from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsFloat, TypeAlias

import numpy as np

Real: TypeAlias = np.floating[Any]
RealType: TypeAlias = type[np.floating[Any]]

NUMERICS_VERSION = 3
PRECISIONS: dict[str, RealType] = {"f32": np.float32, "f64": np.float64}

VECTORS = 6
TRACKERS = 2
SENSORS = VECTORS + TRACKERS
PHOTODIODES = 12
WATCHED = SENSORS + 1
"""The monitor watches the photodiodes together as one more sensor."""

UNKNOWN_SIGMA = 2
"""rad: from this sigma up, an attitude is not trusted at all."""


class Vec3(NamedTuple):
    x: Real
    y: Real
    z: Real


class Quat(NamedTuple):
    x: Real
    y: Real
    z: Real
    w: Real


class Mat3(NamedTuple):
    """Three rows."""

    x: Vec3
    y: Vec3
    z: Vec3


def vec3_of(real: RealType, values: Iterable[SupportsFloat]) -> Vec3:
    return Vec3(*(real(float(value)) for value in values))


def quat_from(real: RealType, values: Iterable[SupportsFloat]) -> Quat:
    return Quat(*(real(float(value)) for value in values))
