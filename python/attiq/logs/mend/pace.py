"""How fast a table's rows come."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from attiq.core.arrays import Mask
from attiq.log import Log, actuator_names
from attiq.logs.rows import present

# The furthest, in rows, that mending looks from any row.
WINDOW = 4096
_WIDEST_BURST_STEP = 2_000_000


@dataclass(frozen=True)
class Pace:
    """The `lead` series, the gyro if there is one, has a sample every `interval` nanoseconds.

    Stamps up to `burst_step` apart arrived together; None is for rows that may share a stamp.
    `in_bursts` is whether they do so by habit.
    """

    lead: str
    interval: float
    burst_step: int | None = None
    in_bursts: bool = False

    @classmethod
    def of(cls, head: Log, is_native: bool) -> Self:
        lead = _lead(head)
        time = head.time[present(head.series[lead])]
        steps = np.diff(time)
        if not (steps > 0).any():
            return cls(lead, 0.0)
        span = max(len(time) // 8, 1)
        mean = float(np.median(time[span:] - time[:-span])) / span
        usual = float(np.median(np.abs(steps[steps != 0])))
        if mean <= 0 or (is_native and lead != "gyro"):
            return cls(lead, usual)
        close = min(int(mean / 4), _WIDEST_BURST_STEP)
        if np.mean((steps >= 0) & (steps <= close)) >= 0.3:
            return cls(lead, mean, close, in_bursts=True)
        return cls(lead, min(usual, mean), 0 if is_native else min(close, int(usual / 4)))

    def leads(self, log: Log) -> Mask:
        return present(log.series[self.lead])


def is_newest_first(head: Log) -> bool:
    steps = np.diff(head.time)
    back = np.count_nonzero(steps < 0)
    return bool(back >= 3 and back >= 0.9 * np.count_nonzero(steps))


def _lead(head: Log) -> str:
    """An actuator leads only for want of a sensor: its values repeat, so they show no copies."""
    counts = {name: np.count_nonzero(present(values)) for name, values in head.series.items()}
    sensors = sorted(name for name, values in head.series.items() if values.shape[1] > 1)
    varied = [name for name in sensors if counts[name] and name not in actuator_names(head.widths)]
    return "gyro" if counts.get("gyro") else max(varied or sensors, key=counts.__getitem__)
