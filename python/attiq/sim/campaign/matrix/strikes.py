"""The faults that a matrix flies, one at a time."""

from dataclasses import dataclass
from typing import Any

from attiq.core.errors import SettingsError
from attiq.sim.campaign.design import Campaign, Design
from attiq.sim.fault_keys import SENSOR_FAULTS, sensor_kinds
from attiq.sim.keys import Scenario

NO_FAULT, SILENT = "none", "silent"
GRADUAL = ("creep", "swing")


@dataclass(frozen=True)
class Strike:
    """One kind of fault on one sensor. The flight with no fault has no sensor."""

    sensor: str | None
    kind: str
    start: float
    duration: float
    suspects: tuple[str, ...]
    """The sensors whose samples it spoils: for the position, those whose references need it."""

    @property
    def end(self) -> float:
        return self.start + self.duration

    @property
    def is_abrupt(self) -> bool:
        return self.kind not in (NO_FAULT, SILENT, *GRADUAL)

    @property
    def faults(self) -> list[dict[str, Any]]:
        """As a scenario's `[[fault]]` tables."""
        keys = ("kind", "sensor", "start", "duration")
        return [{key: getattr(self, key) for key in keys}] if self.sensor else []


def strikes(scenario: Scenario, design: Design) -> list[Strike]:
    """First no fault. Each sensor then falls silent before its other faults."""
    start = round(design.fault_from * scenario.duration, 3)
    duration = round((design.fault_until - design.fault_from) * scenario.duration, 3)
    found = [Strike(None, NO_FAULT, start, duration, ())]
    for sensor, target in sensor_kinds(scenario).items():
        suspects = tuple(scenario.located) if sensor == "pos" else (sensor,)
        for kind in dict.fromkeys((SILENT, *design.fault_kinds)):
            if target in SENSOR_FAULTS[kind]:
                found.append(Strike(sensor, kind, start, duration, suspects))
    return found


def count_runs(campaign: Campaign) -> int:
    design = campaign.design
    per_seed = sum(len(strikes(point.scenario, design)) for point in campaign.points)
    return design.runs * len(design.filters) * per_seed


def check_matrix(campaign: Campaign) -> None:
    design = campaign.design
    if design.fault_from >= design.fault_until:
        raise SettingsError(
            f"campaign.fault_from ({design.fault_from:g}) must be less than "
            f"campaign.fault_until ({design.fault_until:g})"
        )
    for point in campaign.points:
        planned = strikes(point.scenario, design)
        gyro = point.scenario.gyro
        if planned[0].duration < 2 * gyro.interval:
            steps = "gyro samples" if gyro.enabled else "rows"
            raise SettingsError(
                f"a fault of {planned[0].duration:g} s is shorter than two {steps}: raise "
                "the duration, or move campaign.fault_from and campaign.fault_until apart"
            )
        for kind in set(design.fault_kinds) - {strike.kind for strike in planned}:
            raise SettingsError(f"campaign.fault_kinds: {kind} strikes no sensor of this scenario")
