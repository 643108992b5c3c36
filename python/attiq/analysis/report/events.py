"""The timeline of modes, of each sensor's samples and health, and of faults."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from attiq.analysis.advice import reason
from attiq.analysis.health import sensor_flags, use_label
from attiq.analysis.motion import Carrier, carriers
from attiq.analysis.page import Page, compact
from attiq.analysis.report.chart import Chart, long_steps
from attiq.analysis.report.run import Run, SampleReports, label
from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Cause, Flag, Mode, Status, Use

BARS_PER_PAGE = 6000
HOVER_POINTS = 100
LANE_HEIGHT = 22
LONGEST_LABEL = 14

# In the order of drawing, so that what matters more lies on top.
MODE_COLOURS = {
    Mode.TRACKING: "#009e73",
    Mode.COASTING: "#56b4e9",
    Mode.UNINITIALISED: "#b8bec9",
    Mode.ACQUIRING: "#e69f00",
    Mode.LOST: "#c81e1e",
}
CARRIER_COLOURS = {
    Carrier.GYRO: "#b9a88f",
    Carrier.DYNAMICS: "#0060a8",
    Carrier.NO_MODEL: "#f29c8f",
}
STATUS_COLOURS = {
    Status.OK: "#8fa3bf",
    Status.DISABLED: "#dfe3ea",
    Status.INVALID: "#e6d98c",
    Status.ECLIPSED: "#3b4252",
    Status.FROZEN: "#cc79a7",
    Status.OUTLIER: "#d55e00",
}
USE_COLOURS = {Use.USED: "#b5dfc9", Use.DOWN_WEIGHTED: "#f0c419", Use.DROPPED: "#5c1a66"}
REFUSED_COLOUR = "#7b3fb5"
FLAG_COLOUR = "#8c2d2d"

MEANINGS = {
    Flag.GYRO_REFUSED: "A gyro sample was not finite, or far out of range.",
    Flag.GYRO_CLIPPED: "The rate reached the gyro's range.",
    Flag.GYRO_GAP: "Time passed without gyro samples.",
    Flag.CLOCK: "A time stamp repeated, stepped back or jumped.",
    Flag.SAMPLE_REFUSED: "A measurement was malformed or too late.",
    Flag.OUTLIER: "A measurement was outside its gate.",
    Flag.SENSOR_FAILING: "A sensor kept disagreeing with the estimate.",
    Flag.FROZEN: "A sensor was frozen, and dropped.",
    Flag.RESTARTED: "The filter began to acquire afresh.",
    Flag.EXTRAPOLATED: "The date is outside the field model's years.",
    Flag.NO_GRAVITY: "The accelerometer showed no gravity.",
    Flag.GYRO_FAILING: "The gyro was frozen or wild, or the sensors refuted it.",
    Flag.POSITION: "A position was stale, did not fit the orbit, or was missing with no orbit.",
    Flag.WHEELS: "The wheels' samples were missing, refused, frozen or leaping.",
}


class Bars(NamedTuple):
    name: str
    colour: str
    spans: Floats
    remark: str = ""


def add_timeline(page: Page, run: Run) -> None:
    page.section("Timeline")
    lanes = list(_lanes(run))
    chart = Chart(run)
    chart.panel(
        "",
        LANE_HEIGHT * len(lanes),
        range=[len(lanes) - 0.5, -0.5],
        fixedrange=True,
        zeroline=False,
        tickvals=list(range(len(lanes))),
        ticktext=[name for name, _ in lanes],
    )
    drawn = [(lane, bars) for lane, (_, own) in enumerate(lanes) for bars in own if len(bars.spans)]
    for lane, bars in drawn:
        chart.add(_trace(lane, bars, BARS_PER_PAGE // len(drawn), run.seconds[-1]))
    page.figure(chart.figure(), linked=True)


def add_faults(page: Page, run: Run) -> None:
    page.section("Faults", "" if run.flags else "No flag was raised.")
    sensors = sensor_flags(run.setup).items()
    meanings = MEANINGS | {flag: f"{name} was down-weighted or dropped." for flag, name in sensors}
    rows = [
        [label(flag), f"{raised.sum():,}", *_first_and_last(run.seconds[raised]), meanings[flag]]
        for flag, raised in run.flags.items()
    ]
    if rows:
        page.table(["Flag", "Rows", "First, s", "Last, s", "Meaning"], rows)


def spans(seconds: Floats, chosen: Mask) -> Floats:
    """The start and end of each stretch of chosen samples. Each lasts until the next."""
    is_last = np.r_[long_steps(seconds), True]
    ends = np.where(is_last, seconds, np.roll(seconds, -1))
    continues = chosen & np.roll(chosen, -1) & ~is_last
    return np.column_stack([seconds[chosen & ~np.roll(continues, 1)], ends[chosen & ~continues]])


def joined(stretches: Floats, limit: int) -> Floats:
    """At most `limit` stretches, by closing the shortest gaps between them."""
    gaps = stretches[1:, 0] - stretches[:-1, 1]
    kept = np.sort(np.argsort(-gaps, kind="stable")[: limit - 1])
    return np.column_stack([stretches[np.r_[0, kept + 1], 0], stretches[np.r_[kept, -1], 1]])


def _first_and_last(seconds: Floats) -> list[str]:
    return [f"{seconds[0]:,.2f}", f"{seconds[-1]:,.2f}"]


def _lanes(run: Run) -> Iterator[tuple[str, Iterable[Bars]]]:
    """A sensor's own flag says no more than its health."""
    yield "mode", _mode_bars(run)
    if run.leaves_gyro:
        yield "carried by", _carrier_bars(run)
    for name in dict.fromkeys(("gyro", *run.sensors, *run.health)):
        if name in run.sensors:
            yield _shortened(name, LONGEST_LABEL), _sample_bars(run.sensors[name])
        if name in run.health:
            short = _shortened(name, LONGEST_LABEL - len(" health"))
            yield f"{short} health", _health_bars(run, name)
    seconds = run.seconds[run.output_rows]
    for flag, raised in run.flags.items():
        if flag in MEANINGS:
            yield label(flag), [Bars("flag", FLAG_COLOUR, spans(seconds, raised[run.output_rows]))]


