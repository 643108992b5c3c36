"""The outputs of a run, with the two that need all of it: the smoothed estimate and the report."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from attiq.analysis.motion import OutputRows
from attiq.cli.estimates import Columns
from attiq.cli.summary import Summary
from attiq.cli.terminal import printable, progress_bar
from attiq.core.chunks import Pile, spans
from attiq.core.errors import InputError
from attiq.core.result import Result
from attiq.engines import Wanted
from attiq.log import Log
from attiq.logs import csv_writer
from attiq.logs.aem_writer import Subject, aem_writer, is_aem
from attiq.orbit import Tle
from attiq.setup import Setup

Smooth = Annotated[bool, typer.Option("--smooth", help="Use the later samples too.")]
Report = Annotated[
    Path | None, typer.Option("--report", metavar="OUT.html", help="Write a page of plots.")
]

SMOOTHING_NOTE = "the estimate is smoothed; flags are the filter's"


class Outputs:
    """Give `add` each chunk of the log with the filter's estimates, made as `wanted` says."""

    def __init__(
        self,
        setup: Setup,
        write: Callable[[Result], None] | None,
        details: bool,
        smooth: bool,
        report: bool,
    ) -> None:
        self.summary = Summary(setup)
        self.wanted = Wanted(details=details or report or not setup.has_gyro, health=True)
        self._output_rows = OutputRows()
        self._logs, self._results = Pile[Log](), Pile[Result]()
        self._write, self._smooth, self._report = write, smooth, report

    def add(self, log: Log, result: Result) -> None:
        self.summary.health.add(log, result)
        if len(log) and (self._smooth or self._report):
            self._logs.add(log)
        if not self._smooth:
            self._emit(log, result)
            if len(log) and self._report:
                self._results.add(result)

    def finish(self, setup: Setup, engine: str) -> tuple[Log, Result] | None:
        """The whole log with its final estimates, if any rows were kept for that."""
        if not self._logs.rows:
            return None
        log = self._logs.take()
        if not self._smooth:
            return log, self._results.take()
        from attiq.analysis.smooth import smooth

        with progress_bar() as bar:
            bar.add_task("smoothing", total=None)
            result = smooth(log, setup, engine, self.wanted)
            for rows in spans(len(log)):
                self._emit(log[rows], result[rows])
        return log, result

    def _emit(self, log: Log, result: Result) -> None:
        self.summary.add(log, result)
        if self._write is not None:
            rows = self._output_rows(log, result.flags)
            self._write(result if rows.all() else result[rows])


@contextmanager
def open_outputs(
    setup: Setup,
    output: Path | None,
    *,
    details: bool = False,
    smooth: bool = False,
    report: Path | None = None,
    engine: str = "c",
    title: str = "",
    reading: Callable[[], Iterable[str]] = tuple,
    orbit: Tle | None = None,
) -> Iterator[Outputs]:
    """The files appear only if the block ends without an exception. `reading` is called then."""
    notes = [*setup.notes, SMOOTHING_NOTE] if smooth else [*setup.notes]
    write: Callable[[Result], None] | None = None
    with ExitStack() as files:
        if output is not None and is_aem(output):
            if details:
                raise InputError(f"cannot write {output}: an AEM has no place for --details")
            subject = _subject(setup, orbit)
            notes += subject.comments
            write = files.enter_context(aem_writer(output, subject))
        elif output is not None:
            columns, append = Columns(setup, details), files.enter_context(csv_writer(output))

            def write(rows: Result) -> None:
                append(rows.time, columns(rows))

        noted = replace(setup, notes=tuple(notes))
        outputs = Outputs(noted, write, details, smooth, report is not None)
        yield outputs
        if (whole := outputs.finish(setup, engine)) and report is not None:
            from attiq.analysis.report import write_report

            lines = [printable(line) for line in reading()]
            write_report(report, *whole, setup, title=title, reading=lines, smoothed=smooth)


def _subject(setup: Setup, orbit: Tle | None) -> Subject:
    comments = ["the AEM holds only the rows that are tracking or coasting"]
    if not setup.frame and not setup.uses_orbit:
        comments.append("the AEM takes the frame of the log's own references for EME2000")
    names = (orbit.name, orbit.designator) if orbit else ("", "")
    return Subject((setup.frame or "EME2000").upper(), setup.utc_offset, *names, tuple(comments))


def check_smoothing(smooth: bool, *checkpoints: Path | None) -> None:
    if smooth and any(checkpoints):
        raise InputError("--smooth runs over the whole log, and cannot take or leave a checkpoint")
