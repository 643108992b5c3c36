"""The units, axes and conventions that the settings, the names or the format give."""

from dataclasses import replace

import numpy as np

from attiq.core import units
from attiq.core.units import Unit
from attiq.log import ACTUATORS, has_velocity, width_of
from attiq.logs.attitude import Convention
from attiq.logs.channels import Channel
from attiq.logs.interpret.actuators import is_actuator
from attiq.logs.interpret.choices import Choice
from attiq.logs.interpret.layout import Layout
from attiq.logs.rows import present


def given_channel(layout: Layout, series: str, choice: Choice) -> Channel:
    entry, width = choice.entry, width_of(series)
    is_input = is_actuator(layout.selection, series) or _is_velocity(layout, series)
    nan_is_empty = is_input or _fills_with_nan(layout, series)
    channel = Channel(series, choice.places, nan_is_empty=nan_is_empty)
    if width == 4:
        return _attitude(layout, channel, choice)
    if width == 1:
        return channel
    axes = entry.axes or ("x", "y", "z")
    places = tuple(choice.places["xyz".index(axis[-1])] for axis in axes)
    factors = tuple(-1.0 if axis[0] == "-" else 1.0 for axis in axes)
    channel = replace(channel, places=places, factors=factors)
    unit = _given_unit(layout, series, choice)
    return channel.in_unit(unit) if unit else channel


def _is_velocity(layout: Layout, series: str) -> bool:
    return series == "vel" and has_velocity(dict.fromkeys(layout.selection.choices, 3))


def _unit_of_velocity(layout: Layout) -> Unit:
    """That of the position, per second."""
    position = _given_unit(layout, "pos", layout.selection.choices["pos"])
    return units.named("vel", "km/s" if position and position.factor == 1e3 else "m/s")


def _fills_with_nan(layout: Layout, series: str) -> bool:
    """Whether `nan` is how the file says no sample: often, and with no empty cells to say it."""
    places = layout.selection.choices[series].places
    if series == "true_q" or any(layout.head.block.cells[i].null_count() for i in places):
        return False
    samples = present(layout.head.numbers(places))
    spells = np.count_nonzero(samples[:-1] & ~samples[1:])
    fills = bool(samples.mean() <= 0.55 and (spells >= 2 or samples.mean() <= 0.1))
    if fills and len(places) > 1:
        layout.inferred.append(f"NaN in all of {layout.columns(series)} means no sample")
    return fills


def _given_unit(layout: Layout, series: str, choice: Choice) -> Unit | None:
    """The unit that the settings, the names or the format give. None leaves it to physics."""
    kind, entry = series.removesuffix("_ref"), choice.entry
    is_direction = kind in ACTUATORS and not is_actuator(layout.selection, series)
    is_direction |= kind == "vel" and not _is_velocity(layout, series)
    if kind not in units.UNITS or kind == "time" or is_direction:
        return Unit("direction", 1.0)
    written = [units.find(kind, text) for text in choice.units]
    if (entry.unit or entry.scale) and (entry.origin == "settings" or not written):
        return _stated_unit(kind, choice, written[0] if written else None)
    if written and (None in written or len(set(written)) > 1):
        problem = f"{layout.columns(series)} are in {' and '.join(choice.units)}"
        layout.ask_unit(series, f"{problem}, which is not one known unit of {series}")
        return units.own(kind)
    if written or kind in ("gyro", "accel"):
        return written[0] if written else None
    if kind == "vel":
        return _unit_of_velocity(layout)
    is_own = kind in ("pos", *ACTUATORS) or (choice.native and layout.is_native)
    return units.own(kind) if is_own else units.named(kind, "arbitrary")


def _stated_unit(kind: str, choice: Choice, written: Unit | None) -> Unit:
    entry = choice.entry
    unit = units.named(kind, entry.unit) if entry.unit else written or units.own(kind)
    if entry.scale:
        unit = Unit(f"{entry.scale:.6g} {unit.name} a count", entry.scale * unit.factor)
    return replace(unit, name=f"{unit.name} ({'assumed' if entry.assumed else entry.origin})")


def _attitude(layout: Layout, channel: Channel, choice: Choice) -> Channel:
    entry = choice.entry
    orders = {"0123": ["wxyz", "xyzw"], "1234": ["xyzw", "wxyz"]}.get(choice.axes, ["xyzw"])
    if entry.order and channel.series != "true_q" and choice.axes == "xyzw":
        # A tracker's stated order is that of its columns in the file, and outranks their names.
        orders, channel = [entry.order], replace(channel, places=tuple(sorted(choice.places)))
    elif entry.order and choice.axes != "xyzw":
        orders = [entry.order]
    conjugates = [False, True] if entry.conjugate is None else [entry.conjugate]
    options = [Convention(order, each, entry.frame) for order in orders for each in conjugates]
    if len(choice.places) == 3:
        angles = [entry.unit] if entry.unit else ["deg", "rad"]
        options = [Convention("xyzw", bool(entry.conjugate), entry.frame, each) for each in angles]
    is_stated = len(options) == 1 and entry.frame is not None
    is_own = choice.native and layout.is_native
    if channel.series == "true_q" and not (is_stated or is_own or layout.selection.table.sources):
        layout.conventions = options
        return channel
    return replace(channel, unit=str(options[0]), convention=options[0])
