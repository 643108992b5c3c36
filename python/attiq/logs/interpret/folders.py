"""What only the files of a recording together can settle: which of several to take for a sensor,
and whether the gyro is among those that were passed over."""

import re
from dataclasses import dataclass

from attiq.core.errors import InputError
from attiq.logs import names
from attiq.logs.interpret.choices import Selection
from attiq.logs.interpret.lone_attitude import NO_SENSORS
from attiq.logs.reading import Reading
from attiq.logs.stated import key_of
from attiq.logs.table import Table, listing

_LIKE_A_GYRO = re.compile(r"gyr\w*|rates?|angular|omega|imu\d*|inertial|spin")
_WORN_ELSEWHERE = {"watch", "wrist", "headphone"}


@dataclass(frozen=True)
class PassedOver:
    """A file or sheet that gave nothing. `table` is None if it could not be read as one."""

    title: str
    reason: str
    table: Table | None = None

    @property
    def may_hold_a_gyro(self) -> bool:
        words = names.words_of(self.title)
        if not (names.NO_MEASUREMENT | names.LESSER).isdisjoint(words):
            return False
        if any(map(_LIKE_A_GYRO.fullmatch, words)):
            return True
        axes = {names.bare_axis(name) for name in self.table.names} if self.table else set()
        return axes >= {"x", "y", "z"} and "w" not in axes and not {"sun", "orientation"} & {*words}


def keep_plainest(selections: list[Selection], reading: Reading) -> list[Selection]:
    """Of files that hold one series, those whose names qualify it give way: `Inertial.csv` is
    taken before `HighGAccelerometer.csv`. Gives the selections that have anything left."""
    emptied = set()
    for series in dict.fromkeys(name for each in selections for name in each.choices):
        holders = [each for each in selections if series in each.choices and series != "time"]
        plain = [each.table for each in holders if not _is_lesser(each.table)]
        lesser = [each for each in holders if _is_lesser(each.table)]
        if not plain or not lesser:
            continue
        for each in lesser:
            del each.choices[series]
            each.questions[:] = [asked for asked in each.questions if asked.series != series]
            if not each.choices.keys() - {"time"}:
                emptied.add(id(each))
        reading.inferred.append(
            f"{series} is taken from {_name(plain[0])}, which is plainer than "
            f"{listing([_name(each.table) for each in lesser])}; `file` under "
            f"[columns.{key_of(series)}] chooses another"
        )
    return [each for each in selections if id(each) not in emptied]


def check_for_a_lost_gyro(series: set[str], passed_over: list[PassedOver]) -> None:
    """A recording may lack a gyro, but must not seem to because its file was not understood."""
    if "gyro" in series:
        return
    has_sensors = bool(series - NO_SENSORS)
    suspects = [each for each in passed_over if each.may_hold_a_gyro or not has_sensors]
    if suspects:
        raise InputError(
            f"no gyro was found, and {listing([each.reason for each in suspects], 3)}. Give its "
            "`file` and `columns` under [columns.gyro], or put `gyro = false` under [columns]"
        )


def _name(table: Table) -> str:
    return table.part or table.path.name


def _is_lesser(table: Table) -> bool:
    words = names.words_of(table.title)
    is_qualified = not names.LESSER.isdisjoint(words) and any(map(names.is_sensor_word, words))
    return is_qualified or bool(words and words[0] in _WORN_ELSEWHERE)
