"""`attiq campaign`."""

from pathlib import Path
from typing import Annotated

import typer

from attiq.cli.campaigns import JOURNAL, Order, fly_campaign, fly_fault_matrix
from attiq.cli.scenarios import Changes, ScenarioFile, parse_changes
from attiq.cli.terminal import out, printable
from attiq.sim.campaign import load_campaign
from attiq.sim.campaign.matrix.strikes import check_matrix


def command(
    scenario: ScenarioFile = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FOLDER",
            help="[default: SCENARIO-campaign, or SCENARIO-faults]",
        ),
    ] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Seeds for each case.")] = None,
    filter: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A filter to run; may be repeated.")
    ] = None,
    changes: Changes = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes.  [default: every core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Discard the runs that the folder already holds.")
    ] = False,
    faults: Annotated[
        bool, typer.Option("--faults", help="Fly each seed with each fault of each sensor.")
    ] = False,
) -> None:
    """Fly a scenario over many seeds, filters and swept values.

    If it is interrupted, the same command goes on from where it stopped.
    """
    given = {"campaign.runs": runs, "campaign.filters": filter or None}
    changed = parse_changes(changes) | {k: v for k, v in given.items() if v is not None}
    campaign = load_campaign(scenario, changed)
    if faults:
        check_matrix(campaign)
    stem = scenario.stem if scenario else "attiq"
    folder = output or Path(f"{stem}-{'faults' if faults else 'campaign'}")
    folder.mkdir(parents=True, exist_ok=True)
    if fresh:
        (folder / JOURNAL).unlink(missing_ok=True)
    fly = fly_fault_matrix if faults else fly_campaign
    fly(Order(campaign, scenario, changed, folder, workers, scheduler))
    written = f"wrote report.html, summary.csv and runs.csv in {folder}"
    out.print(printable(written), soft_wrap=True)
