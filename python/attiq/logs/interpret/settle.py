"""Settle how to read a table: each series' unit and axes, and the clock. Or ask."""

from attiq.core.errors import InputError
from attiq.logs.channels import Channel
from attiq.logs.interpret import timing
from attiq.logs.interpret.actuators import check_wheels
from attiq.logs.interpret.choices import IMU, Choice, Selection
from attiq.logs.interpret.given import given_channel
from attiq.logs.interpret.head import Head, read_head
from attiq.logs.interpret.inferred import settle_accel, settle_gyro_and_time
from attiq.logs.interpret.layout import Layout
from attiq.logs.interpret.photodiodes import is_light, light_channel
from attiq.logs.interpret.questions import Question, blank_lines, refusal
from attiq.logs.interpret.sigmas import is_sigma, sigma_channel
from attiq.logs.interpret.timing import Timing
from attiq.logs.table import NotALogError


def settle(selection: Selection, rate: float | None) -> tuple[Layout, Timing]:
    table = selection.table
    sensors = {name: choice for name, choice in selection.choices.items() if name != "time"}
    if not sensors:
        raise refusal(table, selection.questions or _ask_everything(selection))
    numbers = [place for choice in sensors.values() for place in choice.places]
    head = read_head(table, numbers, [*timing.candidates(selection), *timing.spares(selection)])
    if not len(head):
        raise NotALogError(f"{table.label} holds no samples")
    layout = Layout(selection, head, selection.is_native)
    for series, choice in sensors.items():
        _check_axes(head, series, choice.places)
        layout.channels[series] = _channel(layout, series, choice)
    settle_accel(layout)
    check_wheels(layout)
    answer = timing.find_timing(selection, head, rate)
    if isinstance(answer, Question):
        selection.questions.append(answer)
    found = settle_gyro_and_time(layout, answer if isinstance(answer, Timing) else None)
    if selection.questions or found is None:
        raise refusal(table, selection.questions + _ask_for_a_gyro(selection))
    return layout, found


def _channel(layout: Layout, series: str, choice: Choice) -> Channel:
    if is_light(series, choice):
        return light_channel(series, choice)
    return (sigma_channel if is_sigma(series, choice) else given_channel)(layout, series, choice)


def _check_axes(head: Head, series: str, places: tuple[int, ...]) -> None:
    counts = [head.block.cells[place].count() for place in places]
    if min(counts) == 0 and max(counts) > 1:
        empty = head.table.column_label(places[counts.index(0)])
        problem = f"{empty} is empty, but the other columns of {series} are not"
        raise InputError(f"{head.table.label}: {problem}")


def _ask_everything(selection: Selection) -> list[Question]:
    problem = "no column has the name of a sensor"
    sensors = [Question(kind, problem * (kind == "gyro"), blank_lines(kind)) for kind in IMU]
    return sensors if timing.candidates(selection) else [timing.NO_TIME, *sensors]


def _ask_for_a_gyro(selection: Selection) -> list[Question]:
    asked = {question.series for question in selection.questions}
    if "accel" not in asked or "gyro" in {*asked, *selection.choices}:
        return []
    return [Question("gyro", "no column has the name of a gyro", blank_lines("gyro"))]
