"""Combine a forward and a backward estimate that have no sample in common.

The difference between the two attitudes is taken as a turn in reference axes, like their
covariances.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.smooth.nodes import is_gyroless
from attiq.analysis.smooth.sweep import Sweep, is_trusted
from attiq.core.arrays import Floats, Mask, Words
from attiq.core.chunks import piled, spans
from attiq.core.codes import Flag, Mode
from attiq.core.result import Result
from attiq.setup import Setup

# χ² with three degrees of freedom. Two honest filters are further apart in one row of 65,000.
DISAGREEMENT = 25.0

# Filters that learn share the errors that no sample reveals: the field model's at that moment, and
# what the motion hides of the calibrations. This is midway between sharing none and all.
CORRELATION = 0.5

# rad² per axis, standing in for a filter that gives no covariance.
NOMINAL_VARIANCE = 1e-3
UNKNOWN_VARIANCE = 4.0


def fuse(forward: Sweep, backward: Sweep, setup: Setup) -> Iterator[Result]:
    """One estimate from two, row by row, in chunks."""
    distance = piled(_distance(forward[rows], backward[rows]) for rows in spans(len(forward)))
    disagree = distance > DISAGREEMENT
    forward = _with_hindsight(forward, disagree)
    backward = _with_hindsight(backward, disagree[::-1])
    for rows in spans(len(forward)):
        yield _fuse_rows(forward[rows], backward[rows], distance[rows], setup)


def _difference(forward: Result, backward: Result) -> Floats:
    turn = _rotation(backward) * _rotation(forward).inv()
    return np.hstack([turn.as_rotvec(), np.nan_to_num(backward.bias - forward.bias)])


def _rotation(result: Result) -> Rotation:
    return Rotation.from_quat(result.quaternion.astype(np.float64))


def _covariance(result: Result) -> Floats:
    """In float64, and raised by its own rounding so that it is positive definite."""
    assert result.covariance is not None
    covariance = np.nan_to_num(result.covariance.astype(np.float64))
    diagonal = np.einsum("nii->ni", covariance)
    if np.isnan(result.sigma).all():
        diagonal[:] = np.where(is_trusted(result), NOMINAL_VARIANCE, UNKNOWN_VARIANCE)[:, None]
    diagonal += 8 * np.finfo(result.covariance.dtype).eps * diagonal + 1e-30
    return covariance


def _allowance(result: Result) -> Floats:
    """What sigma has beyond the covariance while the gyro is out: mostly, an unseen manoeuvre."""
    allowance, rows = np.zeros((len(result), 3, 3)), is_gyroless(result.flags)
    if rows.any():
        own = result[rows]
        axes = _rotation(own).as_matrix()
        stated = (axes * (_covariance(own)[:, :3, :3] @ axes)).sum(axis=1)
        excess = np.maximum(own.sigma.astype(np.float64) ** 2 - stated, 0)
        allowance[rows] = (axes * excess[:, None]) @ axes.mT
    return allowance


def _with_allowances(forward: Result, backward: Result, distance: Floats) -> tuple[Floats, Floats]:
    """Both covariances, and the pair by which to weigh them. While the filters agree, one with no
    model cannot have missed a manoeuvre that is much larger than the other's sigma. In the weights
    both allowances shrink alike, so that the filter with the older measurement gains nothing."""
    covariances = np.array([_covariance(forward), _covariance(backward)])
    allowances = np.array([_allowance(forward), _allowance(backward)])
    sizes = _size(allowances)
    bounded = np.clip((_size(covariances) + sizes)[::-1] / sizes, _dissent(distance), 1)
    has_no_model = np.array([forward.flags, backward.flags]) & Flag.NO_MODEL != 0
    shares = np.where(has_no_model, [bounded, bounded.min(axis=0, keepdims=True).repeat(2, 0)], 1)
    widened = np.array([covariances, covariances])
    widened[..., :3, :3] += shares[..., None, None] * allowances
    return widened[0], widened[1]


def _size(covariance: Floats) -> Floats:
    """Of the attitude, in rad²."""
    return np.asarray(np.einsum("...ii->...", covariance[..., :3, :3]) + 1e-30)


def _dissent(distance: Floats) -> Floats:
    """From 0 to 1, which it reaches at a disagreement."""
    return np.clip(2 * distance / DISAGREEMENT - 1, 0, 1)


def _distance(forward: Result, backward: Result) -> Floats:
    """The square of the turn between the two attitudes, in units of its covariance."""
    turn = _difference(forward, backward)[:, :3, None]
    covariance = (_covariance(forward) + _covariance(backward))[:, :3, :3]
    return np.asarray((turn * np.linalg.solve(covariance, turn)).sum(axis=(1, 2)))


def _with_hindsight(swept: Sweep, disagree: Mask) -> Sweep:
    """A filter that restarts was lost before it knew: since it began to refuse and disagree."""
    mode = swept.mode.copy()
    rows = np.arange(len(swept))
    restarted = swept.flags & Flag.RESTARTED != 0
    began = np.maximum.accumulate(np.where(disagree & ~restarted, 0, rows + 1))
    for end in rows[1:][restarted[1:]]:
        start = began[end - 1]
        if start < end:
            mode[start + np.argmax(swept.flags[start:end] & Flag.OUTLIER != 0) : end] = Mode.LOST
    return replace(swept, mode=mode)


def _overruled(own: Result, other: Result, distance: Floats) -> Floats:
    """From 0 to 1. A filter that is not trusted gives way by degrees, lest the estimate jump."""
    is_blank = (own.mode == Mode.UNINITIALISED) & (other.mode != Mode.UNINITIALISED)
    return np.where(is_blank, 1, _dissent(distance) * (~is_trusted(own) & is_trusted(other)))


def _sum_of(first: Floats, second: Floats, correlation: float) -> Floats:
    """A bound on the covariance of the sum of two errors that are at most so correlated."""
    ratio = np.sqrt(_size(second) / _size(first))[:, None, None]
    return np.asarray((1 + correlation * ratio) * first + (1 + correlation / ratio) * second)


def _fuse_rows(forward: Result, backward: Result, distance: Floats, setup: Setup) -> Result:
    only_forward = _overruled(backward, forward, distance)[:, None, None]
    only_backward = _overruled(forward, backward, distance)[:, None, None]
    both = 1 - only_forward - only_backward
    (ahead, behind), weighed = _with_allowances(forward, backward, distance)
    gain = both * np.linalg.solve(weighed.sum(axis=0), weighed[0]).mT + only_backward * np.eye(6)
    rest = np.eye(6) - gain
    shares = rest @ ahead @ rest.mT, gain @ behind @ gain.mT
    covariance = _sum_of(*shares, CORRELATION if setup.learns else 0.0)

    difference = _difference(forward, backward)
    correction = np.einsum("nij,nj->ni", gain, difference)

    # Where they disagree and neither is known to be wrong, the truth may lie with either.
    doubt = (1 - DISAGREEMENT / np.maximum(distance, DISAGREEMENT)) / 2
    residuals = np.stack([correction, difference - correction], axis=2)
    covariance += both * doubt[:, None, None] * (residuals @ residuals.mT)

    attitude = Rotation.from_rotvec(correction[:, :3]) * _rotation(forward)
    axes = attitude.as_matrix()
    sigma = np.sqrt(np.abs((axes * (covariance[:, :3, :3] @ axes)).sum(axis=1)))
    mode = _mode(forward, backward, sigma, float(setup.core.max_sigma))
    if not setup.filter.has_covariance:
        sigma[:], covariance[:] = np.nan, np.nan
    bias = forward.bias + correction[:, 3:]
    bias_sigma = np.sqrt(np.abs(covariance.diagonal(axis1=1, axis2=2)[:, 3:]))
    rate, rate_sigma = _rate(forward, backward, only_forward[:, 0], only_backward[:, 0])
    return Result(
        forward.time,
        attitude.as_quat().astype(setup.real),
        bias.astype(setup.real),
        np.minimum(sigma, np.pi).astype(setup.real),
        mode,
        forward.flags | backward.flags,
        rate=rate.astype(setup.real),
        rate_sigma=rate_sigma.astype(setup.real),
        bias_sigma=np.where(np.isnan(bias), np.nan, bias_sigma).astype(setup.real),
        covariance=covariance.astype(setup.real),
    )


def _rate(
    forward: Result, backward: Result, only_forward: Floats, only_backward: Floats
) -> tuple[Floats, Floats]:
    """The rate and its sigma, axis by axis. Filters that both go by the gyro share its noise."""
    rates = np.array([forward.rate, backward.rate], np.float64)
    sigmas = np.array([forward.rate_sigma, backward.rate_sigma], np.float64)
    ahead, behind = sigmas**2 + 1e-30
    weight = (1 - only_forward - only_backward) * ahead / (ahead + behind) + only_backward
    first, second = (1 - weight) * sigmas[0], weight * sigmas[1]
    flags = (forward.flags | backward.flags)[:, None]
    shared = np.where(flags & Flag.DYNAMICS != 0, CORRELATION, 0.0)  # the tachometers' noise
    variance = first**2 + second**2 + 2 * shared * first * second

    difference = rates[1] - rates[0]
    unexplained = np.maximum(difference**2 - DISAGREEMENT * (ahead + behind), 0)
    variance += weight * (1 - weight) * unexplained
    sigma = np.where(is_gyroless(flags), np.sqrt(variance), sigmas[0])
    return rates[0] + weight * difference, sigma


def _mode(forward: Result, backward: Result, sigma: Floats, max_sigma: float) -> Words:
    """The better of the two modes, for as long as the filter would stand by so large a sigma."""
    modes = np.array([forward.mode, backward.mode])
    is_sharp = np.linalg.norm(sigma, axis=1) < 2 * max_sigma
    cases = {
        Mode.UNINITIALISED: (modes == Mode.UNINITIALISED).all(axis=0),
        Mode.TRACKING: is_sharp & (modes == Mode.TRACKING).any(axis=0),
        Mode.COASTING: is_sharp & (modes == Mode.COASTING).any(axis=0),
    }
    return np.select(list(cases.values()), list(cases), Mode.ACQUIRING).astype(np.uint32)
