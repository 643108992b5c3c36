"""Hand out a campaign's flights, and gather their outcomes in order.

A flight depends only on its seed and its point, and outcomes are tallied in the order of the
flights' numbers. So neither the workers nor an interruption can change a result.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from attiq.core.errors import InputError
from attiq.sim.campaign.design import Campaign, Design, Point, load_campaign, software
from attiq.sim.campaign.journal import Journal
from attiq.sim.campaign.outcome import Outcome, fly
from attiq.sim.campaign.tally import Tally
from attiq.sim.campaign.workers import TASKS_PER_WORKER, cores, on_cluster, on_this_machine
from attiq.sim.scenario import ScenarioSource

# A task of this many rows takes about a quarter of a second.
ROWS_PER_TASK = 400_000

T = TypeVar("T")
Watcher = Callable[[int, Tally, Outcome], None]


def run_campaign(
    campaign: Campaign | ScenarioSource,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: str | PathLike[str] | None = None,
    watcher: Watcher | None = None,
) -> list[Tally]:
    """One tally for each point of the sweep and each filter.

    Args:
        campaign: a scenario, as the path of a TOML file or as its tables.
        workers: how many processes to use. Default: one for each core.
        scheduler: the address of a Dask scheduler, to use instead.
        journal: a file in which to keep each outcome. Flights that it holds are not flown again.
        watcher: called with each run's seed, tally and outcome, in order.
    """
    if not isinstance(campaign, Campaign):
        campaign = load_campaign(campaign)
    design = campaign.design
    tallies = [
        [Tally(name, p.swept, p.scenario.duration, design.steady_from) for name in design.filters]
        for p in campaign.points
    ]
    job = Job(campaign, fly, Outcome, campaign.fingerprint, len(design.filters))
    with closing(flown(job, workers, scheduler, journal)) as flights:
        for seed, point, outcomes in flights:
            for tally, outcome in zip(tallies[point], outcomes, strict=True):
                tally.add(seed, outcome)
                if watcher:
                    watcher(seed, tally, outcome)
    return [tally for of_point in tallies for tally in of_point]


@dataclass(frozen=True)
class Job(Generic[T]):
    """What is done with each seed at each point, and how a journal knows and reads its outcomes."""

    campaign: Campaign
    fly: Callable[[Point, Design, int], list[T]]
    outcome: type[T]
    fingerprint: str
    runs_per_flight: int


def flown(
    job: Job[T], workers: int | None, scheduler: str | None, journal: str | PathLike[str] | None
) -> Generator[tuple[int, int, list[T]], None, None]:
    """Each flight's seed, the place of its point, and its outcomes."""
    if workers is not None and (workers < 1 or scheduler):
        raise InputError("give either a scheduler, or a number of workers from 1 up")
    with ExitStack() as stack:
        kept = None
        if journal is not None:
            kept = Journal(Path(journal), job.fingerprint, job.outcome)
            stack.callback(kept.close)
        flights = stack.enter_context(closing(_outcomes(job, kept, workers, scheduler)))
        for flight, outcomes in enumerate(flights):
            yield *job.campaign.seed_and_point(flight), outcomes


@dataclass(frozen=True)
class _Task(Generic[T]):
    software: str
    fly: Callable[[Point, Design, int], list[T]]
    design: Design
    flights: list[tuple[int, Point]]


def _work(task: _Task[T]) -> list[list[T]]:
    if software() != task.software:
        raise InputError(f"a worker has {software()}, but the campaign has {task.software}")
    # Once it has freed so large a block, glibc keeps the flights' smaller ones for the next flight.
    # Faulting them in afresh took a quarter of the time.
    np.empty(2**24, np.uint8)
    return [task.fly(point, task.design, seed) for seed, point in task.flights]


def _outcomes(
    job: Job[T], journal: Journal[T] | None, workers: int | None, scheduler: str | None
) -> Generator[list[T], None, None]:
    campaign, done = job.campaign, 0
    for outcomes in islice(journal.done() if journal else (), campaign.flights):
        done += 1
        yield outcomes
    left = range(done, campaign.flights)
    if not left:
        return
    workers = min(workers or cores(), len(left))
    tasks = _tasks(job, left, workers)
    batches = (
        on_cluster(_work, tasks, scheduler) if scheduler else on_this_machine(_work, tasks, workers)
    )
    with closing(batches):
        for batch in batches:
            for outcomes in batch:
                if journal:
                    journal.append(outcomes)
                yield outcomes


def _tasks(job: Job[T], flights: range, workers: int) -> Iterator[_Task[T]]:
    campaign = job.campaign
    rows = max(point.scenario.duration / point.scenario.gyro.interval for point in campaign.points)
    by_rows = int(ROWS_PER_TASK / (job.runs_per_flight * max(rows, 2000)))
    size = max(1, min(by_rows, len(flights) // (TASKS_PER_WORKER * workers)))
    version = software()
    for start in range(0, len(flights), size):
        places = map(campaign.seed_and_point, flights[start : start + size])
        points = [(seed, campaign.points[p]) for seed, p in places]
        yield _Task(version, job.fly, campaign.design, points)
