"""Panels against time, stacked and aligned with every other chart of the report."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from attiq.analysis.page import line
from attiq.analysis.report.run import Run
from attiq.core.arrays import Floats, Mask

# At 16 bytes each at most, these, `learnt.POINTS` and Plotly's 4.7 MB keep the page under 10 MB.
POINTS_PER_PAGE = 260_000
POINTS_PER_TRACE = 6000
TRACES_OF_ESTIMATE = 36
TRACES_PER_SENSOR = 6

# A line breaks where its samples are this many usual steps apart.
BREAK_STEPS = 10

BAND = "rgba(102, 112, 133, 0.2)"
MARGIN = {"l": 104, "r": 16, "t": 28, "b": 40, "autoexpand": False}
PANEL_GAP = 14
Y_AXIS = {"automargin": False, "hoverformat": ".5~g", "ticklabelstandoff": 4}


class Chart:
    """`panel` starts the next panel down, and the other methods draw in the latest."""

    def __init__(self, run: Run, limit: int = POINTS_PER_TRACE) -> None:
        traces = TRACES_OF_ESTIMATE + TRACES_PER_SENSOR * len(run.sensors)
        self._limit = min(limit, POINTS_PER_TRACE, POINTS_PER_PAGE // traces)
        self._duration = float(run.seconds[-1]) or 1.0
        self._panels: list[tuple[int, dict[str, Any]]] = []
        self._traces: list[go.Scatter] = []

    def panel(self, title: str, height: int, **axis: Any) -> None:
        style = {"title": {"text": title}, **Y_AXIS, **axis}
        self._panels.append((height, style))

    def log_panel(self, title: str, height: int) -> None:
        self.panel(title, height, type="log", tickformat="~g", minorloglabels="complete")

    def add(self, trace: go.Scatter) -> None:
        """Traces of one name share an entry in the legend."""
        is_first = all(other.name != trace.name for other in self._traces)
        place = _suffix(len(self._panels) - 1)
        self._traces.append(
            trace.update(yaxis=f"y{place}", legendgroup=trace.name, showlegend=is_first)
        )

    def line(
        self, seconds: Floats, values: ArrayLike, name: str, colour: str, **style: Any
    ) -> None:
        x, y = _broken(seconds, np.asarray(values, np.float64))
        look = {"mode": "lines+markers", "marker": {"size": 3}} if len(x) < 200 else {}
        stroke = {"color": colour, "width": 1.2, **style}
        self.add(line(x, y, limit=self._limit, name=name, line=stroke, **look))

    def marks(self, seconds: Floats, values: ArrayLike, name: str, colour: str) -> None:
        cross = {"symbol": "x-thin", "size": 6, "line": {"color": colour, "width": 1.2}}
        self.add(line(seconds, values, limit=600, name=name, mode="markers", marker=cross))

    def band(self, seconds: Floats, middle: ArrayLike, sigma: ArrayLike) -> None:
        """Three sigmas either side."""
        if not np.isnan(sigma).all():
            for side, fill in ((-3, "none"), (3, "tonexty")):
                edge = np.add(middle, np.multiply(side, sigma))
                style = {"line": {"width": 0, "color": BAND}, "fill": fill, "fillcolor": BAND}
                self.add(line(seconds, edge, limit=self._limit, name="±3σ", **style))
            lower, upper = self._traces[-2:]
            lower.showlegend, upper.showlegend = False, lower.showlegend

    def figure(self) -> go.Figure:
        height = sum(own + PANEL_GAP for own, _ in self._panels) - PANEL_GAP
        layout: dict[str, Any] = {
            "height": height + MARGIN["t"] + MARGIN["b"],
            "margin": MARGIN,
            "showlegend": True,
            "legend": {"tracegroupgap": 0},
            "xaxis": {
                "range": [0, self._duration],
                "anchor": f"y{_suffix(len(self._panels) - 1)}",
                "title": {"text": "time, s"},
                "zeroline": False,
                "hoverformat": ",.3~f",
            },
        }
        top = height
        for place, (own, style) in enumerate(self._panels):
            domain = [(top - own) / height, top / height]
            layout[f"yaxis{_suffix(place)}"] = {"domain": domain, **style}
            top -= own + PANEL_GAP
        return go.Figure(self._traces, layout)


def usual_range(series: Iterable[ArrayLike], share: float = 90) -> list[float] | None:
    """A view that the first moments of acquisition do not flatten. Zooming refits it."""
    finite = (values[np.isfinite(values)] for values in map(np.ravel, map(np.asarray, series)))
    ends = [np.percentile(values, [100 - share, share]) for values in finite if len(values)]
    if not ends or (margin := 0.3 * float(np.ptp(ends))) == 0:
        return None
    return [float(np.min(ends)) - margin, float(np.max(ends)) + margin]


def long_steps(seconds: Floats) -> Mask:
    """For each sample but the last, whether a gap follows it.

    A long step between two like it is a slower pace, as of the rows after a gyro has stopped.
    """
    steps = np.diff(seconds)
    beside = np.minimum(np.r_[0, steps][:-1], np.r_[steps, 0][1:])
    usual = np.median(steps[steps > 0]) if steps.any() else 0
    return np.asarray(steps > BREAK_STEPS * np.maximum(usual, beside))


def _broken(seconds: Floats, values: Floats) -> tuple[Floats, Floats]:
    known = np.isfinite(values)
    seconds, values = seconds[known], values[known]
    breaks = np.flatnonzero(long_steps(seconds)) + 1
    return np.insert(seconds, breaks, seconds[breaks]), np.insert(values, breaks, np.nan)


def _suffix(place: int) -> str:
    return str(place + 1) if place else ""
