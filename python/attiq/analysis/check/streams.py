"""Findings in each sensor's stream by itself: gaps, clipping, frozen and held values."""

from collections.abc import Iterator

import numpy as np

from attiq.analysis.check.finding import Finding
from attiq.analysis.fitting import defects
from attiq.analysis.fitting.given import Given, nested, rounded
from attiq.analysis.fitting.limits import (
    LARGEST_RANGE,
    better_range,
    gap_acceleration,
    peak_reading,
)
from attiq.analysis.fitting.recording import Recording, Stream
from attiq.analysis.fitting.sensors import GyroRates
from attiq.analysis.fitting.wording import counted, duration, numbers

_HELD = 1.05
_MOSTLY = 0.5
_HARMLESS_TURN = 0.005


def _bad_rows(name: str, stream: Stream, has_sigmas: bool) -> Iterator[Finding]:
    also = ", or with a sigma out of range" * has_sigmas
    if stream.malformed:
        text = (
            f"{counted(stream.malformed, 'sample')} not finite, or zero{also}; a run refuses them"
        )
        yield Finding(name, "malformed", text)
    if stream.noisy:
        text = f"{counted(stream.noisy, 'sample')} declared noisy by {name}_sigma, and not judged"
        yield Finding(name, "unused", text)
    if stream.disordered:
        text = f"{counted(stream.disordered, 'time stamp')} repeated or out of order"
        yield Finding(name, "clock", text, stream.disordered > 0.01 * len(stream.time))


def _repeats(name: str, stream: Stream, given: Given) -> Iterator[Finding]:
    if stream.frozen.any():
        starts, stops = defects.spans(stream.frozen).T
        total = float(np.sum(stream.time[stops - 1] - stream.time[starts - 1]))
        text = (
            f"frozen for {duration(total)} in {counted(len(starts), 'spell')} while the body "
            f"turned, first at {numbers(stream.time[starts[0] - 1])} s"
        )
        if name == "gyro":
            yield Finding(name, "frozen", f"{text}; the turns made then are lost", True)
        elif stream.frozen.mean() > _MOSTLY:
            yield Finding(name, "frozen", text, True, nested(given.path(name), {"enabled": False}))
        else:
            yield Finding(name, "frozen", f"{text}; a run drops it meanwhile", True)
    alive = stream.readings[~stream.frozen & ~stream.clipped]
    holds = len(alive) / len(defects.repeats(alive))
    if holds > _HELD and defects.has_noise(alive):
        rate = 1 / holds / np.median(np.diff(stream.time))
        text = (
            f"{1 - 1 / holds:.0%} of the samples repeat the one before: it changes at {rate:.3g} Hz"
        )
        yield Finding(name, "held", text)


def _gyro_range(stream: Stream, given: Given, factor: float) -> Iterator[Finding]:
    better, stated = better_range(stream, given, factor), float(given.in_force.gyro.range)
    mend = {"gyro": {"range": better}} if better else {}
    if peak_reading(stream) > LARGEST_RANGE:
        text = "its readings exceed any range: state its `unit` and `scale` under [columns.gyro]"
        yield Finding("gyro", "range", text, True)
    elif stream.clipped.any():
        text = f"clips at {numbers(stream.rail, 4)} in {counted(stream.clipped.sum(), 'sample')}"
        ending = "unknown to the filter" if better else "which the settings allow for"
        yield Finding("gyro", "clipping", f"{text}, {ending}", bool(better), mend)
    elif better:
        peak = peak_reading(stream)
        text = (
            f"a run takes readings from {numbers(stated)} as clipped; these reach {numbers(peak)}"
        )
        yield Finding("gyro", "range", text, peak > stated, mend)


def _gaps(stream: Stream) -> tuple[str, float]:
    gaps = defects.after_gap(stream.time)
    sizes = np.where(gaps, np.diff(stream.time, prepend=stream.time[0]), 0)
    start = stream.time[sizes.argmax() - 1]
    text = (
        f"{counted(gaps.sum(), 'gap')}, the longest {duration(sizes.max())} at {numbers(start)} s"
    )
    return text, float(sizes.max())


def _gyro_gaps(stream: Stream, gyro: GyroRates, given: Given) -> Iterator[Finding]:
    text, longest = _gaps(stream)
    needed, stated = gap_acceleration(gyro), float(given.in_force.gyro.max_acceleration)
    if (
        needed is None
        or max(needed, stated) * longest**2 < _HARMLESS_TURN
        or 0.5 < needed / stated < 2
    ):
        yield Finding("gyro", "gaps", text)
        return
    effect = "trusts the attitude too much" if needed > stated else "doubts the attitude too much"
    is_fault = needed > stated or stated * longest**2 > 0.1
    mend = {"gyro": {"max_acceleration": rounded(needed, 2)}} if is_fault else {}
    yield Finding("gyro", "gaps", f"{text}; after one, the filter {effect}", is_fault, mend)


def stream_findings(
    recording: Recording, gyro: GyroRates | None, factor: float
) -> Iterator[Finding]:
    """`gyro` is as mended, which multiplied its readings by `factor`."""
    for name, reason in recording.unused.items():
        yield Finding(name, "unused", f"not judged: {reason}")
    for name, stream in recording.streams.items():
        yield from _bad_rows(name, stream, recording.log.sigmas(name) is not None)
        yield from _repeats(name, stream, recording.given)
        has_gaps = defects.after_gap(stream.time).any()
        if gyro and name == "gyro":
            yield from _gyro_range(stream, recording.given, factor)
            yield from _gyro_gaps(stream, gyro, recording.given) if has_gaps else ()
            continue
        if has_gaps and not stream.noisy:
            yield Finding(name, "gaps", _gaps(stream)[0])
        if stream.clipped.any():
            count = counted(stream.clipped.sum(), "sample")
            text = f"clips at {numbers(stream.rail, 4)} in {count}; only a wider range mends that"
            yield Finding(name, "clipping", text, stream.clipped.mean() > 0.01)
