"""A scenario's `[campaign]` table, and the flights that it calls for."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Annotated, Any

from attiq.core.errors import SettingsError
from attiq.core.types import NUMERICS_VERSION, PRECISIONS
from attiq.core.units import ANGLES, DEGREE
from attiq.settings import load_settings
from attiq.settings.schema import any_table, is_list, number, one_of, table_of, whole
from attiq.setup import Setup, filter_named, plan
from attiq.sim.campaign.fingerprint import fingerprint
from attiq.sim.fault_keys import SENSOR_FAULTS
from attiq.sim.flight import simulate
from attiq.sim.keys import Scenario, Vector, nonzero
from attiq.sim.scenario import ScenarioSource, changed, load_scenario, read_tables
from attiq.sim.tuning import suited

MOST_POINTS = 1000
FAULT_KINDS = ("frozen", "stuck", "jump", "creep", "late", "wild", "intermittent")


def _read_filters(value: Any, where: str) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not is_list(names) or not len(names):
        raise SettingsError(f"{where} must be a list of filters, not {value!r}")
    return tuple(dict.fromkeys(filter_named(name).label for name in names))


def _read_sweep(value: Any, where: str) -> dict[str, list[Any]]:
    """By dotted key, whether or not the key was quoted."""
    sweep: dict[str, list[Any]] = {}
    for key, item in any_table(value, where).items():
        if isinstance(item, Mapping):
            inner = _read_sweep(item, f"{where}.{key}")
            sweep |= {f"{key}.{rest}": choices for rest, choices in inner.items()}
        elif is_list(item) and len(item):
            sweep[key] = item.tolist() if hasattr(item, "tolist") else list(item)
        else:
            raise SettingsError(f"{where}.{key} must be a list of the values to try, not {item!r}")
    return sweep


def _read_kinds(value: Any, where: str) -> tuple[str, ...]:
    kinds = [value] if isinstance(value, str) else value
    if not is_list(kinds) or not len(kinds):
        raise SettingsError(f"{where} must be a list of kinds of fault, not {value!r}")
    return tuple(dict.fromkeys(one_of(*SENSOR_FAULTS)(kind, where) for kind in kinds))


@dataclass(frozen=True)
class Design:
    runs: Annotated[int, whole(1)] = 100
    first_seed: Annotated[int, whole(0)] = 0
    filters: Annotated[tuple[str, ...], _read_filters] = ("qkf",)
    precision: Annotated[str, one_of(*PRECISIONS)] = "f32"
    threshold: Annotated[float, number(1e-9, math.pi, ANGLES)] = 2 * DEGREE
    steady_from: Annotated[float, number(0, 1)] = 0.5
    sweep: Annotated[Mapping[str, list[Any]], _read_sweep] = field(default_factory=dict)
    boresight: Annotated[Vector, nonzero(3, normalise=True)] = (0.0, 0.0, 1.0)
    fault_kinds: Annotated[tuple[str, ...], _read_kinds] = FAULT_KINDS
    fault_from: Annotated[float, number(0, 1)] = 0.5
    fault_until: Annotated[float, number(0, 1)] = 0.7


@dataclass(frozen=True)
class Point:
    """One combination of the swept values, and a setup for each filter."""

    swept: Mapping[str, Any]
    scenario: Scenario
    setups: tuple[Setup, ...]


@dataclass(frozen=True)
class Campaign:
    """Flights are numbered seed by seed, and for each seed point by point."""

    tables: Mapping[str, Any]
    design: Design
    points: tuple[Point, ...]

    @property
    def flights(self) -> int:
        return self.design.runs * len(self.points)

    def seed_and_point(self, flight: int) -> tuple[int, int]:
        run, point = divmod(flight, len(self.points))
        return self.design.first_seed + run, point

    @property
    def fingerprint(self) -> str:
        """Of all that decides a flight's result, which the number of runs does not."""
        scenarios = [replace(point.scenario, campaign={}) for point in self.points]
        return fingerprint((software(), replace(self.design, runs=1), scenarios))


def software() -> str:
    return f"attiq {metadata.version('attiq')}, numerics {NUMERICS_VERSION}"


def load_campaign(source: ScenarioSource, changes: Mapping[str, Any] | None = None) -> Campaign:
    """Check a scenario, and each point of its sweep. `changes` replaces values by dotted key."""
    tables = changed(read_tables(source), changes or {})
    design = table_of(Design)(tables.get("campaign", {}), "campaign")
    if any(key.split(".")[0] == "campaign" for key in design.sweep):
        raise SettingsError("campaign.sweep cannot sweep the campaign's own keys")
    if (count := math.prod(map(len, design.sweep.values()))) > MOST_POINTS:
        raise SettingsError(f"campaign.sweep has {count:,} points; the most is {MOST_POINTS:,}")
    return Campaign(tables, design, tuple(_points(tables, design)))


def _points(tables: Mapping[str, Any], design: Design) -> Iterator[Point]:
    for combination in itertools.product(*design.sweep.values()):
        swept = dict(zip(design.sweep, combination, strict=True))
        scenario = load_scenario(changed(tables, swept))
        glimpse = simulate(replace(scenario, duration=0.0))
        series, settings = glimpse.log.widths, load_settings(glimpse.settings)
        setups = (
            plan(series, suited(settings, name), filter=name, precision=design.precision)
            for name in design.filters
        )
        yield Point(swept, scenario, tuple(setups))
