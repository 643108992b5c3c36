"""The columns that hold photodiodes' readings."""

from attiq.logs import cells
from attiq.logs.channels import Channel
from attiq.logs.interpret.choices import Choice, Group, Selection
from attiq.logs.interpret.head import Head


def choose_photodiodes(selection: Selection, groups: dict[str, Group]) -> None:
    for series, group in groups.items():
        if not series.endswith("_light") or group.keys() != {""}:
            continue
        if len(group[""]) > 1:
            selection.warnings.append(f"{series} is not read: several columns have that name")
        else:
            entry = selection.entry(series)
            selection.choices[series] = Choice(tuple(group[""]), entry, native=True)


def is_light(series: str, choice: Choice) -> bool:
    return series.endswith("_light") and len(choice.places) == 1


def is_no_reading(series: str, choice: Choice, head: Head) -> bool:
    """A column of words, such as "on" and "off", has such a name for another reason."""
    if not (is_light(series, choice) and choice.native):
        return False
    written = cells.texts(head.block, choice.places[0]).drop_nulls()
    return len(written) > 0 and not any(map(cells.is_value, written))


def light_channel(series: str, choice: Choice) -> Channel:
    return Channel(series, choice.places, "as its full_scale")
