"""Hand on what the filter has learnt of the body, so that the next run starts with it."""

from typing import Any

import numpy as np

from attiq.core.result import LearntBody
from attiq.settings.inertia import why_impossible
from attiq.setup import Setup


def learned_body(setup: Setup, learnt: LearntBody, widening: float) -> dict[str, Any]:
    """The settings to change, from the last row. No sigma becomes wider than the settings' own."""
    prior = setup.core.body
    inertia = learnt.inertia[-1].astype(np.float64)
    scale = np.sqrt(np.abs(inertia.diagonal()))
    share = np.linalg.norm(learnt.inertia_sigma[-1] / np.outer(scale, scale))
    dipole_sigma = np.linalg.norm(learnt.dipole_sigma[-1])
    changes = {
        "dipole": learnt.dipole[-1],
        "dipole_sigma": float(min(widening * dipole_sigma, prior.dipole_sigma)),
        "inertia_sigma": float(prior.inertia_sigma),
    }
    if why_impossible(inertia) is None:
        changes["inertia"] = inertia
        changes["inertia_sigma"] = float(min(widening * share, prior.inertia_sigma))
    return {"body": changes}
