"""Fly a fault matrix. All the faults of one seed are flown together, and share its true motion."""

from collections.abc import Callable
from contextlib import closing
from os import PathLike

from attiq.core.chunks import Pile
from attiq.engines import Wanted, make_engine
from attiq.sim.campaign.design import Campaign, Design, Point, load_campaign
from attiq.sim.campaign.fingerprint import fingerprint
from attiq.sim.campaign.matrix.cell import FaultCell
from attiq.sim.campaign.matrix.outcome import FaultOutcome, judge
from attiq.sim.campaign.matrix.strikes import SILENT, Strike, check_matrix, strikes
from attiq.sim.campaign.matrix.trace import Trace, trace_of
from attiq.sim.campaign.running import Job, flown
from attiq.sim.fault_keys import read_fault
from attiq.sim.flight import chunks_in
from attiq.sim.scenario import ScenarioSource
from attiq.sim.sensors import World


def run_fault_matrix(
    campaign: Campaign | ScenarioSource,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: str | PathLike[str] | None = None,
    watcher: Callable[[int, FaultCell, FaultOutcome], None] | None = None,
) -> list[FaultCell]:
    """One cell for each point of the sweep, filter, sensor and kind of fault.

    The arguments are those of `run_campaign`.
    """
    if not isinstance(campaign, Campaign):
        campaign = load_campaign(campaign)
    check_matrix(campaign)
    design = campaign.design
    cells = [
        [FaultCell(f, p.swept, s) for f in design.filters for s in strikes(p.scenario, design)]
        for p in campaign.points
    ]
    digest = fingerprint(("fault matrix", campaign.fingerprint))
    job = Job(campaign, fly_faults, FaultOutcome, digest, max(map(len, cells)))
    with closing(flown(job, workers, scheduler, journal)) as flights:
        for seed, point, outcomes in flights:
            for cell, outcome in zip(cells[point], outcomes, strict=True):
                cell.runs[seed] = outcome
                if watcher:
                    watcher(seed, cell, outcome)
    return [cell for of_point in cells for cell in of_point]


def fly_faults(point: Point, design: Design, seed: int) -> list[FaultOutcome]:
    """Filter by filter, and for each fault by fault."""
    world, by_strike = World(point.scenario, seed), []
    for strike in strikes(point.scenario, design):
        traces = _traces(point, world, strike)
        if strike.kind == SILENT or not strike.sensor:
            silent = traces
        by_strike.append([judge(t, strike, s) for t, s in zip(traces, silent, strict=True)])
    return [outcome for of_filter in zip(*by_strike, strict=True) for outcome in of_filter]


def _traces(point: Point, world: World, strike: Strike) -> list[Trace]:
    faults = [read_fault(point.scenario, table, "fault") for table in strike.faults]
    runs = [(make_engine("c", setup), Pile[Trace]()) for setup in point.setups]
    for flight in chunks_in(world, *faults):
        for engine, pile in runs:
            pile.add(trace_of(flight, engine.process(flight.log, Wanted(details=True))))
    return [pile.take() for _, pile in runs]
