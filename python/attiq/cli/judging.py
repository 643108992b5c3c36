"""What `attiq check` and `attiq calibrate` share: a whole log in, lines and settings out."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from attiq.cli.pipeline import check_outputs, console_beside
from attiq.cli.reading import load_with_columns, print_reading, with_progress
from attiq.cli.terminal import printable
from attiq.core.errors import InputError, chosen
from attiq.core.files import write_bytes
from attiq.log import Log
from attiq.logs import open_log
from attiq.orbit import Whereabouts
from attiq.settings import Settings

SettingsOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="SETTINGS.toml", help="Write the settings."),
]
Hemisphere = Annotated[
    str | None,
    typer.Option("--hemisphere", metavar="north|south", help="Where a compass was recorded."),
]


@dataclass(frozen=True)
class Job:
    log: Log
    settings: Settings
    utc_offset: int
    console: Console


def read_job(
    logs: list[Path],
    output: Path | None,
    settings: Path | None,
    rate: float | None,
    tle: Path | None,
    epoch: str | None,
    hemisphere: str | None,
) -> Job:
    from attiq.analysis.fitting.given import Given, without_photodiodes

    given = load_with_columns(settings)
    source = open_log(logs, columns=given.columns, rate=rate, epoch=epoch)
    check_outputs([output], [*source.paths, settings, tle])
    if hemisphere is not None:
        if "mag" not in source.series:
            raise InputError("--hemisphere is for a magnetometer, and the log has none")
        side = chosen("hemisphere", hemisphere, ("north", "south"))
        given = given.merged({"vector": {"mag": {"hemisphere": side}}})
    place = Whereabouts(tle, epoch)
    setup = Given.of(
        place.series(source.series), without_photodiodes(given), place.utc_offset
    ).setup
    log = Log.concatenate(with_progress(source, "reading"))
    place.require_date(log, setup)
    console = console_beside(output if output and output.exists() else None)
    print_reading(source.reading, console)
    console.print()
    return Job(log, given, place.utc_offset, console)


def print_rows(console: Console, rows: Iterable[tuple[str, ...]], styles: dict[str, str]) -> None:
    """In columns, of which the first is styled by its word. Only a terminal gets wrapped lines."""
    cells = [[printable(cell) for cell in row] for row in rows]
    if console.is_terminal:
        table = Table.grid(padding=(0, 2))
        for first, *rest in cells:
            table.add_row(Text(first, styles.get(first, "bold")), *map(Text, rest))
        for column in table.columns[:-1]:
            column.no_wrap = True
        console.print(table)
        return
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        console.print("  ".join(map(str.ljust, row, widths)).rstrip(), soft_wrap=True)


def write_settings(console: Console, path: Path, settings: Settings) -> None:
    write_bytes(path, settings.to_toml().encode())
    console.print(printable(f"wrote {path}; give it to --settings"), soft_wrap=True)
