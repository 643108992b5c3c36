"""`attiq simulate`."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from attiq.cli.pipeline import check_outputs
from attiq.cli.scenarios import Changes, ScenarioFile, Seed, parse_changes
from attiq.cli.terminal import err, printable, progress_bar
from attiq.core.files import replacing
from attiq.log import Log
from attiq.logs import write_log
from attiq.settings import load_settings
from attiq.sim import load_scenario, matching_settings, simulate_chunks
from attiq.sim.fault_keys import sensor_kinds
from attiq.sim.scenario import changed, read_tables
from attiq.sim.tuning import suited


def command(
    scenario: ScenarioFile = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.csv", help="The log.")
    ] = Path("orbit.csv"),
    seed: Seed = 0,
    changes: Changes = None,
    write_settings: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Also write the settings that match.")
    ] = None,
    filter: Annotated[
        str, typer.Option(metavar="NAME", help="The filter that those settings are for.")
    ] = "qkf",
) -> None:
    """Write a native log, with truth, of a simulated spacecraft."""
    check_outputs([output, write_settings], [scenario])
    checked = load_scenario(changed(read_tables(scenario), parse_changes(changes)))
    matching = suited(load_settings(matching_settings(checked)), filter)
    sensors = [name for name, kind in sensor_kinds(checked).items() if kind != "position"]
    counts: Counter[str] = Counter()

    def logs() -> Iterator[Log]:
        with progress_bar() as bar:
            task = bar.add_task("simulating", total=checked.duration)
            for flight in simulate_chunks(checked, seed):
                for name in sensors:
                    counts[name] += int(flight.log.has_sample(checked.series_of(name)).sum())
                bar.update(task, completed=flight.seconds[-1])
                yield flight.log

    with ExitStack() as files:
        if write_settings:
            files.enter_context(replacing(write_settings)).write(matching.to_toml().encode())
        write_log(output, logs())

    samples = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    settings = f" --settings {write_settings}" if write_settings else ""
    settings += f" --filter {filter}" if filter != "qkf" else ""
    err.print(printable(f"wrote {output}: {checked.duration:,.0f} s; {samples}"), soft_wrap=True)
    err.print(printable(f"next: attiq run {output}{settings}"), soft_wrap=True)
