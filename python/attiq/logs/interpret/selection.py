"""Decide which columns of a table hold which series: by the settings, else by their names."""

import re
from collections import defaultdict
from fnmatch import fnmatch

from attiq.core import units
from attiq.core.errors import InputError
from attiq.core.units import squash
from attiq.log import ACTUATORS, width_of
from attiq.logs import names, native
from attiq.logs.interpret import actuators
from attiq.logs.interpret.by_name import choose_angles, choose_by_name, choose_decorated, complete
from attiq.logs.interpret.choices import IMU, MOST_SERIES, Choice, Group, Selection, distinct
from attiq.logs.interpret.devices import known_entries
from attiq.logs.interpret.lone_attitude import choose_a_lone_attitude
from attiq.logs.interpret.photodiodes import choose_photodiodes
from attiq.logs.interpret.sigmas import choose_sigmas
from attiq.logs.stated import Column, Entry, Stated, key_of
from attiq.logs.table import Table

_NO_DIRECTION = re.compile(
    r"true|bias|offset|sigma|std|var|err|vel|rate|gyr|euler|angle|raw|temp|torque|wheel|position"
)


def select(table: Table, stated: Stated) -> Selection:
    selection = Selection(table, _entries(table, stated))
    for series, entry in selection.entries.items():
        if entry.columns is not None and entry.wanted:
            _choose_stated(selection, series, entry.columns)
    groups = _native_groups(selection)
    _choose_native(selection, {s: g for s, g in groups.items() if _has_reference(s, groups)})
    for series in IMU:
        choose_by_name(selection, series)
    choose_decorated(selection, "gyro")
    if not (is_native := selection.is_native):
        choose_by_name(selection, "true_q")
        for series in ("accel", "mag", "true_q"):
            choose_decorated(selection, series)
    for series in ACTUATORS:
        actuators.choose_actuator(selection, series)
    groups = _native_groups(selection)
    alone = {s: g for s, g in groups.items() if _stands_alone(selection, is_native, s, g)}
    _choose_native(selection, alone)
    _choose_velocity(selection)
    if is_native:
        choose_photodiodes(selection, _native_groups(selection))
    choose_by_name(selection, "true_q")
    if is_native:
        choose_a_lone_attitude(selection)
    _give_attitude_to_tracker(selection)
    choose_angles(selection)
    for series in [series for series in selection.choices if _is_unwanted(selection, series)]:
        selection.left_out[series] = selection.choices.pop(series)
    if is_native:
        choose_sigmas(selection, _native_groups(selection))
    return selection


def place_of(table: Table, column: Column) -> int | None:
    """A name matches as written, else in any case and with or without its unit."""
    if isinstance(column, int):
        return column - 1 if column <= len(table.names) else None
    for spelling in (str, squash, lambda name: squash(names.split_unit(name)[0])):
        found = [i for i, name in enumerate(table.names) if spelling(name) == spelling(column)]
        if len(found) > 1:
            problem = f"{len(found)} columns are named {column!r}; state positions instead"
            raise InputError(f"{table.label}: {problem}")
        if found:
            return found[0]
    return None


def is_meant_for(entry: Entry, table: Table) -> bool:
    titles = (table.path.name, table.path.stem, table.part)
    return entry.file is None or any(fnmatch(t.lower(), entry.file.lower()) for t in titles)


def applies(entry: Entry, table: Table) -> bool:
    found = (place_of(table, column) is not None for column in entry.columns or ())
    return is_meant_for(entry, table) and all(found)


def _entries(table: Table, stated: Stated) -> dict[str, Entry]:
    entries = known_entries(table)
    for series, entry in stated.entries.items():
        if applies(entry, table):
            entries[series] = entry.over(entries.get(series))
        elif series != "time":
            entries[series] = Entry(wanted=False)
    return entries


