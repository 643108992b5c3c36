"""The one form that samples take between a file, a port or the simulator and an engine."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Floats, Mask, Nanoseconds, as_floats
from attiq.core.errors import InputError
from attiq.core.time import NANOSECONDS_PER_SECOND

__all__ = ["Log"]

ACTUATORS = ("wheels", "dipole")


def width_of(name: str) -> int:
    return 4 if name.endswith("_q") else 1 if name.endswith("_valid") or name == "scored" else 3


def photodiode_names(widths: Mapping[str, int]) -> list[str]:
    return _scalar_names(widths, "_light")


def sigma_names(widths: Mapping[str, int]) -> list[str]:
    """The sensors whose samples bring sigmas."""
    return _scalar_names(widths, "_sigma")


def _scalar_names(widths: Mapping[str, int], suffix: str) -> list[str]:
    """With three columns, a series of such a name is a direction."""
    scalars = (name for name, width in widths.items() if width == 1 and name.endswith(suffix))
    return sorted(name.removesuffix(suffix) for name in scalars)


def actuator_names(widths: Mapping[str, int]) -> list[str]:
    """With a reference, a series of such a name is a direction like any other."""
    return [name for name in ACTUATORS if name in widths and f"{name}_ref" not in widths]


def has_velocity(widths: Mapping[str, int]) -> bool:
    """With a reference, or with no position, a series of that name is a direction."""
    return "vel" in widths and "pos" in widths and "vel_ref" not in widths


def vector_names(widths: Mapping[str, int]) -> list[str]:
    triples = (name for name, width in widths.items() if width == 3)
    others = ("gyro", "pos", *actuator_names(widths), *["vel"] * has_velocity(widths))
    return sorted(name for name in triples if name not in others and not name.endswith("_ref"))


def tracker_names(widths: Mapping[str, int]) -> list[str]:
    stems = (name for name, width in widths.items() if width == 4 and name != "true_q")
    return sorted(name.removesuffix("_q") for name in stems)


def _shape(values: Any) -> tuple[int, ...]:
    try:
        return tuple(np.shape(values))
    except ValueError:  # lists of unequal lengths
        return ()


@dataclass(frozen=True)
class Log:
    """Rows of samples in SI units (fields in µT), in the order in which they are applied.

    `series` is keyed by the stems of the native log's columns. Each holds float64 with one row
    per time stamp, and a row that is all NaN means no sample.

    | Key                               | Width | Meaning                                      |
    |-----------------------------------|-------|----------------------------------------------|
    | `gyro`                            | 3     | mean rate over the interval that ends here   |
    | `accel`, `mag`, `sun`, any `NAME` | 3     | a vector measured in the body                |
    | `NAME_ref`                        | 3     | the same vector in the reference frame       |
    | `NAME_q`                          | 4     | a star tracker's attitude                    |
    | `NAME_light`                      | 1     | a photodiode's reading                       |
    | `NAME_valid`                      | 1     | 0 marks that sensor's sample as invalid      |
    | `NAME_sigma`                      | 1     | that sample's noise, in place of the setting |
    | `pos`                             | 3     | a fix of the position in GCRF                |
    | `vel`                             | 3     | the velocity of that fix                     |
    | `wheels`                          | 3     | the wheels' angular momentum, in body axes   |
    | `dipole`                          | 3     | the torquers' command, held until the next   |
    | `true_q`                          | 4     | truth, or a device's own estimate            |
    | `scored`                          | 1     | 0 leaves the row out of the score            |

    `truth_frame` is "enu" or "ned" where the source says which Earth frame `true_q` is in.
    `declination` is the angle in rad by which the device that made `true_q` took the field to point
    east of north, where it says.
    """

    time: Nanoseconds
    series: Mapping[str, Floats] = field(default_factory=dict)
    truth_frame: str | None = None
    declination: float | None = None

    def __post_init__(self) -> None:
        # The C loop trusts these shapes.
        is_named = isinstance(self.series, Mapping) and all(isinstance(k, str) for k in self.series)
        if not is_named or len(_shape(self.time)) != 1:
            raise InputError("a Log takes (N,) nanoseconds, and a dict of series by their names")
        if np.ma.is_masked(self.time):
            raise InputError("a Log's time cannot be masked: rows need a time")
        if any(map(np.ma.isMaskedArray, self.series.values())):
            series = {name: as_floats(name, values) for name, values in self.series.items()}
            object.__setattr__(self, "series", series)
        for name, values in self.series.items():
            is_scalar = name.endswith(("_sigma", "_light")) and _shape(values)[1:] != (3,)
            width = 1 if is_scalar else width_of(name)
            if _shape(values) != (len(self.time), width):
                raise InputError(
                    f"{name} must have the shape {(len(self.time), width)}, not {_shape(values)}"
                )

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | Mask | NDArray[np.intp]) -> Self:
        series = {name: values[rows] for name, values in self.series.items()}
        return replace(self, time=self.time[rows], series=series)

    @property
    def seconds(self) -> Floats:
        """Seconds since the first row."""
        return (self.time - self.time[:1]) / NANOSECONDS_PER_SECOND

    @property
    def widths(self) -> dict[str, int]:
        return {name: values.shape[1] for name, values in self.series.items()}

    @property
    def vector_names(self) -> list[str]:
        return vector_names(self.widths)

    @property
    def tracker_names(self) -> list[str]:
        return tracker_names(self.widths)

    @property
    def photodiode_names(self) -> list[str]:
        return photodiode_names(self.widths)

    @property
    def measurements(self) -> list[str]:
        """The series of the sensors that can show the attitude."""
        trackers = (f"{name}_q" for name in self.tracker_names)
        return [*self.vector_names, *trackers, *(f"{name}_light" for name in self.photodiode_names)]

    def has_sample(self, name: str) -> Mask:
        """Which rows hold a sample of a series."""
        if name not in self.series:
            return np.zeros(len(self), dtype=np.bool_)
        return np.asarray(~np.isnan(self.series[name]).all(axis=1))

    def series_or_blank(self, name: str, width: int) -> Floats:
        return self.series[name] if name in self.series else np.full((len(self), width), np.nan)

    def sigmas(self, sensor: str) -> Floats | None:
        """(N, 1), if that sensor's samples bring sigmas of their own."""
        return self.series[f"{sensor}_sigma"] if sensor in sigma_names(self.widths) else None

    def with_series(self, **series: Floats) -> Self:
        """A copy with these series added or replaced."""
        return replace(self, series={**self.series, **series})

    def chunks(self, rows: int) -> Iterator[Self]:
        return (self[start : start + rows] for start in range(0, len(self), rows))

    @classmethod
    def concatenate(cls, chunks: Iterable["Log"]) -> Self:
        """Join chunks end to end. A series that a chunk lacks has no samples there."""
        parts = list(chunks)
        if not parts:
            return cls(np.empty(0, dtype=np.int64))
        widths = {name: width for part in parts for name, width in part.widths.items()}
        series = {
            name: np.concatenate([part.series_or_blank(name, width) for part in parts])
            for name, width in widths.items()
        }
        time = np.concatenate([part.time for part in parts])
        return cls(time, series, parts[0].truth_frame, parts[0].declination)


def with_positions(log: Log, positions: Floats) -> Log:
    """In place of the log's own fixes, whose velocities and marks go with them."""
    of_fixes = ("pos_valid", *("vel", "vel_valid") * has_velocity(log.widths))
    series = {name: values for name, values in log.series.items() if name not in of_fixes}
    return replace(log, series=series | {"pos": positions})
