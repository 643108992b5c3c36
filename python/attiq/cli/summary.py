"""What a run has to say when it ends."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from rich.console import Console
from rich.text import Text

from attiq.analysis.advice import health_warnings
from attiq.analysis.complaints import DISAGREEMENT, Complaints
from attiq.analysis.health import HealthTally, sensor_flags
from attiq.analysis.learnt import Block, blocks, body_blocks
from attiq.analysis.motion import Carrier, carriers
from attiq.analysis.score import Score, rows_without_samples
from attiq.cli.terminal import printable
from attiq.core.chunks import combined
from attiq.core.codes import Mode
from attiq.core.result import Result
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.engines import Engine
from attiq.engines.calibration import calibrations, learnt_body
from attiq.log import Log
from attiq.setup import Setup


class Summary:
    """Gathered a chunk at a time, from one estimate for each row of the log."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.score = Score(setup.frame, setup.declination)
        self.trusted_score = Score(setup.frame, setup.declination)
        self.rows = 0
        self.seconds = 0.0
        self.health = HealthTally(setup)
        self._complaints = Complaints()
        self.modes, self.flags = self._complaints.modes, self._complaints.flags
        self._last: Result | None = None
        self._start = 0
        self._learnt: list[Block] = []

    def add(self, log: Log, result: Result) -> None:
        if "true_q" in log.series:
            is_trusted = np.isin(result.mode, (Mode.TRACKING, Mode.COASTING))
            self.score.add(log, result.quaternion)
            self.trusted_score.add(log, result.quaternion, result.sigma, is_trusted)
            if "gyro" in log.series and len(alone := rows_without_samples(log)):
                stale = alone[carriers(result.flags[alone]) == Carrier.GYRO]
                rows = np.delete(np.arange(len(log)), stale)
                log, result = log[rows], result[rows]
        if not len(result):
            return
        if self._last is None:
            self._start = int(result.time[0])
        self._last = result[-1:]
        self.rows += len(result)
        self.seconds = (int(result.time[-1]) - self._start) / NANOSECONDS_PER_SECOND
        self._complaints.add(log, result)

    def add_learnt(self, engine: Engine) -> None:
        """Of the engine that has given the last row."""
        if self.setup.learns:
            self._learnt += blocks(self.setup, combined([calibrations(engine)], _as_row))
        self._learnt += body_blocks(self.setup, combined([learnt_body(engine)], _as_row))

    def lines(self) -> Iterator[tuple[str, str]]:
        setup = self.setup
        frame = f", frame {setup.frame}" if setup.frame else ""
        yield "filter", f"{setup.filter.label}, {setup.precision}{frame}"
        yield "samples", f"{self.rows:,} over {self.seconds:,.1f} s"
        if self._last is None:
            return
        shares = zip(Mode, self.modes / self.rows, strict=True)
        yield "modes", ", ".join(f"{mode.name.lower()} {s:.1%}" for mode, s in shares if s)
        if motion := self._motion():
            yield "motion", motion
        if raised := list(self._raised()):
            yield "flags", ", ".join(raised)
        yield from self._final(self._last)
        if self.modes[Mode.UNINITIALISED] < self.rows:
            yield from (("learnt", _described(block)) for block in self._learnt)
            yield from self._errors()
        yield from (("note", note) for note in setup.notes)
        yield from (("warning", warning) for warning in self._warnings())

    def _motion(self) -> str:
        """What carried the attitude. Empty if that was always the gyro."""
        tally, has_gyro = self.health.carriers, self.setup.has_gyro
        shares = {own: s for own, s in tally.shares.items() if has_gyro or own != Carrier.GYRO}
        if not shares.keys() - {Carrier.GYRO}:
            return "" if has_gyro else "nothing carried the attitude between samples"
        text = "carried by " + ", ".join(f"{own.label} {s:.1%}" for own, s in shares.items())
        if has_gyro and tally.handed_over is not None:
            return f"{text}; the gyro first dropped out at {tally.handed_over:,.0f} s"
        return text

    def _raised(self) -> Iterator[str]:
        sensors = {flag: f" ({name})" for flag, name in sensor_flags(self.setup).items()}
        for flag, count in self.flags.items():
            if count:
                yield f"{str(flag.name).lower()}{sensors.get(flag, '')} {count:,}"

    def _final(self, last: Result) -> Iterator[tuple[str, str]]:
        mode = Mode(last.mode[0]).name.lower()
        yield "attitude", f"{_listed(last.quaternion[0], '.6f')} as x y z w, {mode}"
        if not np.isnan(last.sigma).any():
            yield "sigma", f"{_in_degrees(last.sigma)} °"
        if self.setup.has_gyro and not np.isnan(last.bias).any():
            yield "bias", f"{_in_degrees(last.bias)} °/s"
        if not self.setup.has_gyro and carriers(last.flags).any():
            yield "rate", f"{_in_degrees(last.rate)} ± {_in_degrees(last.rate_sigma)} °/s"

    def _errors(self) -> Iterator[tuple[str, str]]:
        scores = [(self.score, "scored rows")]
        if self.trusted_score.count < self.score.count:
            scores.append((self.trusted_score, "of them tracking or coasting"))
        for score, which in scores:
            if score.count:
                total, tilt, heading = np.degrees([score.total, score.inclination, score.heading])
                parts = f" (tilt {tilt:.3g}°, heading {heading:.3g}°)" if self.setup.frame else ""
                yield "error", f"{total:.3g}° RMS{parts} over {score.count:,} {which}"
        if north := (self.trusted_score if self.trusted_score.count else self.score).other_north:
            total, heading = np.degrees([north.total, north.heading])
            yield "north", f"{north}: a room's own north, the declination, or iron near the compass"
            yield "error", f"{total:.3g}° RMS (heading {heading:.3g}°) without that offset"

    def _warnings(self) -> Iterator[str]:
        yield from self._complaints.others()
        if (
            self.modes[Mode.UNINITIALISED] == self.rows
            and self.score.count
            and not self.setup.frame
        ):
            yield "`file` under [columns.tracker.NAME] makes a file's attitude a sensor"
        yield from health_warnings(self.health)
        if self._complaints.of_disagreement:
            yield f"{DISAGREEMENT}: `attiq check` may find the cause"

    def print(self, console: Console) -> None:
        for label, text in self.lines():
            style = "bold yellow" if label == "warning" else "bold"
            console.print(Text.assemble((f"{label:<10}", style), printable(text)), soft_wrap=True)


def _described(block: Block) -> str:
    """To the second digit of the least sigma."""
    value, sigma = block.value[0], block.sigma[0]
    form = f".{int(np.clip(1 - np.floor(np.log10(max(sigma.min(), 1e-12))), 0, 12))}f"
    if block.part == "matrix":
        rows = ", ".join(_listed(row, form) for row in value.reshape(3, 3))
        return f"{block.sensor} matrix [{rows}] ± {sigma.max():{form}} at most"
    headings = {"mounting": "mounting turned by", "inertia": f"inertia ({' '.join(block.labels)})"}
    part = headings.get(block.part, block.part)
    return f"{block.sensor} {part} {_listed(value, form)} ± {_listed(sigma, form)} {block.unit}"


def _as_row(arrays: list[Any]) -> Any:
    return arrays[0][None]


def _in_degrees(row: Any) -> str:
    return _listed(np.degrees(row[0]), ".3g")


def _listed(values: Any, form: str) -> str:
    return "[" + ", ".join(format(value, form) for value in values) + "]"
