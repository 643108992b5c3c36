"""Fly a campaign or a fault matrix from the command line: its progress, tables and files."""

import csv
import io
import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer
from rich import box
from rich.table import Column, Table
from rich.text import Text

from attiq.cli.terminal import err, out, printable, progress_bar
from attiq.core.files import replacing
from attiq.sim.campaign import Campaign, Tally, run_campaign, run_fault_matrix, tables
from attiq.sim.campaign.matrix import tables as matrix_tables
from attiq.sim.campaign.matrix.cell import worst_run
from attiq.sim.campaign.matrix.strikes import count_runs
from attiq.sim.campaign.tables import TextTable

INTERRUPTED = 130
JOURNAL = "journal.jsonl"

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Order:
    """What the command line asks for."""

    campaign: Campaign
    scenario: Path | None
    changes: Mapping[str, Any]
    folder: Path
    workers: int | None
    scheduler: str | None

    @property
    def options(self) -> dict[str, Any]:
        journal = self.folder / JOURNAL
        return {"workers": self.workers, "scheduler": self.scheduler, "journal": journal}

    def title(self, kind: str) -> str:
        return f"{kind}: {self.scenario.stem}" if self.scenario else kind

    def replay(self, filter: str, seed: int, changes: Mapping[str, Any]) -> list[str]:
        changes = {**self.changes, **changes}
        return tables.replay_commands(self.campaign, filter, seed, self.scenario, changes)


def fly_campaign(order: Order) -> None:
    campaign = order.campaign
    total = campaign.flights * len(campaign.design.filters)
    with _recording(order.folder, total, tables.run_row) as watch:
        tallies = run_campaign(campaign, **order.options, watcher=watch)
    _write_summary(order.folder, [tables.summary_row(tally) for tally in tallies])
    worst = tables.worst_case(tallies)
    replay = order.replay(worst.filter, worst.worst_seed, worst.swept)
    _print_tallies(campaign, tallies)
    case = f"{tables.case_name(worst)}; {tables.degrees(worst.worst_rms)} RMS"
    _print_replay(f"seed {worst.worst_seed} ({case})", replay)

    from attiq.sim.campaign.page import campaign_page  # which loads Plotly

    page = campaign_page(order.title("Campaign"), campaign, tallies, replay)
    page.write(order.folder / "report.html")


def fly_fault_matrix(order: Order) -> None:
    campaign = order.campaign
    with _recording(order.folder, count_runs(campaign), matrix_tables.run_row) as watch:
        cells = run_fault_matrix(campaign, **order.options, watcher=watch)
    _write_summary(order.folder, [matrix_tables.summary_row(cell) for cell in cells])
    worst, seed = worst_run(cells)
    replay = order.replay(worst.filter, seed, worst.changes(campaign))
    print_table(matrix_tables.overview(cells), unfolded=True)
    out.print(*matrix_tables.LEGEND, "", *matrix_tables.remarks(cells), sep="\n", soft_wrap=True)
    _print_replay(matrix_tables.run_name(worst, seed), replay)

    from attiq.sim.campaign.matrix.page import matrix_page  # which loads Plotly

    page = matrix_page(order.title("Fault matrix"), campaign, cells, replay)
    page.write(order.folder / "report.html")


@contextmanager
def _recording(
    folder: Path, total: int, row_of: Callable[..., Row]
) -> Iterator[Callable[..., None]]:
    """A watcher that writes each run's row and shows the progress."""
    done = failed = 0
    # Dask would log a traceback beside our own message when its scheduler goes away.
    logging.getLogger("distributed.client").disabled = True

    def watch(*run: Any) -> None:
        nonlocal done, failed
        write(row := row_of(*run))
        done, failed = done + 1, failed + row["failed"]
        progress = f"{done:,} of {total:,} runs, {failed:,} failed"
        bar.update(task, completed=done, description=progress)
        if not err.is_terminal and 10 * done // total > 10 * (done - 1) // total:
            err.print(progress)

    try:
        with _csv_rows(folder / "runs.csv") as write, progress_bar() as bar:
            task = bar.add_task("starting", total=total)
            yield watch
    except (KeyboardInterrupt, Exception) as error:
        if not _began_as_interrupt(error):
            raise
        err.print(f"stopped after {done:,} of {total:,} runs; the same command goes on from there")
        raise typer.Exit(INTERRUPTED) from None


def _began_as_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C inside a lock of the process pool can come out as another error."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _began_as_interrupt(error.__context__)
    )


@contextmanager
def _csv_rows(path: Path) -> Iterator[Callable[[Row], None]]:
    with replacing(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="", write_through=True)
        writer = csv.writer(text, lineterminator="\n")

        def write(row: Row) -> None:
            writer.writerows([row, row.values()] if stream.tell() == 0 else [row.values()])

        yield write


def _write_summary(folder: Path, rows: list[Row]) -> None:
    with _csv_rows(folder / "summary.csv") as write:
        for row in rows:
            write(row)


def print_table(text: TextTable, *, unfolded: bool = False) -> None:
    """The first column names a row, and the others hold figures. An `unfolded` table keeps its
    width even if the terminal is narrower."""
    figures = (Column(name, justify="right", no_wrap=True) for name in text.header[1:])
    table = Table(
        Column(text.header[0], overflow="fold"),
        *figures,
        box=box.SIMPLE_HEAD,
        show_edge=False,
        collapse_padding=True,
    )
    for name, *cells in text.rows:
        table.add_row(printable(name), *cells)
    if unfolded:
        table.width = out.measure(table, options=out.options.update_width(sys.maxsize)).maximum
    out.print(Text(text.title, "bold"), table, "", sep="\n", crop=not unfolded)


def _print_tallies(campaign: Campaign, tallies: list[Tally]) -> None:
    keys = ["filter", *campaign.design.sweep]
    if campaign.design.sweep:
        out.print(printable(f"A case is: {', '.join(keys)}\n"), soft_wrap=True)
    for title, header, rows in tables.readable(campaign, tallies):
        pairs = zip(tallies, rows, strict=True)
        named = [[tables.case_name(tally), *row[len(keys) :]] for tally, row in pairs]
        print_table(TextTable(title, ["case", *header[len(keys) :]], named))


def _print_replay(run: str, commands: list[str]) -> None:
    lines = [f"The worst run is {run}. To fly it alone:", *commands]
    out.print(printable("\n  ".join(lines)), soft_wrap=True)
