"""The learnt blocks as people read them, for the summary and the report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from attiq.core.arrays import Floats, Reals
from attiq.core.result import Learnt, LearntBody, Result
from attiq.engines.calibration import gain_of
from attiq.setup import Setup

ELEMENTS = tuple(row + column for row in "xyz" for column in "xyz")
INERTIA_ELEMENTS = ("xx", "yy", "zz", "xy", "xz", "yz")

# The gains between which a magnetometer is taken to read in µT.
MICROTESLA_GAINS = (0.5, 2.0)


@dataclass(frozen=True)
class Block:
    """`value` and `sigma` have a column for each of `labels`."""

    sensor: str
    part: str
    unit: str
    labels: tuple[str, ...]
    value: Reals
    sigma: Reals


def blocks(setup: Setup, learnt: Mapping[str, Learnt]) -> Iterator[Block]:
    """A mounting is given as the turn, about the body's axes, from that of the settings."""
    for name, parts in setup.learns.items():
        own, axes = learnt[name], tuple("xyz")
        if "offset" in parts:
            low, high = MICROTESLA_GAINS
            unit = "µT" if low < gain_of(own.matrix[-1]) < high else "raw units"
            yield Block(name, "offset", unit, axes, own.offset, own.offset_sigma)
        if "matrix" in parts:
            value, sigma = (each.reshape(-1, 9) for each in (own.matrix, own.matrix_sigma))
            yield Block(name, "matrix", "", ELEMENTS, value, sigma)
        if "mounting" in parts:
            turn = np.degrees(_turn(setup, name, own))
            yield Block(name, "mounting", "°", axes, turn, np.degrees(own.mounting_sigma))


def body_blocks(setup: Setup, body: LearntBody | None) -> Iterator[Block]:
    """The inertia is symmetric, so it is given as its moments and then its other three elements."""
    if body is None:
        return
    if "inertia" in setup.learns_of_body:
        own = [ELEMENTS.index(element) for element in INERTIA_ELEMENTS]
        value, sigma = (each.reshape(-1, 9)[:, own] for each in (body.inertia, body.inertia_sigma))
        yield Block("body", "inertia", "kg m²", INERTIA_ELEMENTS, value, sigma)
    if "dipole" in setup.learns_of_body:
        yield Block("body", "dipole", "A m²", tuple("xyz"), body.dipole, body.dipole_sigma)


def albedo_blocks(result: Result) -> Iterator[Block]:
    if result.albedo is not None and result.albedo_sigma is not None:
        value, sigma = result.albedo[:, None], result.albedo_sigma[:, None]
        yield Block("Earth", "albedo", "", ("albedo",), value, sigma)


def _turn(setup: Setup, name: str, learnt: Learnt) -> Floats:
    """A vector's mounting is part of its matrix, of which this takes the nearest rotation."""
    from scipy.spatial.transform import Rotation

    if name in setup.trackers:
        stated = Rotation.from_quat(setup.core.tracker[setup.trackers.index(name)].mounting)
        return np.asarray((Rotation.from_quat(learnt.mounting) * stated.inv()).as_rotvec())
    matrix = np.array(setup.core.vector[setup.slots[name]].calibration.matrix, np.float64)
    left, _, right = np.linalg.svd(learnt.matrix @ np.linalg.inv(matrix))
    return np.asarray(Rotation.from_matrix(left @ right).as_rotvec())
