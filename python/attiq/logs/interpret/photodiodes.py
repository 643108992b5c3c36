"""The columns that hold photodiodes' readings."""

from attiq.logs import cells
from attiq.logs.channels import Channel
from attiq.logs.interpret.choices import Choice, Group, Selection
from attiq.logs.interpret.head import read_head


def choose_photodiodes(selection: Selection, groups: dict[str, Group]) -> None:
    """A column of words, such as "on" and "off", has such a name for another reason."""
    named = {s: g[""] for s, g in groups.items() if s.endswith("_light") and g.keys() == {""}}
    if not named:
        return
    head = read_head(selection.table, [], [places[0] for places in named.values()])
    for series, places in named.items():
        written = cells.texts(head.block, places[0]).drop_nulls()
        if len(places) > 1:
            selection.warnings.append(f"{series} is not read: several columns have that name")
        elif not len(written) or any(map(cells.is_value, written)):
            selection.choices[series] = Choice(tuple(places), selection.entry(series), native=True)


def is_light(series: str, choice: Choice) -> bool:
    return series.endswith("_light") and len(choice.places) == 1


def light_channel(series: str, choice: Choice) -> Channel:
    return Channel(series, choice.places, "as its full_scale")