def _is_unwanted(selection: Selection, series: str) -> bool:
    sensor = series.removesuffix("_ref").removesuffix("_valid")
    if sensor == series or selection.entry(series).columns:
        return not selection.entry(series).wanted
    owners = [
        name for name in (sensor, f"{sensor}_q", f"{sensor}_light") if name in selection.choices
    ]
    return not any(selection.entry(name).wanted for name in owners)


def _choose_stated(selection: Selection, series: str, columns: tuple[Column, ...]) -> None:
    table = selection.table
    places = tuple(place for column in columns if (place := place_of(table, column)) is not None)
    for place in places:
        if place in selection.taken or places.count(place) > 1:
            twice = f"uses {table.column_label(place)}, which is stated twice"
            raise InputError(f"{table.label}: columns.{key_of(series)} {twice}")
    written = distinct(_written_unit(table.names[place], series) for place in places)
    selection.choices[series] = Choice(places, selection.entry(series), units=written)


def _written_unit(name: str, series: str) -> str:
    if series in ACTUATORS:
        return actuators.split_unit(name, series)[1]
    meaning = names.meaning(name)
    return meaning.unit if meaning and meaning.kind == series else names.split_unit(name)[1]


def _native_groups(selection: Selection) -> dict[str, Group]:
    groups: dict[str, Group] = defaultdict(lambda: defaultdict(list))
    taken = selection.taken
    for place, name in enumerate(selection.table.names):
        if place not in taken and (found := native.series_and_axis(name)):
            groups[found[0]][found[1]].append(place)
    return {series: group for series, group in groups.items() if series not in selection.choices}


def _has_reference(series: str, groups: dict[str, Group]) -> bool:
    """A direction with its reference is one whatever its name may suggest."""
    return series not in IMU and len(groups.get(f"{series}_ref", ())) == 3


def _stands_alone(selection: Selection, is_native: bool, series: str, group: Group) -> bool:
    """A direction without reference columns may get its reference from an orbit."""
    if series in (*IMU, "gyro_ref") or series.lower() in ACTUATORS:
        return False
    if series.endswith("_ref") or width_of(series) != 3 or series in selection.entries:
        return True
    if series == "sun" or not is_native:
        return series == "sun"
    column = selection.table.names[next(iter(group.values()))[0]]
    is_whole = len(group) == 3 or series == "pos"
    return is_whole and not names.meaning(column) and not _NO_DIRECTION.search(series)


def _choose_native(selection: Selection, groups: dict[str, Group]) -> None:
    if (count := sum(width_of(series) > 1 for series in groups)) > MOST_SERIES:
        problem = f"its columns name {count:,} series, over the limit of {MOST_SERIES}"
        raise InputError(f"{selection.table.label}: {problem}")
    for series, group in groups.items():
        if places := complete(selection, series, group):
            written = distinct(names.split_unit(selection.table.names[i])[1] for i in places[1])
            entry = selection.entry(series)
            selection.choices[series] = Choice(places[1], entry, places[0], written, native=True)


def _choose_velocity(selection: Selection) -> None:
    """Only beside native positions that are read. In other logs it may be in any frame."""
    position, group = selection.choices.get("pos"), _native_groups(selection).get("vel", {})
    if position and position.native and position.entry.wanted and group.keys() == {*"xyz"}:
        written = (names.split_unit(selection.table.names[group[a][0]])[1] for a in "xyz")
        is_known = all(units.find("vel", unit) for unit in distinct(written))
        if is_known and all(len(places) == 1 for places in group.values()):
            _choose_native(selection, {"vel": group})


def _give_attitude_to_tracker(selection: Selection) -> None:
    """A tracker that is stated by its file alone takes the attitude which that file holds."""
    attitude = selection.choices.get("true_q")
    if attitude is None or attitude.native:
        return
    for series, entry in selection.entries.items():
        is_free = series.endswith("_q") and series not in selection.choices
        if is_free and entry.wanted and entry.file is not None:
            selection.make_truth_a_tracker(series)
            return
