"""The `[columns]` table of the settings: what a file does not say about itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

from attiq.core import units
from attiq.core.errors import SettingsError
from attiq.log import ACTUATORS
from attiq.settings.schema import (
    Reader,
    Schema,
    any_table,
    check_table,
    is_list,
    number,
    one_of,
    refuse,
    switch,
    text,
)

Column = str | int

SPEED_IS_NO_MOMENTUM = (
    "wheels is an angular momentum in body axes. For one wheel along each axis, give `scale`, the "
    "N m s for each unit of speed: for rpm, the rotor's inertia in kg m² times 0.10472"
)


@dataclass(frozen=True)
class Entry:
    """What is stated about one series, or about time. None is not stated."""

    columns: tuple[Column, ...] | None = None
    file: str | None = None
    unit: str | None = None
    scale: float | None = None
    assumed: bool | None = None
    axes: tuple[str, ...] | None = None
    order: str | None = None
    frame: str | None = None
    conjugate: bool | None = None
    date_order: str | None = None
    wanted: bool = True
    origin: str = "settings"

    def over(self, known: "Entry | None") -> "Entry":
        """This entry, completed by what the file's format says of the same columns."""
        if known is None:
            return self
        if self.columns is not None:  # a format's `axes` are signs, which hold for any columns
            return replace(self, axes=self.axes or known.axes)
        given = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(known, **{key: value for key, value in given.items() if value is not None})


@dataclass(frozen=True)
class Stated:
    """`entries` is keyed by "time" and by the names of `Log.series`."""

    entries: Mapping[str, Entry] = field(default_factory=dict)
    sheet: str | None = None
    protocol: str | None = None
    rate: float | None = None
    mend: bool = True


def parse(table: Mapping[str, Any] | None, rate: float | None = None) -> Stated:
    """Check a `[columns]` table. `rate`, from the caller, outranks the table's."""
    checked = check_table({} if table is None else table, _KEYS, "columns")
    entries: dict[str, Entry] = {}
    for key in _ENTRY_KEYS:
        entries |= checked.pop(key, {})
    if rate is not None:
        checked["rate"] = _RATE(rate, "the rate")
    return Stated(entries, **checked)


def key_of(series: str) -> str:
    """Where a series is stated, below `columns`."""
    if series in ("time", "gyro", "accel", "mag", "pos", "vel", *ACTUATORS):
        return series
    if series.endswith("_q"):
        return "truth" if series == "true_q" else f"tracker.{series[:-2]}"
    if series.endswith("_light"):
        return f"photodiode.{series.removesuffix('_light')}"
    return f"vector.{series.removesuffix('_ref')}"


def _entries(series: str, keys: Schema, value: Any, where: str) -> dict[str, Entry]:
    """From a table, from the columns alone, or from `false` for a series that is not wanted."""
    if value is False:
        return {series: Entry(wanted=False)}
    table = value if isinstance(value, Mapping) else {"columns": value}
    checked = check_table(table, {"file": text, **keys}, where)
    reference = checked.pop("reference", None)
    references = {f"{series}_ref": Entry(reference, checked.get("file"))} if reference else {}
    sigmas = {}
    if (sigma := checked.pop("sigma", None)) is not None:
        entry = Entry(sigma, checked.get("file")) if sigma else Entry(wanted=False)
        sigmas[f"{series.removesuffix('_q').removesuffix('_light')}_sigma"] = entry
    return {series: Entry(**checked), **references, **sigmas}


def _named_entries(suffix: str, keys: Schema, value: Any, where: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    taken = ("", "time", "gyro", "pos", "true", "scored")
    for name, given in any_table(value, where).items():
        if name in taken or name.endswith(("_q", "_ref", "_valid")):
            raise SettingsError(f"{where}.{name}: a sensor cannot have this name")
        entries |= _entries(name + suffix, keys, given, f"{where}.{name}")
    return entries


def _columns(*counts: int) -> Reader:
    def read(value: Any, where: str) -> tuple[Column, ...]:
        listed = value if is_list(value) else [value]
        if len(listed) not in counts:
            refuse(where, f"{' or '.join(map(str, counts))} names or positions", value)
        for column in listed:
            if not ((isinstance(column, str) and column) or (type(column) is int and column >= 1)):
                refuse(where, "a name, or a position counted from 1", column)
        return tuple(listed)

    return read


def _sigma(value: Any, where: str) -> tuple[Column, ...]:
    """No column, for `false`."""
    return () if value is False else _columns(1)(value, where)


def _unit(kind: str, value: Any, where: str) -> str:
    unit = units.find(kind, text(value, where))
    if kind == "wheels" and units.find("gyro", value):
        raise SettingsError(f"{where}: {value} is a speed, and {SPEED_IS_NO_MOMENTUM}")
    return unit.name if unit else refuse(where, f"one of {', '.join(units.names(kind))}", value)


def _scale(value: Any, where: str) -> float:
    if isinstance(value, bool) or not (isinstance(value, int | float) and 0 < value < 1e300):
        refuse(where, "a positive number", value, "; turn an axis round with `axes`")
    return float(value)


def _axes(value: Any, where: str) -> tuple[str, ...]:
    axes = tuple(str(axis).lower().removeprefix("+") for axis in (value if is_list(value) else ()))
    if sorted(axis.removeprefix("-") for axis in axes) != ["x", "y", "z"]:
        refuse(where, 'x, y and z once each, such as ["y", "x", "-z"]', value)
    return axes


def _scaled(kind: str, *counts: int) -> dict[str, Reader]:
    unit = partial(_unit, kind)
    return {"columns": _columns(*counts), "unit": unit, "scale": _scale, "assumed": switch}


_RATE = number(1e-6, 1e9)
_TIME = {**_scaled("time", 1, 2, 6, 7), "date_order": one_of("dmy", "mdy", "ymd")}
_VECTOR = {"columns": _columns(3), "axes": _axes, "reference": _columns(3), "sigma": _sigma}
_ATTITUDE = {"columns": _columns(4), "order": one_of("xyzw", "wxyz"), "conjugate": switch}
_TRUTH: Schema = {
    **_ATTITUDE,
    "columns": _columns(4, 3),
    "frame": one_of("enu", "ned", "nwu"),
    "unit": partial(_unit, "angle"),
}
_ENTRY_KEYS: Schema = {
    "time": partial(_entries, "time", _TIME),
    **{
        series: partial(_entries, series, {**_scaled(series, 3), "axes": _axes})
        for series in ("gyro", "accel", *ACTUATORS)
    },
    "mag": partial(_entries, "mag", {**_scaled("mag", 3), "axes": _axes, "sigma": _sigma}),
    "pos": partial(_entries, "pos", _scaled("pos", 3)),
    "vel": partial(_entries, "vel", _scaled("vel", 3)),
    "truth": partial(_entries, "true_q", _TRUTH),
    "vector": partial(_named_entries, "", _VECTOR),
    "tracker": partial(_named_entries, "_q", {**_ATTITUDE, "sigma": _sigma}),
    "photodiode": partial(_named_entries, "_light", {"columns": _columns(1), "sigma": _sigma}),
}
_KEYS: Schema = {**_ENTRY_KEYS, "sheet": text, "protocol": text, "rate": _RATE, "mend": switch}
