"""One cell of the matrix: a fault's runs over the seeds, and the worst of their figures."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from attiq.sim.campaign.design import Campaign
from attiq.sim.campaign.matrix.outcome import FaultOutcome
from attiq.sim.campaign.matrix.strikes import NO_FAULT, SILENT, Strike
from attiq.sim.scenario import changed


def _largest(values: Iterable[float | None]) -> float:
    return max((value for value in values if value is not None), default=math.nan)


@dataclass
class FaultCell:
    """Each figure is the worst of any seed, in radians and seconds, and NaN if none has it."""

    filter: str
    swept: Mapping[str, Any]
    strike: Strike
    runs: dict[int, FaultOutcome] = field(default_factory=dict)

    @property
    def sensor(self) -> str | None:
        return self.strike.sensor

    @property
    def kind(self) -> str:
        return self.strike.kind

    @property
    def failures(self) -> set[str]:
        """The checks that any run failed: misleading, dropped, error and not_readmitted."""
        return {name for run in self.runs.values() for name in run.failures}

    @property
    def failed_runs(self) -> int:
        return sum(bool(run.failures) for run in self.runs.values())

    @property
    def void_runs(self) -> int:
        """Those in which the fault found no sample to spoil."""
        spoils = self.kind not in (NO_FAULT, SILENT)
        return sum(spoils and not run.samples for run in self.runs.values())

    @property
    def misleading_time(self) -> float:
        return _largest(run.misleading_time for run in self.runs.values())

    @property
    def dropped_time(self) -> float:
        return max(max(run.dropped.values(), default=0.0) for run in self.runs.values())

    @property
    def rms(self) -> float:
        return max(run.rms for run in self.runs.values())

    @property
    def rms_over_limit(self) -> float:
        return _largest(run.rms / run.rms_limit for run in self.runs.values() if run.rms_limit)

    @property
    def readmission(self) -> float:
        waits = (math.inf if r.readmitted is False else r.readmission for r in self.runs.values())
        return _largest(waits)

    @property
    def restarts(self) -> int:
        return max(run.restarts for run in self.runs.values())

    @property
    def trusted(self) -> float:
        return min(run.trusted for run in self.runs.values())

    @property
    def worst_seed(self) -> int:
        return max(self.runs, key=lambda seed: self.runs[seed].severity)

    def changes(self, campaign: Campaign) -> dict[str, Any]:
        """What turns the campaign's scenario into this cell's."""
        faults = [*changed(campaign.tables, self.swept).get("fault", []), *self.strike.faults]
        return {**self.swept, **({"fault": faults} if self.sensor else {})}


def worst_run(cells: Sequence[FaultCell]) -> tuple[FaultCell, int]:
    cell = max(cells, key=lambda cell: cell.runs[cell.worst_seed].severity)
    return cell, cell.worst_seed
