"""The head of the report: the figures that a reader looks for first, and what needs attention."""

import re
from collections.abc import Iterator

import numpy as np

from attiq.analysis.advice import health_warnings
from attiq.analysis.health import HealthTally
from attiq.analysis.page import Page
from attiq.analysis.report.run import Run, label
from attiq.analysis.report.words import angle, count_of, duration, share
from attiq.core.chunks import spans
from attiq.core.codes import Flag, Mode, Status
from attiq.core.time import LATEST, format_utc, parse_utc

# A smaller time is a clock's count since it was switched on, and not a date.
EARLIEST_DATE = parse_utc("1990-01-01")

LARGEST_MISFIT = 2.0
LARGEST_OUTLIER_SHARE = 0.02
LARGEST_NORMALISED_ERROR = 3.0


def subtitle(run: Run, smoothed: bool) -> str:
    setup = run.setup
    frame = (setup.frame or ("gcrf" if setup.uses_orbit else "")).upper()
    start = int(run.log.time[0]) + setup.utc_offset
    date = f" from {format_utc(start)}" if EARLIEST_DATE < start < LATEST else ""
    parts = [
        f"{setup.filter.label} in {setup.precision}{', smoothed' if smoothed else ''}",
        f"{count_of(len(run.log), 'row')} over {duration(run.seconds[-1])}{date}",
        f"frame {frame}" if frame else "the log's own reference frame",
    ]
    return " · ".join(parts)


def add_overview(page: Page, run: Run, smoothed: bool) -> None:
    page.facts(dict(_facts(run)))
    for warning in _warnings(run):
        page.notice(warning, "warning")
    for note in _notes(run, smoothed):
        page.notice(note)


def _facts(run: Run) -> Iterator[tuple[str, str]]:
    result, score = run.result, run.trusted_score
    tracking = run.seconds[result.mode == Mode.TRACKING]
    yield "Final mode", label(Mode(result.mode[-1]))
    yield "Tracking after", duration(tracking[0]) if len(tracking) else "never"
    yield "Tracking or coasting", share(run.is_trusted[run.output_rows].mean())
    if score.count:
        yield "RMS error then", angle(score.total)
    if not np.isnan(score.inside_three_sigma):
        yield "Inside 3σ", share(score.inside_three_sigma)
    if not np.isnan(result.sigma[-1]).any():
        yield "Final 1σ, all axes", angle(np.linalg.norm(result.sigma[-1]))
    if run.sensors:
        outliers = sum((samples.status == Status.OUTLIER).sum() for samples in run.sensors.values())
        yield "Outliers refused", f"{outliers:,}"


def _warnings(run: Run) -> Iterator[str]:
    if not run.is_trusted.any():
        yield "The estimate never reached tracking. Do not rely on all three axes."
    if Flag.RESTARTED in run.flags:
        restarts = run.seconds[run.flags[Flag.RESTARTED]]
        times = f"{len(restarts):,} times, first " if len(restarts) > 1 else ""
        yield f"The filter had to start afresh {times}at {duration(restarts[0])}."
    if north := run.trusted_score.other_north:
        yield f"T{str(north)[1:]}. Without that offset the RMS error is {angle(north.total)}."
    elif (score := run.trusted_score).normalised > LARGEST_NORMALISED_ERROR:
        yield (
            "Sigma does not cover the error against the log's truth. While tracking or coasting, "
            f"{1 - score.inside_three_sigma:.1%} is outside 3σ, up to {angle(score.worst)}."
        )
    tally = HealthTally(run.setup)
    for rows in spans(len(run.log)):
        tally.add(run.log[rows], run.result[rows])
    for warning in health_warnings(tally):
        yield re.sub("`(.*?)`", r"“\1”", f"Health: {warning}.")
    explained = {name for name, *_ in tally.lasting()}
    for name, samples in run.sensors.items():
        if name in explained:
            continue
        outliers = np.mean(samples.status == Status.OUTLIER)
        if samples.misfit > LARGEST_MISFIT:
            yield (
                f"The innovations of {name} are {np.sqrt(samples.misfit):.1f} times as large as "
                "the settings allow for. “attiq check” may find the cause."
            )
        elif outliers > LARGEST_OUTLIER_SHARE:
            yield f"{share(outliers)} of the samples of {name} were refused as outliers."


def _notes(run: Run, smoothed: bool) -> Iterator[str]:
    if smoothed:
        yield (
            "Attitude, rate, bias, sigma and mode are smoothed. "
            "Innovations, health and flags are the filter's."
        )
    if run.clock_faults.any():
        steps = count_of(run.clock_faults.sum(), "step")
        yield f"The time axis leaves out {steps} of the log's clock, backward or of over an hour."
    yield from (f"Note: {note}." for note in run.setup.notes)
