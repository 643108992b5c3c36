"""What a STEP request carries and asks for, in any version of the link. See docs/link.md."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.lib.recfunctions import repack_fields
from numpy.typing import NDArray

from attiq.core.arrays import Mask
from attiq.core.errors import InputError
from attiq.core.types import VECTORS
from attiq.engines.engine import (
    DIPOLE_SLOT,
    FIX_SLOT,
    GYRO_SLOT,
    PHOTODIODE_SLOT,
    POSITION_SLOT,
    VELOCITY_SLOT,
    WHEELS_SLOT,
    Feed,
    Records,
)
from attiq_hil.identity import REFLASH


class Tag(IntEnum):
    """A tag's number and payload never change. firmware/tags.h has the same lists."""

    GYRO = 0x01
    VECTOR = 0x02
    REFERENCE = 0x03
    TRACKER = 0x04
    WHEELS = 0x05
    DIPOLE = 0x06
    POSITION = 0x07
    VECTOR_SIGMA = 0x08
    TRACKER_SIGMA = 0x09
    FIX = 0x0A
    VELOCITY = 0x0B
    PHOTODIODE = 0x0C
    PHOTODIODE_SIGMA = 0x0D

    ESTIMATE = 0x81
    TICKS = 0x82
    DIGEST = 0x83
    RATE = 0x84
    BIAS_SIGMA = 0x85
    COVARIANCE = 0x86
    VECTOR_REPORT = 0x87
    TRACKER_REPORT = 0x88
    RATE_SIGMA = 0x89
    PHOTODIODE_REPORT = 0x8A


_ONE_OF_A_KIND = {
    GYRO_SLOT: (Tag.GYRO, 0),
    WHEELS_SLOT: (Tag.WHEELS, 0),
    DIPOLE_SLOT: (Tag.DIPOLE, 0),
    POSITION_SLOT: (Tag.POSITION, 0),
    FIX_SLOT: (Tag.FIX, 0),
    VELOCITY_SLOT: (Tag.VELOCITY, 0),
}


@dataclass(frozen=True)
class Samples:
    """One sensor's payloads, a row each, of which those that are `present` are sent."""

    tag: int
    index: int
    payloads: NDArray[Any]
    present: Mask
    invalid: Mask


@dataclass(frozen=True)
class Output:
    """`values` is where it is stored, a row each, and `wire` is how one of them is sent."""

    tag: int
    index: int
    values: NDArray[Any]
    wire: np.dtype[Any]


class UnknownTagError(InputError):
    def __init__(self, tag: int, index: int) -> None:
        names = {known.value: known.name.lower().replace("_", " ") for known in Tag}
        super().__init__(
            f"the board's firmware does not know {names.get(tag, 'item')} {index} "
            f"(tag {tag:#04x}): {REFLASH}"
        )


def samples_of(feeds: list[Feed], real: np.dtype[Any]) -> list[Samples]:
    """In the order in which a row holds them."""
    samples = (each for feed in feeds for each in _samples(feed, real.newbyteorder("<")))
    return sorted(samples, key=lambda each: (each.tag, each.index))


def outputs_of(records: Records, ticks: NDArray[np.uint32]) -> list[Output]:
    """All that `records` has room for, in the order in which a result holds it."""
    real = records.estimate.dtype["quaternion"].base
    vectors: list[Any] = [("quaternion", real, 4), ("bias", real, 3), ("sigma", real, 3)]
    estimate = np.dtype([*vectors, ("mode", "u1"), ("flags", "u4")])
    arrays = {
        (Tag.TICKS, 0): ticks,
        (Tag.DIGEST, 0): records.digest,
        (Tag.RATE, 0): records.rate,
        (Tag.BIAS_SIGMA, 0): records.bias_sigma,
        (Tag.COVARIANCE, 0): records.covariance,
    }
    for slot, reports in sorted(records.report.items()):
        arrays[_sensor(slot, Tag.VECTOR_REPORT, Tag.TRACKER_REPORT, Tag.PHOTODIODE_REPORT)] = (
            reports
        )
    arrays[Tag.RATE_SIGMA, 0] = records.rate_sigma
    return [Output(Tag.ESTIMATE, 0, records.estimate, estimate)] + [
        Output(*item, values, np.dtype((repack_fields(values.dtype), values.shape[1:])))
        for item, values in arrays.items()
        if values is not None
    ]


def _sensor(slot: int, vector: Tag, tracker: Tag, photodiode: Tag) -> tuple[Tag, int]:
    if slot >= PHOTODIODE_SLOT:
        return photodiode, slot - PHOTODIODE_SLOT
    return (vector, slot) if slot < VECTORS else (tracker, slot - VECTORS)


def _samples(feed: Feed, real: np.dtype[Any]) -> Iterator[Samples]:
    tag, index = _ONE_OF_A_KIND.get(feed.slot) or _sensor(
        feed.slot, Tag.VECTOR, Tag.TRACKER, Tag.PHOTODIODE
    )
    present = np.asarray(~np.isnan(feed.measured).all(axis=1))
    never = np.zeros_like(present)
    invalid = never if feed.valid is None else present & (feed.valid[:, 0] == 0)
    yield Samples(tag, index, _as_reals(feed.measured, real), present, invalid)
    if feed.reference is not None:
        yield Samples(Tag.REFERENCE, index, _as_reals(feed.reference, real), present, never)
    if feed.sigma is not None:
        item = _sensor(feed.slot, Tag.VECTOR_SIGMA, Tag.TRACKER_SIGMA, Tag.PHOTODIODE_SIGMA)
        is_given = present & ~np.isnan(feed.sigma[:, 0])
        yield Samples(*item, _as_reals(feed.sigma, real), is_given, never)


def _as_reals(values: NDArray[np.float64], real: np.dtype[Any]) -> NDArray[Any]:
    with np.errstate(over="ignore", invalid="ignore"):  # a wild sample becomes infinite, as in C
        return np.ascontiguousarray(values, real)
