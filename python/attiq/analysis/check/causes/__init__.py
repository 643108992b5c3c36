"""The causes to try. Each module proposes some, and only a trial decides."""

from collections.abc import Iterator

from attiq.analysis.check.cause import Cause
from attiq.analysis.check.causes import axes, clock, conventions, disturbances, errors, singles
from attiq.analysis.check.trial import Trial
from attiq.analysis.fitting.sensors import Kind


def _discrete(trial: Trial) -> Iterator[Cause]:
    """A wrong convention or clock can hide in white residuals, so those are always tried."""
    if trial.excerpt.has_references:
        yield from conventions.propose(trial)
        yield from clock.propose(trial)
        yield from () if trial.is_white else axes.propose(trial)


def _calibration(trial: Trial) -> Iterator[Cause]:
    is_in_doubt = not (trial.is_white and trial.excerpt.has_references)
    if is_in_doubt and not any(cause.is_fitted for cause in trial.causes[-1:]):
        yield from errors.propose(trial)


def _further(trial: Trial) -> Iterator[Cause]:
    """With no gyro or tracker, directions show only the angles between them. Many causes fit."""
    has_tracker = any(witness.kind is Kind.TRACKER for witness in trial.witnesses.values())
    if not trial.is_sound and (trial.sensors.gyro or has_tracker):
        yield from disturbances.spells(trial)
        if trial.excerpt.has_references:
            yield from singles.propose(trial)
            yield from disturbances.wandering(trial)


# The simplest first. Once a tier leaves the residuals white, the later ones are not tried.
TIERS = (_discrete, _calibration, _further)
