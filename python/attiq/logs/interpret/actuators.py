"""The wheels' momentum and the torquers' dipole: their names, and what they are not.

Telemetry holds many like columns, such as wheel speeds and coil currents. So a name is taken only
with a unit that leaves no doubt, and a doubtful one is passed over with a warning.
"""

import re
from collections import defaultdict

import numpy as np

from attiq.core import units
from attiq.log import ACTUATORS
from attiq.logs import names, native
from attiq.logs.interpret import physics
from attiq.logs.interpret.choices import Choice, Selection, distinct
from attiq.logs.interpret.layout import Layout
from attiq.logs.interpret.questions import Question, columns_line
from attiq.logs.stated import SPEED_IS_NO_MOMENTUM
from attiq.logs.table import listing

_STEMS = {
    "wheels": re.compile(r"h?(?:(?:reaction|rw)?wheels?|rw[as]?)(?:(?:angular)?momentum|h)?"),
    "dipole": re.compile(
        r"(?:cmd|commanded)?(?:(?:mtq|(?:magne)?torquers?)(?:dipole)?|dipole)(?:moment)?"
        r"(?:cmd|command)?"
    ),
}
_SPEED_WORDS = {"rpm", "speed", "speeds", "rate", "rates", "omega"}
# N m s. The largest reaction wheels hold about half of this.
_MOST_MOMENTUM = 200


def is_actuator(selection: Selection, series: str) -> bool:
    """With a reference, a series of such a name is a direction."""
    return series in ACTUATORS and f"{series}_ref" not in selection.choices


def split_unit(name: str, series: str) -> tuple[str, str]:
    """A name without its unit, and that unit, which may be a speed's and may be a suffix."""
    bare, unit = names.split_unit(name)
    parts = re.split(r"[_ /]", bare)
    for start in () if unit else range(max(len(parts) - 3, 1), len(parts)):
        suffix = " ".join(parts[start:])
        if units.find(series, suffix) or units.find("gyro", suffix):
            return "_".join(parts[:start]), suffix
    return bare, unit


def choose_actuator(selection: Selection, series: str) -> None:
    if series in selection.choices or not selection.entry(series).wanted:
        return
    found = _candidates(selection, series)
    natives = [choice for choice in found if choice.native]
    sure = [c for c in natives or found if _is_sure(selection, series, c)]
    if len(sure) == 1:
        selection.choices[series] = sure[0]
    elif doubtful := sure or natives:
        columns = listing([selection.table.column_label(i) for c in doubtful for i in c.places])
        selection.warnings.append(
            f"{columns} are not read as {series}: {_doubt(series, doubtful)}; "
            f"[columns.{series}] can name the columns and their unit"
        )


def check_wheels(layout: Layout) -> None:
    """Ask about speeds that were given for the momentum, and warn of numbers that look so."""
    selection = layout.selection
    if "wheels" not in layout.channels or not is_actuator(selection, "wheels"):
        return
    choice, columns = selection.choices["wheels"], layout.columns("wheels")
    if not (choice.entry.unit or choice.entry.scale) and _are_speeds(selection, choice):
        selection.questions[:] = [each for each in selection.questions if each.series != "wheels"]
        lines = (columns_line(selection.table, choice.places), "scale = 0  # N m s per unit")
        problem = f"{columns} are speeds: {SPEED_IS_NO_MOMENTUM}"
        selection.questions.append(Question("wheels", problem, lines))
        return
    momenta = physics.lengths(layout.channels["wheels"].read(selection.table, layout.head.block))
    if len(momenta) and (usual := np.median(momenta)) > _MOST_MOMENTUM:
        layout.warnings.append(
            f"{columns} read {usual:.4g} N m s, and may be speeds: {SPEED_IS_NO_MOMENTUM}"
        )


def _are_speeds(selection: Selection, choice: Choice) -> bool:
    if choice.units:
        return any(units.find("gyro", unit) for unit in choice.units)
    words = {word for i in choice.places for word in names.words_of(selection.table.names[i])}
    return any(re.sub(r"\d", "", word) in _SPEED_WORDS for word in words)


def _candidates(selection: Selection, series: str) -> list[Choice]:
    """Numbered columns are single wheels or coils, which need not lie along the body's axes."""
    table, taken = selection.table, selection.taken
    by_stem: dict[str, list[tuple[str, int, str]]] = defaultdict(list)
    for place, name in enumerate(table.names):
        bare, unit = split_unit(name, series)
        text = units.squash(table.title + bare if names.bare_axis(bare) else bare)
        if place not in taken and text[-1:] in {*"xyz"} and _STEMS[series].fullmatch(text[:-1]):
            by_stem[text[:-1]].append((text[-1], place, unit))
    choices = []
    for columns in by_stem.values():
        axes, places, written = zip(*sorted(columns), strict=True)
        spelt = (native.series_and_axis(table.names[place]) for place in places)
        is_native = all(each and each[0].lower() == series for each in spelt)
        entry = selection.entry(series)
        choices.append(Choice(places, entry, "".join(axes), distinct(written), is_native))
    return choices


def _is_sure(selection: Selection, series: str, choice: Choice) -> bool:
    if choice.axes != "xyz":
        return False
    if choice.entry.unit or choice.entry.scale:
        return True
    written = {units.find(series, unit) for unit in choice.units}
    if written:
        return len(written) == 1 and None not in written
    return choice.native and (selection.is_native or series in selection.entries)


def _doubt(series: str, choices: list[Choice]) -> str:
    first, *others = choices
    if others:
        return "there is more than one set"
    if first.axes != "xyz":
        return "they are not x, y and z once each"
    if not first.units:
        return "they have no unit"
    known = ", ".join(units.names(series))
    return f"they are in {' and '.join(first.units)}, not in one of {known}"
