"""How well each sensor agrees with the estimate."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from attiq.analysis.page import COLOURS, Page
from attiq.analysis.report.chart import Chart, usual_range
from attiq.analysis.report.run import Run, label
from attiq.analysis.report.words import angle, count_of
from attiq.core.arrays import Reals
from attiq.core.codes import Status

AVERAGED_SAMPLES = 50
LEAST_NORMALISED = 1e-3


def add_sensors(page: Page, run: Run) -> None:
    if not run.sensors:
        page.section("Innovations", "No sensor but the gyro gave a sample.")
        return
    page.section(
        "Innovations",
        "An innovation is the turn from the estimate to a measurement, in body axes. Normalised, "
        "it is its square over the square that the filter expects, and averages 1 when the noise "
        "settings are right. A pattern that follows the motion points to calibration or delay.",
    )
    if run.setup.frame:
        page.text(
            "The accelerometer and the compass are averaged over short windows, and their noise "
            "is raised for errors that persist, so their normalised innovations lie well below 1."
        )
    if run.setup.photodiodes:
        page.text(
            "A photodiode's innovation is its reading less the expected one, as a share of its "
            "full scale."
        )
    page.table(
        ["Sensor", "Role", "Samples", "Accepted", "Refused", "RMS", "Mean normalised"],
        [[name, _role(run, name), *_cells(run, name)] for name in run.sensors],
        "RMS and mean are of the samples accepted while tracking or coasting.",
    )
    for name, samples in run.sensors.items():
        if not np.isnan(samples.normalised).all():
            page.heading(name)
            page.figure(_chart(run, name).figure(), linked=True)


def _role(run: Run, name: str) -> str:
    if name in run.setup.roles:
        return run.setup.roles[name].name.lower()
    return "photodiode" if name in run.setup.photodiodes else "star tracker"


def _cells(run: Run, name: str) -> list[str]:
    samples = run.sensors[name]
    counts = np.bincount(samples.status)
    refused = [f"{label(Status(code))} {n:,}" for code, n in enumerate(counts) if code and n]
    figures = ["–", "–"]
    if samples.is_settled.any():
        square = (
            np.square(samples.innovation[samples.is_settled]).sum(axis=1).mean(dtype=np.float64)
        )
        rms = np.sqrt(square)
        size = f"{rms:.1%}" if name in run.setup.photodiodes else angle(rms)
        figures = [size, f"{samples.misfit:.2f}"]
    return [f"{counts.sum():,}", f"{counts[Status.OK]:,}", ", ".join(refused) or "none", *figures]


def _innovations(run: Run, sensor: str) -> tuple[str, dict[str, Reals]]:
    """Their unit, and the lines to draw."""
    setup, innovation = run.setup, run.sensors[sensor].innovation
    if sensor not in setup.photodiodes:
        return "°", dict(zip("xyz", np.degrees(innovation).T, strict=True))
    normal = setup.core.photodiodes.each[setup.photodiodes.index(sensor)].normal
    return "%", {"of full scale": 100 * innovation @ np.array(normal)}


def _chart(run: Run, sensor: str) -> Chart:
    chart, samples, (unit, lines) = Chart(run), run.sensors[sensor], _innovations(run, sensor)
    seconds, every = samples.seconds, np.column_stack(list(lines.values()))
    chart.panel(f"innovation, {unit}", 130, range=usual_range([every, -every], 99.5))
    for (name, values), colour in zip(lines.items(), COLOURS, strict=False):
        chart.line(seconds, values, name, colour, width=0.8)

    normalised = np.maximum(samples.normalised, LEAST_NORMALISED)
    accepted, outlier = samples.status == Status.OK, samples.status == Status.OUTLIER
    chart.log_panel("normalised", 110)
    chart.line(seconds[accepted], normalised[accepted], "normalised", "#b8bec9", width=0.8)
    if accepted.sum() > AVERAGED_SAMPLES:
        mean = uniform_filter1d(normalised[accepted], AVERAGED_SAMPLES)
        chart.line(seconds[accepted], mean, f"mean of {AVERAGED_SAMPLES}", COLOURS[3])
    if outlier.any():
        chart.marks(
            seconds[outlier], normalised[outlier], count_of(outlier.sum(), "outlier"), "#c81e1e"
        )
    return chart
