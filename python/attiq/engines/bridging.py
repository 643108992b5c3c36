"""The positions that a run gives a log's rows."""

from dataclasses import dataclass

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.chunks import piled, spans
from attiq.engines.c import CEngine
from attiq.log import Log
from attiq.reference.estimator.in_orbit import FIELD_GRADIENT, NEGLIGIBLE_SIGMA
from attiq.setup import Setup


@dataclass(frozen=True)
class Places:
    """NaN where the position is not known. The velocity is zero where no orbit gives one."""

    position: Floats
    velocity: Floats
    variance: Floats
    """rad², of the field's lasting error there."""


def find_places(log: Log, setup: Setup) -> Places:
    if "pos" not in log.series or not setup.uses_orbit:
        unknown, zero = (np.broadcast_to(value, (len(log), 3)) for value in (np.nan, 0.0))
        return Places(unknown, zero, zero[:, 0])
    engine = CEngine(setup)
    return piled(_places(engine, log[span]) for span in spans(len(log)))


def _places(engine: CEngine, log: Log) -> Places:
    found = engine.locate(log)
    position, velocity, sigma = (found[k].astype(float) for k in ("position", "velocity", "sigma"))
    is_unsure, variance = sigma > NEGLIGIBLE_SIGMA, np.zeros(len(log))
    radius = np.linalg.norm(position[is_unsure], axis=1)
    variance[is_unsure] = (FIELD_GRADIENT * sigma[is_unsure] / radius) ** 2
    return Places(position, velocity, variance)
