"""The column that gives each sample of a sensor a sigma of its own."""

from attiq.core import units
from attiq.core.errors import InputError
from attiq.core.units import Unit
from attiq.log import photodiode_names, tracker_names, vector_names
from attiq.logs import names
from attiq.logs.channels import Channel
from attiq.logs.interpret.choices import Choice, Group, Selection, distinct
from attiq.logs.interpret.layout import Layout

_FACTORS = units.ANGLES | units.factors("mag", "µT", "nT", "mT", "T", "gauss", "mG")
_UNITS = {units.squash(name): Unit(name, factor) for name, factor in _FACTORS.items()}
_AS_THE_SETTING = Unit("as its setting", 1.0)


def choose_sigmas(selection: Selection, groups: dict[str, Group]) -> None:
    """Only beside its sensor's native columns. Elsewhere such a name may mean anything."""
    widths = {name: len(own.places) for name, own in selection.choices.items() if own.native}
    sensors = (*vector_names(widths), *tracker_names(widths), *photodiode_names(widths))
    for series in (f"{name}_sigma" for name in sensors):
        group = groups.get(series) or groups.get(series.lower(), {})
        places, entry = tuple(group.get("", ())), selection.entry(series)
        if not places or not entry.wanted:
            continue
        written = distinct(names.split_unit(selection.table.names[i])[1] for i in places)
        if len(places) > 1:
            selection.warnings.append(f"{series} is not read: several columns have that name")
        elif _unit_of(written) is None:
            selection.warnings.append(f"{series} is not read: {_unknown(written[0])}")
        else:
            selection.choices[series] = Choice(places, entry, "", written, native=True)


def is_sigma(series: str, choice: Choice) -> bool:
    return series.endswith("_sigma") and len(choice.places) == 1


def sigma_channel(layout: Layout, series: str, choice: Choice) -> Channel:
    if (unit := _unit_of(choice.units)) is None:
        where = f"{layout.selection.table.label}: {layout.columns(series)}"
        raise InputError(f"{where} cannot be a sigma: {_unknown(choice.units[0])}")
    return Channel(series, choice.places, unit.name, (unit.factor,))


def _unit_of(written: tuple[str, ...]) -> Unit | None:
    return _UNITS.get(units.squash(written[0])) if written else _AS_THE_SETTING


def _unknown(unit: str) -> str:
    return f"its unit, {unit}, is none of {', '.join(_FACTORS)}"
