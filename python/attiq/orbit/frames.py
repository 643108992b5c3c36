"""Bring positions and attitudes that a log holds in another frame into GCRF."""

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.frames import to_gcrf
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.log import Log
from attiq.setup import Setup

_EARTH_SPIN = (0.0, 0.0, 7.292115e-5)


def undo_frames(log: Log, setup: Setup) -> Log:
    """Those that `[orbit]` and each `[tracker.NAME]` state."""
    utc, series = log.time + setup.utc_offset, {}
    frame = setup.settings.table("orbit").get("frame", "gcrf")
    if frame != "gcrf" and "pos" in log.series:
        series = _fixes_in_gcrf(log, setup, frame)
    for name in log.tracker_names:
        table = setup.settings.table("tracker", name)
        if table.get("frame", "gcrf") != "gcrf":
            taken = utc - round(table.get("delay", 0.0) * NANOSECONDS_PER_SECOND)
            series[f"{name}_q"] = _turned(
                log.series[f"{name}_q"], to_gcrf(table["frame"].upper(), taken)
            )
    return log.with_series(**series) if series else log


def _fixes_in_gcrf(log: Log, setup: Setup, frame: str) -> dict[str, Floats]:
    given = {"pos": log.series["pos"]}
    if (velocities := setup.velocities(log)) is not None:
        with np.errstate(invalid="ignore"):
            given["vel"] = velocities + (frame == "itrf") * np.cross(_EARTH_SPIN, given["pos"])
    axes = to_gcrf(frame.upper(), log.time + setup.utc_offset)
    return {name: np.einsum("nij,nj->ni", axes, values) for name, values in given.items()}


def _turned(quaternions: Floats, axes: Floats) -> Floats:
    """A plain product, so that a malformed sample stays malformed."""
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_matrix(axes).as_quat()
    (a, s), (b, t) = ((q[:, :3], q[:, 3:]) for q in (turn, quaternions))
    with np.errstate(invalid="ignore", over="ignore"):
        scalar = s * t - np.sum(a * b, axis=1, keepdims=True)
        product = np.hstack([s * b + t * a + np.cross(a, b), scalar])
    return np.where(np.isfinite(quaternions).all(axis=1, keepdims=True), product, quaternions)
