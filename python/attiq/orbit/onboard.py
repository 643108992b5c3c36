"""The on-board orbit, over arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from attiq.core.arrays import Floats, Mask, as_switch, shaped
from attiq.core.codes import OrbitSource, Status
from attiq.core.errors import InputError, chosen
from attiq.core.time import nanoseconds
from attiq.core.types import PRECISIONS
from attiq.engines.native.orbit import NativeOrbit
from attiq.orbit.published import Tle, TleSource


class OrbitEstimates(NamedTuple):
    """In GCRF. A row whose `status` is not OK has NaN."""

    position: Floats
    velocity: Floats
    sigma: Floats
    """Of the position, all axes together."""
    from_elements: Mask
    status: NDArray[np.uint8]
    fix_status: NDArray[np.uint8]
    """What became of the row's fix: INVALID if it had none."""


def follow_orbit(
    time: ArrayLike,
    position: ArrayLike | None = None,
    velocity: ArrayLike | None = None,
    *,
    sigma: ArrayLike = 0,
    earth_fixed: bool = False,
    tle: TleSource | None = None,
    precision: str = "f64",
) -> OrbitEstimates:
    """At each time, adds the row's fix and then locates the spacecraft, as flight software would.

    A row of NaN has no position, or no velocity. `sigma` is that of the positions per axis, for
    all rows or for each, and 0 means a usual receiver. Of the sets in `tle`, the one nearest to the
    first time is uploaded.
    """
    utc, precision = nanoseconds(time), chosen("precision", precision, PRECISIONS)
    if position is None and (tle is None or velocity is not None):
        raise InputError("follow_orbit needs positions, or else a tle alone")
    places, velocities = (
        np.full((len(utc), 3), np.nan) if values is None else shaped(name, values, len(utc), 3)
        for name, values in (("position", position), ("velocity", velocity))
    )
    sigmas = shaped("sigma", [sigma] * len(utc) if np.isscalar(sigma) else sigma, len(utc))
    orbit = NativeOrbit(precision)
    if tle is not None:
        published = tle if isinstance(tle, Tle) else Tle(tle)
        orbit = published.upload(precision, int(utc[0]) if len(utc) else None).on_board()
    rows = orbit.follow(utc, places, velocities, sigmas, as_switch("earth_fixed", earth_fixed))
    found = rows["estimate"]
    return OrbitEstimates(
        position=found["position"].astype(np.float64),
        velocity=found["velocity"].astype(np.float64),
        sigma=found["sigma"].astype(np.float64),
        from_elements=(found["source"] == OrbitSource.ELEMENTS) & (rows["status"] == Status.OK),
        status=rows["status"].astype(np.uint8),
        fix_status=rows["fix_status"].astype(np.uint8),
    )