def _shortened(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 2] + "…"


def _mode_bars(run: Run) -> Iterator[Bars]:
    for mode, colour in MODE_COLOURS.items():
        yield Bars(label(mode), colour, spans(run.seconds, run.result.mode == mode))


def _carrier_bars(run: Run) -> Iterator[Bars]:
    own = carriers(run.result.flags)
    for carrier, colour in CARRIER_COLOURS.items():
        if carrier != Carrier.GYRO or run.setup.has_gyro:
            yield Bars(carrier.label, colour, spans(run.seconds, own == carrier))


def _sample_bars(samples: SampleReports) -> Iterator[Bars]:
    for status in map(Status, np.unique(samples.status)):
        name = "accepted" if status == Status.OK else label(status)
        colour = STATUS_COLOURS.get(status, REFUSED_COLOUR)
        yield Bars(name, colour, spans(samples.seconds, samples.status == status))


def _health_bars(run: Run, sensor: str) -> Iterator[Bars]:
    health = run.health[sensor]
    for use, colour in USE_COLOURS.items():
        for cause in map(Cause, np.unique(health.cause[health.use == use])):
            stretches = spans(health.seconds, (health.use == use) & (health.cause == cause))
            remark = reason(run.setup, sensor, cause) if cause else ""
            yield Bars(use_label(use), colour, stretches, remark)


def _trace(lane: int, bars: Bars, limit: int, duration: float) -> go.Scatter:
    """A tick at each end keeps a bar of one sample in sight at any zoom. Only a point can be
    hovered over, so a bar with a remark has some along its length."""
    stops = np.linspace(0, duration, HOVER_POINTS if bars.remark else 0)
    stretches = joined(bars.spans, limit)
    x = np.concatenate(
        [[start, *stops[(start < stops) & (stops < end)], end, np.nan] for start, end in stretches]
    )
    is_break = np.isnan(x)
    return go.Scatter(
        x=compact(np.where(is_break, np.roll(x, 1), x)),
        y=np.where(is_break, np.nan, lane).astype(np.float32),
        name=bars.name,
        mode="lines+markers",
        line={"color": bars.colour, "width": 14},
        marker={"symbol": "line-ns", "size": 10, "line": {"color": bars.colour, "width": 1.5}},
        hovertemplate=f"%{{x}} s: {bars.remark}" if bars.remark else "%{x} s",
    )
