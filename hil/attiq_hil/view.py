"""A session on the terminal: live while it runs, and its verdict at the end."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from rich.console import Console, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text
from scipy.spatial.transform import Rotation

from attiq.analysis.health import use_label
from attiq.analysis.motion import Carrier, carriers
from attiq.cli.terminal import err, printable
from attiq.core.arrays import Reals
from attiq.core.codes import Cause, Mode, Use
from attiq.core.result import Result
from attiq_hil.session import Session
from attiq_hil.verdict import verdict

_WIDTH = 88
_MODE_STYLES = {Mode.TRACKING: "bold green", Mode.LOST: "bold red"}
_VERDICT_STYLES = {"identical": "bold green", "interrupted": "bold yellow"}


def live_view(session: Session) -> Live:
    return Live(console=err, transient=True, get_renderable=lambda: _panel(session))


def print_verdict(session: Session, console: Console) -> None:
    figures = verdict(session)
    for label, text in _lines(figures):
        console.print(Text.assemble((f"{label:<10}", "bold"), printable(text)), soft_wrap=True)
    word = figures["verdict"]
    outcome = Text(word, _VERDICT_STYLES.get(word, "bold red"))
    console.print(Text.assemble((f"{'verdict':<10}", "bold"), outcome, f": {_agreement(figures)}"))


def _panel(session: Session) -> Panel:
    figures = verdict(session)
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold")
    grid.add_column()
    latest, target = session.latest, session.target
    estimate = _estimate(latest, target.setup.has_gyro) if latest and target else ()
    for row in [*estimate, *_lines(figures)]:
        grid.add_row(row[0], Text(printable(row[1])) if isinstance(row[1], str) else row[1])
    grid.add_row("compared", Text(_agreement(figures), "green"))
    if session.expected_rows:
        grid.add_row("", ProgressBar(session.expected_rows, figures["identical_samples"]))
    width = min(_WIDTH, err.width - len("^C") - 1)  # or the terminal's echo of it would wrap
    return Panel(grid, title="attiq-hil", subtitle="Ctrl-C ends the run", width=width)


def _estimate(latest: Result, has_gyro: bool) -> Iterator[tuple[str, RenderableType]]:
    mode = Mode(latest.mode[0])
    yield "mode", Text(mode.name.lower(), _MODE_STYLES.get(mode, "bold yellow"))
    carrier = Carrier(carriers(latest.flags)[0])
    if has_gyro or carrier != Carrier.GYRO:
        yield "motion", f"carried by {carrier.label}"
    yield "attitude", _angles(latest.quaternion[0])
    yield "", "  ".join(f"{n} {v:+.6f}" for n, v in zip("xyzw", latest.quaternion[0], strict=True))
    turning = ("bias", latest.bias) if has_gyro else ("rate", latest.rate)
    for label, values, unit in (("sigma", latest.sigma, "°"), (*turning, "°/s")):
        if values is not None and not np.isnan(values).any():
            parts = zip("xyz", np.degrees(values[0]), strict=True)
            yield label, "  ".join(f"{axis} {value:8.3f}{unit}" for axis, value in parts)
    for name, health in latest.health.items():
        if (use := Use(health.use[0])) and (has_gyro or name != "gyro"):
            cause = Cause(health.cause[0]).name.lower()
            yield "health", Text(printable(f"{name} is {use_label(use)}: {cause}"), "bold yellow")


def _angles(quaternion: Reals) -> str:
    """Yaw, then pitch, then roll: from the matrix, since SciPy warns at a pitch of 90°."""
    matrix = Rotation.from_quat(quaternion).as_matrix()
    roll = np.arctan2(matrix[2, 1], matrix[2, 2])
    pitch = np.arctan2(-matrix[2, 0], np.hypot(matrix[2, 1], matrix[2, 2]))
    yaw = np.arctan2(matrix[1, 0], matrix[0, 0])
    return "roll {:+7.2f}°  pitch {:+6.2f}°  yaw {:+7.2f}°".format(*np.degrees([roll, pitch, yaw]))


def _lines(figures: dict[str, Any]) -> Iterator[tuple[str, str]]:
    target, link, sensor = figures["target"], figures["link"], figures["sensor"]
    if sensor:
        protocol = sensor["protocol"] or "unknown protocol"
        yield "sensor", protocol + " on {port} at {baud} baud, {bytes:,} bytes".format(**sensor)
        yield (
            "packets",
            f"{sensor['packets']:,}, "
            + _counts(sensor, "checksum_errors", "skipped_bytes", "dropped_samples"),
        )
        if sensor["recording"]:
            yield "recording", sensor["recording"]
    if not target:
        return
    notes = [
        f"{target['board']}{' in QEMU' if target['emulated'] else ''}",
        target["precision"],
        f"self-test {'passed' if target['self_test_passed'] else 'FAILED'}",
        *["flushes subnormals"] * target["flushes_subnormals"],
        *["built without dynamics"] * (not target["dynamics"]),
        _counts(target, "resets"),
    ]
    yield "target", ", ".join(notes)
    yield "link", _counts(link, "requests", "retries", "damaged_replies")
    if link["load"] is not None:
        yield "traffic", f"{link['load']:.0%} of {target['baud']} baud, at the data's own pace"
    caveat = " (emulated, so not the chip's)" if target["emulated"] else ""
    yield "step", _mean_and_worst(target["step_time"], 1e6, "µs") + caveat
    yield "latency", _mean_and_worst(figures["latency"], 1e3, "ms")


def _counts(figures: dict[str, Any], *names: str) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {figures[name]:,}" for name in names)


def _mean_and_worst(seconds: dict[str, float], scale: float, unit: str) -> str:
    return ", ".join(f"{name} {value * scale:,.0f} {unit}" for name, value in seconds.items())


def _agreement(figures: dict[str, Any]) -> str:
    return "{identical_samples:,} samples have the bits of the {host} engine".format(**figures)
