"""Turn a caller's arrays into a `Log`, or say what is wrong with them."""

from collections.abc import Container, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from attiq.core.arrays import Floats, as_floats, shaped
from attiq.core.errors import InputError
from attiq.core.time import nanoseconds
from attiq.log import Log, actuator_names, has_velocity

Vectors: TypeAlias = Mapping[str, tuple[ArrayLike, ArrayLike | None] | ArrayLike]


def log_of_arrays(
    time: Any,
    plain: Mapping[str, ArrayLike | None],
    vectors: Vectors | None,
    trackers: Mapping[str, ArrayLike] | None,
    valid: Mapping[str, ArrayLike] | None,
    sigmas: Mapping[str, ArrayLike] | None = None,
    photodiodes: Mapping[str, ArrayLike] | None = None,
) -> Log:
    """`plain` holds the series that have an argument of their own, by their key in a log."""
    stamps = nanoseconds(time)
    rows = len(stamps)
    series = {key: shaped(key, v, rows, 3) for key, v in plain.items() if v is not None}
    if "vel" in series and "pos" not in series:
        raise InputError("velocity= needs position=, on the same rows")
    for name, given in by_name("vectors", vectors).items():
        if name in series or name in ("gyro", "pos") or name.endswith(("_ref", "_q", "_valid")):
            raise InputError(f"vectors cannot hold {name!r}: that name is taken")
        body, reference = given if _is_pair(given) else (given, None)
        series[name] = shaped(f"vectors[{name!r}] in the body", body, rows, 3)
        if reference is not None:
            series[f"{name}_ref"] = _reference(f"the reference of {name!r}", reference, rows)
    for name, attitudes in by_name("trackers", trackers).items():
        if name in ("true", "gyro"):
            raise InputError(f"trackers cannot hold {name!r}: that name is taken")
        series[f"{name}_q"] = shaped(f"trackers[{name!r}]", attitudes, rows, 4)
    for name, readings in by_name("photodiodes", photodiodes).items():
        if _has_sensor(series, name):
            raise InputError(f"photodiodes cannot hold {name!r}: that name is taken")
        series[f"{name}_light"] = shaped(f"photodiodes[{name!r}]", readings, rows)[:, None]
    series |= _beside(series, "valid", "valid", valid, rows)
    return Log(stamps, series | _beside(series, "sigmas", "sigma", sigmas, rows))


def _beside(
    series: Container[str], argument: str, suffix: str, table: Any, rows: int
) -> dict[str, Floats]:
    """A number for each sample of some of the sensors."""
    found = {}
    for name, values in by_name(argument, table).items():
        if not _has_sensor(series, name):
            raise InputError(f"{argument} names {name!r}, but no such sensor was given")
        if (key := f"{name}_{suffix}") in series:
            raise InputError(f"{argument} cannot hold {name!r}: a vector is named {key!r}")
        found[key] = shaped(f"{argument}[{name!r}]", values, rows)[:, None]
    return found


def _has_sensor(series: Container[str], name: str) -> bool:
    return any(name + suffix in series for suffix in ("", "_q", "_light"))


def check_actuators(log: Log, vectors: Container[str], directions: Container[str]) -> None:
    """A log would take a vector for an actuator, if it had such a name and no reference."""
    if has_velocity(log.widths) and ("vel" in vectors) != ("vel" in directions):
        raise InputError("vel is a direction only with a reference; a velocity goes in velocity=")
    for name in actuator_names(log.widths):
        if name in vectors and name not in directions:
            raise InputError(
                f"{name} has no reference direction: give one, or if it is no direction pass it "
                f"as {name}="
            )
        if name in directions and name not in vectors:
            raise InputError(f"{name}= cannot be used: a direction sensor has that name")


def _is_pair(given: Any) -> bool:
    return (
        isinstance(given, tuple | list)
        and len(given) == 2
        and as_floats("vectors", given[0]).ndim == 2
    )


def by_name(argument: str, table: Any) -> Mapping[str, Any]:
    if table is None:
        return {}
    if not isinstance(table, Mapping) or not all(isinstance(name, str) for name in table):
        raise InputError(f"{argument} must be a dict by the sensors' names")
    return table


def _reference(name: str, values: Any, rows: int) -> Floats:
    """One direction may stand for every row."""
    array = as_floats(name, values)
    return np.tile(array, (rows, 1)) if array.shape == (3,) else shaped(name, array, rows, 3)
