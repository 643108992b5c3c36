"""The positions that a run gives a log's rows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Floats, Mask
from attiq.core.chunks import piled, spans
from attiq.engines.c import CEngine
from attiq.log import Log
from attiq.reference.estimator.in_orbit import FIELD_GRADIENT, NEGLIGIBLE_SIGMA, SAME_PLACE
from attiq.setup import Setup


@dataclass(frozen=True)
class Places:
    """NaN where the position is not known. The velocity is zero where no orbit gives one."""

    position: Floats
    velocity: Floats
    sigma: Floats

    def field_variance(self, rows: NDArray[np.intp]) -> Floats:
        """rad², of the field's lasting error there."""
        sigma, radius = self.sigma[rows], np.linalg.norm(self.position[rows], axis=1)
        return np.where(sigma > NEGLIGIBLE_SIGMA, (FIELD_GRADIENT * sigma / radius) ** 2, 0.0)


def find_places(log: Log, setup: Setup) -> Places:
    if "pos" not in log.series or not setup.uses_orbit:
        unknown, zero = (np.broadcast_to(value, (len(log), 3)) for value in (np.nan, 0.0))
        return Places(unknown, zero, zero[:, 0])
    engine = CEngine(setup)
    return piled(_places(engine, log[span]) for span in spans(len(log)))


def lacks_position(log: Log) -> Mask:
    return np.asarray(~log.has_sample("pos") | (log.series_or_blank("pos_valid", 1)[:, 0] == 0))


def bridged(log: Log, setup: Setup) -> Log:
    """For a fit, which takes references as exact: with a position on each further row where the
    orbit is sure of one. The log's own positions stay, right or wrong."""
    if "pos" not in log.series or not (lacking := lacks_position(log)).any():
        return log
    places = find_places(log, setup)
    sure = np.where(places.sigma[:, None] <= SAME_PLACE, places.position, np.nan)
    return log.with_series(pos=np.where(lacking[:, None], sure, log.series["pos"]))


def _places(engine: CEngine, log: Log) -> Places:
    found = engine.locate(log)
    position, velocity, sigma = (found[k].astype(float) for k in ("position", "velocity", "sigma"))
    return Places(position, velocity, sigma)
