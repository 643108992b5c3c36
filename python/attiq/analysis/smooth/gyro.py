"""Find a MEMS gyro's errors of scale and alignment in the corrections that gravity had to make.

Over a window, the filter turned its estimate by ∫ R (E ω + b) dt beyond what the gyro said. That is
linear in the matrix E and the leftover bias b. Only the tilt is used, which no magnet can disturb.
"""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.smooth.nodes import Indices
from attiq.core.arrays import Floats
from attiq.core.chunks import CHUNK_ROWS
from attiq.core.codes import Flag, Mode
from attiq.core.result import Result
from attiq.setup import Setup

# s: several times the lag of the front end's gravity, so that a correction falls beside its cause.
WINDOW = 5.0

# What is expected of each of E's elements, of b in rad/s, and at least of a window's tilt in rad.
PRIOR_SIGMA = np.tile([0.01, 0.01, 0.01, 5e-4], 3)
LEAST_NOISE = 0.005

# The share of `scale_sigma` that is left once the fit is applied.
REMAINING_SCALE_SIGMA = 0.5

FAULTS = Flag.GYRO_CLIPPED | Flag.GYRO_GAP | Flag.RESTARTED | Flag.FROZEN | Flag.NO_GRAVITY


def learned_gyro(setup: Setup, seconds: Floats, filtered: Result) -> dict[str, Any]:
    """The settings to change, from the filter's details at each gyro sample."""
    gyro = setup.core.gyro
    if setup.frame is None or gyro.noise.scale_sigma == 0:
        return {}
    effects, corrections = _windows(seconds, filtered)
    if not len(corrections):
        return {}
    residuals = corrections - effects @ _solve(effects, corrections, LEAST_NOISE)
    noise = max(LEAST_NOISE, np.sqrt(np.mean(residuals**2)))
    error = _solve(effects, corrections, noise).reshape(3, 4)[:, :3]
    changes = {
        "mounting": [0, 0, 0, 1],
        "matrix": (np.eye(3) + error) @ np.array(gyro.calibration.matrix, np.float64),
        "scale_sigma": REMAINING_SCALE_SIGMA * float(gyro.noise.scale_sigma),
    }
    return {"gyro": changes}


def _windows(seconds: Floats, filtered: Result) -> tuple[Floats, Floats]:
    """Two equations for each window without a fault, but for the first, which finds the tilt."""
    starts = np.flatnonzero(np.diff(seconds[1:] // WINDOW)) + 1
    if not len(starts):
        return np.empty((0, len(PRIOR_SIGMA))), np.empty(0)
    groups = np.split(starts, np.flatnonzero(np.diff(starts // CHUNK_ROWS)) + 1)
    stops = [*(group[0] + 1 for group in groups[1:]), len(seconds)]
    sums = (
        _sums(seconds[group[0] : stop], filtered[group[0] : stop], group - group[0])
        for group, stop in zip(groups, stops, strict=True)
    )
    effects, corrections = (np.concatenate(each) for each in zip(*sums, strict=True))
    is_void = np.isin(filtered.mode[:-1], (Mode.UNINITIALISED, Mode.LOST))
    is_sound = ~np.logical_or.reduceat(is_void | (filtered.flags[1:] & FAULTS != 0), starts)
    is_sound[1:] &= is_sound[:-1].copy()  # the tilt is found afresh after a fault
    return effects[is_sound].reshape(-1, len(PRIOR_SIGMA)), corrections[is_sound].ravel()


def _sums(seconds: Floats, filtered: Result, starts: Indices) -> tuple[Floats, Floats]:
    """Over each window that begins at one of `starts`."""
    assert filtered.rate is not None
    attitude = Rotation.from_quat(filtered.quaternion.astype(np.float64))
    steps = np.diff(seconds)[:, None]
    causes = np.hstack([filtered.rate[1:] * steps, steps])
    turns = (attitude[:-1].inv() * attitude[1:]).as_rotvec() - causes[:, :3]
    level = attitude[1:].as_matrix()[:, :2]
    effects = np.add.reduceat(np.einsum("nij,nk->nijk", level, causes), starts)
    return effects, np.add.reduceat(np.einsum("nij,nj->ni", level, turns), starts)


def _solve(effects: Floats, corrections: Floats, noise: float) -> Floats:
    information = effects.T @ effects + np.diag((noise / PRIOR_SIGMA) ** 2)
    return np.asarray(np.linalg.solve(information, effects.T @ corrections), np.float64)
