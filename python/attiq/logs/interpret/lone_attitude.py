"""A quaternion is the truth beside sensors. With none, it is all that there is to track."""

from attiq.log import ACTUATORS
from attiq.logs import names
from attiq.logs.decorated import decorated_meaning
from attiq.logs.interpret.by_name import choose_decorated
from attiq.logs.interpret.choices import Selection
from attiq.logs.stated import Stated, key_of
from attiq.logs.table import listing

NO_SENSORS = {"time", "true_q", "scored", "pos", "vel", *ACTUATORS}

_TRACKER = "onboard_q"


def choose_a_lone_attitude(selection: Selection) -> None:
    """For want of any sensor, a name such as `obc_quat_x` is a quaternion's, and no direction's."""
    sensors = selection.choices.keys() - NO_SENSORS
    columns = (selection.table.names[i] for s in sensors for i in selection.choices[s].places)
    are_quaternions = all(m and m.kind == "true_q" for m in map(decorated_meaning, columns))
    is_open = "true_q" not in selection.choices and sensors.isdisjoint(selection.entries)
    if is_open and are_quaternions and not any(name.endswith("_q") for name in sensors):
        for series in sensors:
            del selection.choices[series]
        choose_decorated(selection, "true_q")


def track_a_lone_attitude(selections: list[Selection], stated: Stated) -> None:
    """It takes the name of a tracker that the settings describe without its columns."""
    holders = [each for each in selections if "true_q" in each.choices]
    if "true_q" in stated.entries or any(map(_has_sensors, selections)):
        return
    if any(map(_is_named_truth, holders)):
        return
    described = [s for s, entry in stated.entries.items() if s.endswith("_q") and entry.wanted]
    series = described[0] if len(described) == 1 else _TRACKER
    for selection in (each for each in holders if each.entry(series).wanted):
        places = selection.choices["true_q"].places
        selection.make_truth_a_tracker(series)
        selection.inferred[:] = [text for text in selection.inferred if "true_q" not in text]
        selection.inferred.append(
            f"{listing([selection.table.column_label(place) for place in places])} are a tracker, "
            f"as there is no other sensor; [columns.{key_of(series)}] takes `order` and `conjugate`"
        )


def _has_sensors(selection: Selection) -> bool:
    """One that was found unfit counts, but not one that the settings leave out."""
    unfit = [s for s, choice in selection.left_out.items() if choice.entry.origin != "settings"]
    series = {name.removesuffix("_valid") for name in (*selection.choices, *unfit)}
    return bool(series - NO_SENSORS)


def _is_named_truth(selection: Selection) -> bool:
    name = selection.table.names[selection.choices["true_q"].places[0]]
    return "true" in names.words_of(name) or "truth" in name.lower()
