"""Gather the findings and their mends."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from attiq.analysis.check import flight
from attiq.analysis.check.case import Case
from attiq.analysis.check.causes import clock, conventions, errors
from attiq.analysis.check.excerpt import Excerpt
from attiq.analysis.check.finding import Finding, mends_of
from attiq.analysis.check.leftovers import leftovers
from attiq.analysis.check.rivals import causes_of
from attiq.analysis.check.search import explain
from attiq.analysis.check.streams import stream_findings
from attiq.analysis.check.trial import Trial
from attiq.analysis.fitting.recording import Recording
from attiq.core.errors import InputError
from attiq.log import Log
from attiq.orbit import Tle
from attiq.orbit.published import TleSource
from attiq.settings import Settings, SettingsSource, load_settings

_SAME_UNIT = 1.35


@dataclass(frozen=True)
class Diagnosis:
    """`mends` holds only the keys that change, and `settings` the given ones with those changes.

    `log` is the log as it is read under the `[columns]` of `settings`.
    """

    findings: list[Finding]
    mends: Settings
    settings: Settings
    log: Log

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_fault]


def _placeable(case: Case) -> tuple[Case, list[Finding]]:
    """With whatever mend it takes for the field and the Sun to be found at all."""
    try:
        _ = case.recording
    except InputError:
        for cause in [*conventions.position_units(case), *(clock.epochs(case) if case.tle else ())]:
            mended = case.mended(mends_of(cause.findings))
            try:
                trial = Trial(mended, Excerpt.of(mended))
            except InputError:
                continue
            if cause.findings[0].sensor == "pos" or all(map(trial.is_small, trial.misfits)):
                return mended, list(cause.findings)
        raise
    return case, []


def _lacking(recording: Recording) -> Iterator[Finding]:
    if recording.sensors.gyro is None:
        yield Finding("gyro", "unused", "there is none, so axes and lags cannot be checked")
    elif not recording.sensors.witnesses:
        yield Finding("gyro", "alone", "no other sensor can confirm its unit or its axes")


def _streams(before: Case, after: Case) -> list[Finding]:
    """Of the readings as they are, but for the gyro's unit and errors, which `after` mends."""
    old, new = (
        np.linalg.det(case.recording.given.correction("gyro").matrix) for case in (before, after)
    )
    factor = float(np.cbrt(abs(new / old)))
    factor = 1.0 if 1 / _SAME_UNIT < factor < _SAME_UNIT else factor
    found = stream_findings(before.recording, after.recording.sensors.gyro, factor)
    return [*found, *_lacking(before.recording)]


def _withheld(finding: Finding) -> Finding:
    return replace(finding, text=f"{finding.text}. Its usual mend makes this run worse", mend={})


def _diagnose(case: Case, needed: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    """All the findings, and those whose mends are offered. The case has those of `needed`."""
    excerpt = Excerpt.of(case)
    try:
        first = Trial(case, excerpt)
    except InputError:
        findings = needed + _streams(case, case)
        return findings + _heard(case, findings, is_white=True), findings
    found = explain(first)
    best, (causes, is_settled) = found.best, causes_of(found)
    sure, left = [f for f in causes if f.is_fault and is_settled], list(leftovers(best))
    streams = _streams(case, case.mended(mends_of(sure)) if sure else case)
    others = [f for f in left if f.is_fault and is_settled] + streams
    is_known = excerpt.has_references and is_settled and best.is_sound
    bad = flight.harmful(case, best, sure, others) if is_known else []
    findings = [*needed, *causes, *left, *errors.notes(best), *streams]
    findings = [_withheld(finding) if finding in bad else finding for finding in findings]
    findings += _heard(case, findings, best.is_white or not excerpt.has_references)
    return findings, needed + [finding for finding in sure + others if finding not in bad]


def _heard(case: Case, findings: list[Finding], is_white: bool) -> list[Finding]:
    has_fault = any(finding.is_fault for finding in findings)
    return [] if has_fault else list(flight.complaints(case, is_white))


def check(
    log: Log, settings: SettingsSource = None, *, utc_offset: int = 0, tle: TleSource | None = None
) -> Diagnosis:
    """Judge a log as a run with these settings would see it. Its truth, if any, is not used.

    `utc_offset` is the Unix time, in nanoseconds, at which the log's clock read zero. With `tle`,
    the orbit is found afresh for each clock that is tried.
    """
    elements = tle if tle is None or isinstance(tle, Tle) else Tle(tle)
    case = Case(log, load_settings(settings), utc_offset, elements)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        placed, needed = _placeable(case)
        # Later warnings of the elements are of dates that were only tried.
        warned = [] if needed else [str(each.message) for each in caught]
        findings, offered = _diagnose(placed, needed)
    findings += [Finding("run", "warning", f"a run warns: {text}") for text in warned]
    findings.sort(key=lambda finding: not (finding.is_fault or finding.is_rival))
    mends = mends_of(offered)
    mended = case.mended(mends)
    return Diagnosis(findings, Settings().merged(mends), mended.settings, mended.log)
