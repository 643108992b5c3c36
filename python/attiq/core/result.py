"""What an engine gives back: one row for each row of the log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Mask, Nanoseconds, Reals, Words
from attiq.core.chunks import combined


@dataclass(frozen=True)
class SensorReports:
    """A sensor's latest sample as of each row. The numbers are of the latest to reach the gate."""

    innovation: Reals
    """The turn from the estimate to the measurement, rad in body axes. For a photodiode, its
    normal times the share of its full scale by which it reads more than was expected."""
    variance: Reals
    """The expected square of that turn's length, rad²."""
    normalised: Reals
    """The normalised innovation squared per degree of freedom: about 1 when all is well."""
    status: Words
    """A `Status`: OK, or why the sample was refused."""
    accepted: Words
    refused: Words


@dataclass(frozen=True)
class Health:
    """What the monitor makes of a sensor as of each row, or in an `Estimate` as of that one."""

    use: Words
    """A `Use`: used, down-weighted or dropped."""
    cause: Words
    """A `Cause`: why."""
    noise: Reals
    """Its white noise, as a multiple of the stated sigma. At least 1."""
    error: Reals
    """rad: the lasting error of which it is accused, or zero."""


@dataclass(frozen=True)
class Learnt:
    """A sensor's calibration as of each row, in the terms of its table in the settings.

    Each sigma is zero for a part that is not learnt. In an `Estimate` there is no axis for rows.
    """

    matrix: Reals
    """body = matrix · (reading − offset), with the mounting in it. The identity for a tracker."""
    offset: Reals
    """In the sensor's axes and unit. A gyro's has the bias in it."""
    matrix_sigma: Reals
    offset_sigma: Reals
    mounting: Reals
    """Of a tracker; the identity for the others."""
    mounting_sigma: Reals
    """rad about the body's axes."""


@dataclass(frozen=True)
class LearntBody:
    """The model of the body as of each row, in the terms of `[body]` in the settings.

    Each sigma is zero for a part that is not learnt. In an `Estimate` there is no axis for rows.
    """

    inertia: Reals
    dipole: Reals
    inertia_sigma: Reals
    """kg m², of each element."""
    dipole_sigma: Reals


@dataclass(frozen=True)
class Result:
    """Estimates in the filter's precision. What a filter does not estimate is NaN."""

    time: Nanoseconds
    quaternion: Reals
    """[x, y, z, w], turning body vectors into reference vectors."""
    bias: Reals
    """Of the gyro, rad/s in body axes."""
    sigma: Reals
    """Of the attitude, rad about each body axis."""
    mode: Words
    flags: Words
    rate: Reals | None = None
    """With details: the gyro's, calibrated and less the bias, or without it the filter's own."""
    bias_sigma: Reals | None = None
    """With details."""
    sensors: Mapping[str, SensorReports] = field(default_factory=dict)
    """With details: by the sensor's name."""
    covariance: Reals | None = None
    """On request: 6 × 6, of the attitude in reference axes and then the bias."""
    digest: Words | None = None
    """On request: a CRC-32 of the estimator's whole state."""
    learnt: Mapping[str, Learnt] = field(default_factory=dict)
    """With details: by the name of each sensor, or "gyro", whose calibration is learnt."""
    health: Mapping[str, Health] = field(default_factory=dict)
    """With details: by the name of each sensor, "gyro", and with a `[body]` "wheels"."""
    rate_sigma: Reals | None = None
    """With details."""
    body: LearntBody | None = None
    """With details and a `[body]`."""
    albedo: Reals | None = None
    """With details and photodiodes: of the ground below."""
    albedo_sigma: Reals | None = None

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | Mask | NDArray[np.intp]) -> Self:
        return combined([self], lambda arrays: arrays[0][rows])

    @classmethod
    def concatenate(cls, chunks: Iterable[Self]) -> Self:
        return combined(list(chunks), np.concatenate)
