"""A field at an unsure position. A sweep has no orbit, so the error goes into its sigmas."""

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.fields import POSITIVE
from attiq.log import Log
from attiq.setup import Setup

# s. An error of the position is taken to stay the same for an orbit.
_LASTING_TIME = 6000.0


def allowing_for(variance: Floats, field: Log, setup: Setup, name: str) -> Log:
    """With sigmas so wide that all the samples which share an error weigh no more than one.

    Below the noise an error counts for less, as it does in the filter.
    """
    key, setting = setup.noise_setting(name)
    own = field.series_or_blank(f"{name}_sigma", 1)[:, 0]
    white = np.where(own > 0, own, setting) ** 2
    lasting = variance * (np.sum(field.series[f"{name}_ref"] ** 2, axis=1) if key == "noise" else 1)
    unsure = field.seconds[variance > 0]
    sharing = len(unsure) * _LASTING_TIME / max(np.ptp(unsure), _LASTING_TIME)
    sigmas = np.sqrt(white + lasting * (1 + sharing * lasting / (lasting + white)))
    return field.with_series(**{f"{name}_sigma": np.minimum(sigmas, POSITIVE.high)[:, None]})
