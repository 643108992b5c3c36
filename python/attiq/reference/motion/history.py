"""The recent gyro increments, through which a late measurement is carried to the present."""

from attiq.core.types import Quat, Real, Vec3
from attiq.reference.math.quaternion import quat_from_angle, quat_identity, quat_multiply
from attiq.reference.math.scalar import real_min, real_seconds
from attiq.reference.math.vector import vec3_add, vec3_add_scaled, vec3_flush, vec3_scale
from attiq.reference.state import HISTORY_SLOTS, History, Span, empty_span


def span_add(span: Span, angle: Vec3, duration: Real) -> Span:
    return Span(vec3_add(span.angle, angle), span.duration + duration)


def history_configure(history: History, reach: int) -> None:
    history.slot_duration = real_seconds(type(history.slot_duration), reach) / (HISTORY_SLOTS - 1)


def history_add(history: History, angle: Vec3, duration: Real) -> None:
    history.open = span_add(history.open, angle, duration)
    if history.open.duration >= history.slot_duration:
        history.newest = (history.newest + 1) % HISTORY_SLOTS
        history.closed[history.newest] = history.open
        history.open = empty_span(duration)


def shifted_span(span: Span, change: Vec3) -> Span:
    return span._replace(angle=vec3_flush(vec3_add_scaled(span.angle, change, -span.duration)))


def history_shift(history: History, change: Vec3) -> None:
    history.open = shifted_span(history.open, change)
    history.closed = [shifted_span(span, change) for span in history.closed]


def history_turn(history: History, age: Real, bias: Vec3) -> Quat | None:
    """The body's turn over the last `age` seconds, if the history reaches that far."""
    older = (history.closed[(history.newest - i) % HISTORY_SLOTS] for i in range(HISTORY_SLOTS))
    left, turn = age, quat_identity(age)
    for span in (history.open, *older):
        if left > 0 and span.duration > 0:
            part = real_min(left, span.duration)
            angle = vec3_scale(span.angle, part / span.duration)
            turn = quat_multiply(quat_from_angle(vec3_add_scaled(angle, bias, -part)), turn)
            left -= part
    return turn if left <= 1e-4 * age else None
