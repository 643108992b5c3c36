"""What is still wrong once every cause that was found is undone."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from attiq.analysis.check.case import Case
from attiq.analysis.check.cause import Cause
from attiq.analysis.check.finding import Finding
from attiq.analysis.check.misfit import GROSS, Misfit
from attiq.analysis.check.trial import CLEARLY, Trial, angle_walk
from attiq.analysis.fitting.given import Tables, nested, rounded
from attiq.analysis.fitting.sensors import Kind, lengths
from attiq.analysis.fitting.wording import degrees, numbers

_DEAF_GYRO = {"gyro": {"angle_random_walk": 0.1}}
_NOISIER = 3.0
# In tolerances, and the shares of such samples that are worth a note and are a fault.
_WILD, _FEW, _MANY = 10.0, 0.01, 0.05
# The 80th percentile of the difference of two Gaussian errors, in the sigmas of one.
_PERCENTILE, _SIGMAS = 0.8, 1.812


def _disabled(trial: Trial, name: str) -> Tables:
    return _DEAF_GYRO if name == "gyro" else nested(trial.given.path(name), {"enabled": False})


def _failing(trial: Trial) -> list[str]:
    """On Earth the field is uneven, and a run rides out what is not plainly a spell."""
    judged = (name for name, w in trial.witnesses.items() if w.kind is not Kind.GRAVITY)
    if not trial.excerpt.has_references:
        return [name for name in judged if not trial.misfits[name].is_small]
    return [name for name in judged if not trial.is_small(name)]


def _fits_without(trial: Trial, name: str) -> bool:
    rest = trial.supposing(Cause((), 0.0, partial(Case.mended, mend=_disabled(trial, name))))
    return rest is None or not _failing(rest)


def _how_it_disagrees(trial: Trial, name: str, misfit: Misfit) -> tuple[str, str]:
    worst = np.quantile(lengths(misfit.residuals[:, :3]), 0.98)
    topic, text = "disagrees", f"it misses the other sensors by up to {degrees(worst)}"
    if misfit is trial.misfits.get(name) and misfit.along.shared > GROSS:
        topic, text = "disturbed", f"the field's strength misses by {misfit.along.shared:.0%}"
    text += ", and no cause that was tried explains it"
    if not trial.excerpt.has_references:
        return topic, text + "; if it was recorded in orbit, give --tle" * (topic == "disturbed")
    return topic, text + "; are the orbit and the date this log's?" * (name in trial.given.modelled)


def _is_better_off_without(trial: Trial, name: str) -> bool:
    """Only a tracker fixes an attitude at all times without help."""
    others = (witness for other, witness in trial.witnesses.items() if other != name)
    is_useless = name in trial.misfits and trial.misfits[name].size > GROSS
    return is_useless and any(witness.kind is Kind.TRACKER for witness in others)


def _disagreement(trial: Trial, failing: list[str]) -> Iterator[Finding]:
    """The culprit is the sensor without which the others agree. Several may be."""
    suspects = sorted(trial.witnesses, key=lambda name: name not in failing)
    suspects += ["gyro"] if trial.sensors.gyro else []
    culprits = [n for n in suspects if trial.excerpt.has_references and _fits_without(trial, n)]
    worst = max((trial.misfits[name] for name in failing), key=lambda misfit: misfit.size)
    for name in culprits or failing:
        topic, text = _how_it_disagrees(
            trial, name, trial.misfits[name] if name in failing else worst
        )
        is_dropped = culprits == [name] and _is_better_off_without(trial, name)
        is_rival = name in culprits[1:]
        yield Finding(
            name, topic, text, not is_rival, _disabled(trial, name) if is_dropped else {}, is_rival
        )


def _noise(trial: Trial, name: str) -> Iterator[Finding]:
    """Only for residuals that are small and white: a wider sigma would hide any others."""
    misfit, given = trial.misfits[name], trial.given
    stated, rounding = given.sigma(name), trial.excerpt.rounding[name]
    white = max(misfit.across.white, rounding)
    if stated is None or white <= 2 * np.hypot(stated, misfit.slack):
        return
    how = "its readings are rounded, and so scatter" if white < 1.5 * rounding else "it scatters"
    text = f"{how} by {degrees(white)}, but its sigma is {degrees(stated)}"
    if misfit.across.shared > max(white, misfit.across.chance):
        yield Finding(name, "disagrees", f"{text}, and its residuals are not white noise", True)
        return
    if name in given.sigma_factors:
        yield Finding(name, "noise", f"{text}, going by the column {name}_sigma", True)
        return
    sigma = rounded(white, 2)
    if name in given.setup.trackers:
        steps = np.abs(np.diff(misfit.residuals[:, :3] @ given.mounting(name), axis=0))
        axes = np.maximum(np.quantile(steps, _PERCENTILE, axis=0) / _SIGMAS, rounding)
        sigma = [rounded(axis, 2) for axis in axes] if axes.max() > 2 * axes.min() else sigma
    yield Finding(name, "noise", text, True, nested(given.path(name), {"sigma": sigma}))


def _wild(trial: Trial, name: str) -> Iterator[Finding]:
    misfit = trial.misfits[name]
    share = float(np.mean(lengths(misfit.residuals[:, :3]) > _WILD * misfit.tolerance))
    if trial.given.sigma(name) and share > _FEW:
        text = f"{share:.0%} of its samples are wild, one here and one there; a run refuses them"
        yield Finding(name, "wild", text, share > _MANY)


def _gyro_noise(trial: Trial) -> Iterator[Finding]:
    """A trial allows for the noise that the gyro's readings show, and a run does not."""
    gyro, stated = trial.sensors.gyro, trial.given.default("gyro", "angle_random_walk")
    walk = angle_walk(gyro) if gyro and trial.excerpt.has_references else 0.0
    if walk > _NOISIER * stated and trial.cost_with(angle_walk=stated) > CLEARLY:
        text = f"its angle random walk is {numbers(walk, 2)} rad/√s, and not {numbers(stated, 2)}"
        yield Finding(
            "gyro", "noise", text, True, {"gyro": {"angle_random_walk": rounded(walk, 2)}}
        )


def leftovers(trial: Trial) -> Iterator[Finding]:
    if failing := _failing(trial):
        yield from _disagreement(trial, failing)
        return
    for name in trial.witnesses:
        yield from _noise(trial, name)
        yield from _wild(trial, name)
    yield from _gyro_noise(trial)
