"""The columns that hold photodiodes' readings."""

from collections import Counter

from attiq.logs import cells
from attiq.logs.channels import Channel
from attiq.logs.interpret.choices import Choice, Group, Selection


def choose_photodiodes(selection: Selection, groups: dict[str, Group]) -> None:
    """A column of words, such as "on" and "off", has such a name for another reason."""
    named = {s: g[""] for s, g in groups.items() if s.endswith("_light") and g.keys() == {""}}
    if not named:
        return
    first = next(selection.table.blocks([], [own[0] for own in named.values()], Counter()), None)
    for series, places in named.items():
        written = cells.texts(first, places[0]).drop_nulls().to_list() if first else []
        if len(places) > 1:
            selection.warnings.append(f"{series} is not read: several columns have that name")
        elif not written or any(map(cells.is_value, written)):
            selection.choices[series] = Choice(tuple(places), selection.entry(series), native=True)


def is_light(series: str, choice: Choice) -> bool:
    return series.endswith("_light") and len(choice.places) == 1


def light_channel(series: str, choice: Choice) -> Channel:
    return Channel(series, choice.places, "as its full_scale")
