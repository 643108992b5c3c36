"""Which columns of a table hold which series."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from attiq.core.units import squash
from attiq.logs import names
from attiq.logs.decorated import decorated_meaning
from attiq.logs.interpret.questions import Question
from attiq.logs.stated import Entry
from attiq.logs.table import Table

IMU = ("gyro", "accel", "mag")
MOST_SERIES = 256

# The columns of a series, by their axis.
Group = dict[str, list[int]]


@dataclass(frozen=True)
class Choice:
    """The columns of one series. `axes` spells what their names call them, `unit` is as they
    write it, and `native` is whether they are named as in a native log."""

    places: tuple[int, ...]
    entry: Entry
    axes: str = ""
    units: tuple[str, ...] = ()
    native: bool = False
    may_lack_gravity: bool = False


@dataclass
class Selection:
    """`entries` is all that the settings and the format state of this table."""

    table: Table
    entries: dict[str, Entry]
    choices: dict[str, Choice] = field(default_factory=dict)
    left_out: dict[str, Choice] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def taken(self) -> set[int]:
        return {place for choice in self.choices.values() for place in choice.places}

    def entry(self, series: str) -> Entry:
        return self.entries.get(series, Entry())

    def make_truth_a_tracker(self, series: str) -> None:
        attitude = self.choices.pop("true_q")
        known = replace(attitude.entry, frame=None, wanted=True)
        self.choices[series] = replace(attitude, entry=self.entry(series).over(known))

    def free_meanings(self) -> dict[int, names.Meaning]:
        taken = self.taken
        free = (place for place in range(len(self.table.names)) if place not in taken)
        meanings = {i: names.meaning(self.table.names[i], self.table.title) for i in free}
        return {place: meaning for place, meaning in meanings.items() if meaning}

    def decorated_meanings(self, kind: str) -> dict[int, names.Meaning]:
        known = self.taken | self.free_meanings().keys()
        free = (place for place in range(len(self.table.names)) if place not in known)
        meanings = {place: decorated_meaning(self.table.names[place]) for place in free}
        return {place: each for place, each in meanings.items() if each and each.kind == kind}

    @property
    def is_native(self) -> bool:
        """Whether the names promise the native log's units."""
        clocks = [
            m for m in map(names.meaning, self.table.names) if m and m.kind in ("time", "date")
        ]
        has_seconds = any(m.stem == "time" and squash(m.unit) in ("", "s") for m in clocks)
        sensors = [self.choices[series] for series in IMU if series in self.choices]
        return all(choice.native for choice in sensors) and (has_seconds or not clocks)


def distinct(written: Iterable[str]) -> tuple[str, ...]:
    return tuple({squash(unit): unit for unit in written if squash(unit)}.values())
