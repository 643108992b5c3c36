"""The charts of the estimate: its error and sigma, the attitude, the rate and the bias."""

from itertools import chain

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.page import COLOURS, Page
from attiq.analysis.report.chart import Chart, usual_range
from attiq.analysis.report.run import Run
from attiq.analysis.report.words import angle, share
from attiq.analysis.score import Score, at_truths_times, attitude_error, truth_of
from attiq.core.arrays import Floats, Reals
from attiq.core.chunks import piled, spans

AXES = tuple(zip("xyz", COLOURS, strict=False))
INK = COLOURS[3]


def add_accuracy(page: Page, run: Run) -> None:
    """The error inside its band or, without truth, the sigma alone."""
    body = _errors(run)
    if not np.isnan(body).all():
        _add_error(page, run, body)
    elif not np.isnan(run.result.sigma).all():
        page.section("Sigma", "The log has no truth, so this is the estimator's own word.")
        chart = Chart(run)
        chart.log_panel("1σ about body axes, °", 220)
        _add_axes(chart, run, _degrees(run.result.sigma))
        page.figure(chart.figure(), linked=True)


def _errors(run: Run) -> Reals:
    """Degrees about the body axes, in the float32 of the plots."""
    estimate, setup = at_truths_times(run.log, run.result.quaternion), run.setup
    errors = (
        attitude_error(estimate[rows], truth_of(run.log[rows], setup.frame, setup.declination))
        for rows in spans(len(estimate))
    )
    return piled(_degrees(error.body) for error in errors)


def _degrees(radians: Reals) -> Reals:
    return np.degrees(radians, dtype=np.float32)


def _add_error(page: Page, run: Run, body: Reals) -> None:
    page.section("Error")
    rows, chart = run.output_rows, Chart(run)
    seconds, sigma = run.seconds[rows], _degrees(run.result.sigma)[rows]
    chart.log_panel("all axes, °", 130)
    chart.line(run.seconds, np.linalg.norm(body, axis=1), "error", INK)
    if not np.isnan(sigma).all():
        chart.line(seconds, np.linalg.norm(sigma, axis=1), "1σ", COLOURS[4], width=1.8)
    settled = [body[run.settled_rows], 3 * sigma[run.settled_rows[rows]]]
    view = usual_range(chain(settled, map(np.negative, settled)), 97)
    for axis, (name, colour) in enumerate(AXES):
        chart.panel(f"about {name}, °", 100, range=view)
        chart.band(seconds, 0, sigma[:, axis])
        chart.line(run.seconds, body[:, axis], name, colour)
    page.figure(chart.figure(), "From the log's truth to the estimate, in body axes.", linked=True)

    scores = {"All": run.score()}
    if run.trusted_score.count < scores["All"].count:
        scores = {"Tracking or coasting": run.trusted_score, **scores}
    parts = ["Inclination", "Heading"] if run.setup.frame else ["x", "y", "z"]
    page.table(
        ["Scored rows", "Count", "RMS", *parts, "Worst", "Inside 3σ", "Mean (error/σ)²"],
        [[name, *_cells(run, score)] for name, score in scores.items() if score.count],
        "An honest sigma has 99.7% of the errors inside 3σ, and a mean (error/σ)² near 1.",
    )


def _cells(run: Run, score: Score) -> list[str]:
    parts = [score.inclination, score.heading] if run.setup.frame else list(score.axes)
    angles = map(angle, [score.total, *parts, score.worst])
    normalised = "–" if np.isnan(score.normalised) else f"{score.normalised:,.2f}"
    return [f"{score.count:,}", *angles, share(score.inside_three_sigma), normalised]


def add_attitude(page: Page, run: Run) -> None:
    page.section("Attitude")
    rows, chart = run.output_rows, Chart(run)
    seconds, quaternion = run.seconds[rows], run.result.quaternion[rows]
    caption = "The quaternion turns body vectors into reference vectors."
    chart.panel("quaternion", 170, range=[-1.05, 1.05])
    for name, colour, values in zip("xyzw", COLOURS, quaternion.T, strict=False):
        chart.line(seconds, values, name, colour)
    if run.setup.frame:
        caption += " Yaw, pitch and roll are about z, then the new y, then the new x."
        chart.panel("angle, °", 170, range=[-190, 190])
        for name, colour, values in zip(
            ("roll", "pitch", "yaw"),
            COLOURS,
            piled(_euler(quaternion[rows]) for rows in spans(len(quaternion))).T,
            strict=False,
        ):
            chart.line(seconds, values, name, colour)
    if run.result.rate is not None and (run.setup.has_gyro or run.leaves_gyro):
        caption += f" The rate is {_source_of_rate(run)}."
        chart.panel("rate, °/s", 130)
        _add_axes(chart, run, _degrees(run.result.rate))
    if run.result.rate_sigma is not None and run.leaves_gyro:
        chart.log_panel("its 1σ, °/s", 130)
        _add_axes(chart, run, _degrees(run.result.rate_sigma))
    page.figure(chart.figure(), caption, linked=True)


def _source_of_rate(run: Run) -> str:
    if not run.setup.has_gyro:
        return "the filter's own"
    otherwise = ", or without it the filter's own" if run.leaves_gyro else ""
    return f"the gyro's, calibrated and less the bias{otherwise}"


def _euler(quaternion: Reals) -> Floats:
    """From the matrix, which has an answer at a pitch of 90° too."""
    m = Rotation.from_quat(quaternion).as_matrix()
    roll, yaw = np.arctan2(m[:, 2, 1], m[:, 2, 2]), np.arctan2(m[:, 1, 0], m[:, 0, 0])
    return np.degrees([roll, np.arctan2(-m[:, 2, 0], np.hypot(m[:, 2, 1], m[:, 2, 2])), yaw]).T


def add_bias(page: Page, run: Run) -> None:
    result, rows = run.result, run.output_rows
    if not run.setup.has_gyro:
        return
    if np.isnan(result.bias).all():
        page.section("Gyro bias", f"The filter {run.setup.filter.label} estimates no bias.")
        return
    page.section("Gyro bias")
    seconds, bias, chart = run.seconds[rows], _degrees(result.bias)[rows], Chart(run)
    sigma = bias * np.nan if result.bias_sigma is None else _degrees(result.bias_sigma)[rows]
    for (name, colour), middle, width in zip(AXES, bias.T, sigma.T, strict=True):
        edges = (middle, middle - 3 * width, middle + 3 * width)
        view = usual_range([edge[run.settled_rows[rows]] for edge in edges])
        chart.panel(f"{name}, °/s", 90, range=view)
        chart.band(seconds, middle, width)
        chart.line(seconds, middle, name, colour)
    page.figure(chart.figure(), linked=True)


def _add_axes(chart: Chart, run: Run, values: Reals) -> None:
    for (name, colour), column in zip(AXES, values[run.output_rows].T, strict=True):
        chart.line(run.seconds[run.output_rows], column, name, colour)
