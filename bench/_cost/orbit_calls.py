"""Calls of the on-board orbit, and their tape for drivers/orbit.c."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.codes import Status
from attiq.orbit.upload import upload_of
from bench import _orbits
from bench._cost import tape
from bench._cost.tape import Tape

SGP4 = "Orbit: position from SGP4"
LABELS = {
    SGP4: "s",
    "Orbit: a fix with its velocity": "f",
    "Orbit: a second position with no velocity, 10 minutes on": "a",
    "Orbit: a refused fix": "r",
    "Orbit: bridged position, once a second": "b",
    "Orbit: the longest bridge of one call": "p",
}


class Call(NamedTuple):
    """With an upload it starts again, with a state it adds a fix, and with neither it locates."""

    label: str
    utc: int = 0
    state: Floats | None = None
    upload: bytes | None = None
    status: Status = Status.OK


def _from_elements(share: float) -> Iterator[Call]:
    for case in _orbits.verification_cases():
        if case.sgp4.method == "n":
            upload = upload_of(case, "f32", case.number)
            yield Call("u", upload=upload.record)
            for minute in np.linspace(0, 45, round(20 * share) + 1):
                yield Call("s", case.epoch + round(minute * 60e9))


def _from_fixes(share: float) -> Iterator[Call]:
    seconds = np.array([0, *(600 + np.arange(120.0))])
    utc = _orbits.utc_of(seconds)
    states = np.hstack(_orbits.oracle.earth_fixed(utc, *_orbits.path_of("400 km")(seconds)))
    states[:2, 3:] = np.nan
    states[100:, 0] += 1e5
    yield Call("u", upload=b"", status=Status.CORRUPT)
    for time, state, label in zip(utc, states, "ua" + "f" * 98 + "r" * 21, strict=True):
        status = Status.OUTLIER if label == "r" else Status.OK
        yield Call(label, int(time), state, status=status)
    yield Call("u", upload=b"", status=Status.CORRUPT)
    yield Call("u", int(utc[2]), states[2])
    for second in range(round(300 * share)):
        yield Call("b", int(utc[2]) + second * 10**9)
    yield Call("p", int(utc[2]) + 86400 * 10**9, status=Status.PENDING)


def calls(share: float) -> list[Call]:
    return [*_from_elements(share), *_from_fixes(share)]


def _words(call: Call) -> Tape:
    if call.upload is not None:
        return [ord("U"), call.status, *tape.blob(call.upload)]
    if call.state is None:
        return [ord("L"), call.status, *tape.nanoseconds(call.utc)]
    return [ord("F"), call.status, *tape.nanoseconds(call.utc), *tape.floats(call.state)]


def make_tape(share: float) -> Tape:
    return [int(word) for call in calls(share) for word in (ord(call.label), *_words(call))]
