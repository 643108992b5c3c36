"""Samples that bring sigmas of their own. The fits weigh all alike, and leave out the noisy."""

import numpy as np

from attiq.core.arrays import Floats, Mask
from attiq.core.fields import POSITIVE
from attiq.log import Log
from attiq.setup import Setup

# A sample is noisy beyond this many times the lower quartile of its sensor's sigmas.
_NOISY = 2.0


def _own(log: Log, setup: Setup, name: str) -> Floats:
    """Zero on the rows that have none, or no sample."""
    sigmas = log.sigmas(name) if setup.takes_sigmas(name) else None
    if sigmas is None:
        return np.zeros(len(log))
    return np.where(_has_sample(log, setup, name) & ~np.isnan(sigmas[:, 0]), sigmas[:, 0], 0.0)


def _has_sample(log: Log, setup: Setup, name: str) -> Mask:
    return log.has_sample(f"{name}_q" if name in setup.trackers else name)


def is_refused(log: Log, setup: Setup, name: str) -> Mask:
    own = _own(log, setup, name)
    return np.asarray((own < 0) | (own > POSITIVE.high))


def _in_force(log: Log, setup: Setup, name: str) -> Floats:
    """Of the samples that a run takes."""
    own = _own(log, setup, name)[_has_sample(log, setup, name) & ~is_refused(log, setup, name)]
    return np.where(own > 0, own, setup.noise_setting(name)[1]) if own.any() else own[:0]


def is_noisy(log: Log, setup: Setup, name: str) -> Mask:
    sigmas = _in_force(log, setup, name)
    limit = _NOISY * np.quantile(sigmas, 0.25) if len(sigmas) else np.inf
    return np.asarray((_own(log, setup, name) > limit) & ~is_refused(log, setup, name))


def sigma_factors(log: Log, setup: Setup) -> dict[str, float]:
    """By sensor: the usual sigma of its samples over the setting `sigma`."""
    factors = {}
    for name in setup.slots:
        key, setting = setup.noise_setting(name)
        if key == "sigma" and len(sigmas := _in_force(log, setup, name)):
            factors[name] = float(np.quantile(sigmas, 0.25)) / setting
    return factors
