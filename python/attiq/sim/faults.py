"""What goes wrong with sensors and with the clock."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from attiq.core.arrays import Floats, Mask, Nanoseconds
from attiq.core.rotations import about, lengths, multiply, rotate, unit
from attiq.sim.draws import draw_unit, stream
from attiq.sim.fault_keys import sensor_kinds
from attiq.sim.keys import IDENTITY, Fault, Scenario
from attiq.sim.sensors import Samples, nanoseconds
from attiq.sim.spells import Spells

HUGE = 1e30

# A healthy sensor: its samples, given their stamps and the seconds that they truly belong to.
Measure: TypeAlias = Callable[[Nanoseconds, Floats], Samples]


def _during(fault: Fault, time: Nanoseconds) -> Mask:
    seconds = time / 1e9
    return (seconds >= fault.start) & (seconds < fault.start + fault.duration)


class SensorFault:
    """Spoils one sensor's samples, one stretch of time after another."""

    def __init__(self, fault: Fault, target: str, seed: int, place: int) -> None:
        self._fault, self._target = fault, target
        self._random = stream(seed, f"[fault {place}]")
        self._axis = draw_unit(self._random, 3)
        self._spells = None
        if fault.spell:
            self._spells = Spells(fault.fraction, fault.spell, stream(seed, f"[spells {place}]"))
        self._first: Floats | None = None
        self._struck = 0

    def lateness(self, time: Nanoseconds) -> Floats:
        """How much older than it should be each sample is, in seconds."""
        is_late = self._strikes(time) if self._fault.kind == "late" else np.zeros(len(time))
        return np.asarray(self._fault.size * is_late, dtype=np.float64)

    def apply(self, samples: Samples) -> None:
        if self._fault.kind == "late":
            return
        struck = self._strikes(samples.time) & ~np.isnan(samples.values).all(axis=1)
        if self._fault.kind == "invalid":
            samples.beside.setdefault("valid", np.ones((len(struck), 1)))[struck] = 0
        elif struck.any():
            values, elapsed = samples.values[struck], samples.time[struck] / 1e9 - self._fault.start
            self._first = values[0] if self._first is None else self._first
            with np.errstate(invalid="ignore"):  # an earlier fault may have left an infinity
                samples.values[struck] = self._spoiled(values, self._first, elapsed)
            self._struck += len(values)

    def _strikes(self, time: Nanoseconds) -> Mask:
        if self._spells:
            return _during(self._fault, time) & self._spells.cover(time / 1e9)
        return _during(self._fault, time) & (self._random.random(len(time)) < self._fault.fraction)

    def _spoiled(self, values: Floats, first: Floats, elapsed: Floats) -> Any:
        fault, count = self._fault, len(values)
        match fault.kind:
            case "frozen":
                return first
            case "stuck":
                return fault.value or self._default_reading(first)
            case "wild":
                return self._wild(values)
            case "misaligned":
                return self._turned(values, first, fault.size)
            case "jump" | "drift" | "intermittent":
                return self._displaced(values, first, np.full(count, fault.size))
            case "creep":
                return self._displaced(values, first, fault.size * elapsed / fault.period)
            case "swing":
                phase = 2 * np.pi * elapsed / fault.period
                return self._displaced(values, first, fault.size * np.sin(phase))
            case "scale" | "shadowed" as kind:
                return values * (1 + (fault.size if kind == "scale" else -fault.size))
            case "flip":
                return values * (-1.0) ** (self._struck + 1 + np.arange(count))[:, None]
            case "nan" | "infinite" | "huge" as kind:
                # In one component only: a row that is all NaN would mean no sample.
                bad = {"nan": np.nan, "infinite": np.inf, "huge": HUGE}[kind]
                return np.column_stack([np.full(count, bad), values[:, 1:]])
            case kind:
                return {"zero": 0.0, "silent": np.nan, "saturated": fault.size}[kind]

    def _wild(self, values: Floats) -> Floats:
        if self._target == "photodiode":
            return self._random.random(values.shape)
        is_rate = self._target in ("gyro", "wheels")
        length = self._fault.size if is_rate else lengths(values)[:, None]
        return draw_unit(self._random, *values.shape) * length

    def _default_reading(self, first: Floats) -> Any:
        """One that could be true, so that no check of its range finds it."""
        if self._target == "tracker":
            return IDENTITY
        if self._target == "photodiode":
            return 0.5
        return (0, 0, 0 if self._target in ("gyro", "wheels") else lengths(first))

    def _displaced(self, values: Floats, first: Floats, sizes: Floats) -> Floats:
        if self._target in ("tracker", "direction"):
            return self._turned(values, first, sizes)
        return values + sizes[:, None] * (1 if self._target == "photodiode" else self._axis)

    def _turned(self, values: Floats, first: Floats, angles: Floats | float) -> Floats:
        if self._target == "tracker":
            return multiply(values, about(self._axis, angles))
        # About an axis across the first reading, which is therefore off by the whole angle.
        across = np.cross(first, self._axis)
        return rotate(about(unit(across) if lengths(across) > 0 else self._axis, angles), values)


class Faults:
    """Those of every sensor, in the scenario's order."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        kinds = sensor_kinds(scenario)
        self._of: dict[str, list[SensorFault]] = {name: [] for name in kinds}
        for place, fault in enumerate(scenario.fault):
            if fault.sensor:
                self._of[fault.sensor].append(SensorFault(fault, kinds[fault.sensor], seed, place))

    def read(self, name: str, time: Nanoseconds, measure: Measure) -> Samples:
        """What a sensor gives at these stamps."""
        faults = self._of[name]
        samples = measure(time, time / 1e9 - sum(fault.lateness(time) for fault in faults))
        for fault in faults:
            fault.apply(samples)
        return samples


def clock_readings(faults: tuple[Fault, ...], time: Nanoseconds) -> Nanoseconds:
    """What the clock shows at these true times."""
    shown = time.copy()
    for fault in faults:
        if fault.kind == "clock_stuck":
            shown[_during(fault, time)] = nanoseconds(fault.start)
    for fault in faults:
        if fault.kind == "clock_step":
            shown[_during(fault, time)] += nanoseconds(fault.size)
    return shown
