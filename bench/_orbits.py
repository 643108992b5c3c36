"""Trials of the on-board orbit, which the benchmark and the tests share."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module, resources
from typing import Any, NamedTuple

import numpy as np

from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Status
from attiq.core.frames import in_gcrf
from attiq.orbit import OrbitEstimates, follow_orbit
from attiq.orbit.elements import ElementSet
from attiq.orbit.upload import upload_of

oracle = import_module("tests.oracles.orbit")

Path = Callable[[Floats], list[Floats]]
"""From seconds to positions and velocities."""

START = 1_780_000_000 * 10**9
OUTAGE = 2400
ONSET, END, LAST = 2000, 4400, 7000
ORBITS = {  # the heights of perigee and apogee in km, and the inclination
    "250 km, polar": (250, 260, 97),
    "400 km": (410, 420, 51.6),
    "800 km, polar": (790, 810, 98.6),
    "transfer orbit": (300, 35786, 27),
    "geostationary": (35786, 35786, 0.1),
}
POSITION_NOISE, VELOCITY_NOISE = 10, 0.05


class Outcome(NamedTuple):
    seconds: Floats
    found: OrbitEstimates
    error: Floats

    @property
    def refused(self) -> Mask:
        return np.asarray(self.found.fix_status == Status.OUTLIER)

    @property
    def misleads(self) -> Mask:
        return self.error > 3 * self.found.sigma

    def between(self, first: float, last: float) -> Mask:
        return (self.seconds >= first) & (self.seconds < last)


def utc_of(seconds: Floats) -> Any:
    return START + np.round(seconds * 1e9).astype(np.int64)


@cache
def path_of(orbit: str, seed: int = 0, duration: float = LAST + 100, **forces: Any) -> Path:
    node, perigee = np.random.default_rng(seed).uniform(0, 360, 2)
    start = oracle.at_perigee(*ORBITS[orbit], node, perigee)
    path: Path = oracle.fly(start, START, duration, **forces)
    return path


def followed(
    seconds: Floats, position: Floats, velocity: Floats | None, truth: Floats, **options: Any
) -> Outcome:
    time = utc_of(seconds).astype("datetime64[ns]")
    found = follow_orbit(time, position, velocity, **{"precision": "f32", **options})
    return Outcome(seconds, found, np.linalg.norm(found.position - truth, axis=1))


def received(
    seconds: Floats, states: list[Floats], truth: Floats, has_velocity: bool, seed: int
) -> Outcome:
    """As a receiver gives them: Earth-fixed, and noisy."""
    random = np.random.default_rng(seed)
    position, velocity = oracle.earth_fixed(utc_of(seconds), *states)
    position += random.normal(0, POSITION_NOISE, position.shape)
    velocity += random.normal(0, VELOCITY_NOISE, velocity.shape)
    return followed(seconds, position, velocity if has_velocity else None, truth, earth_fixed=True)


def outage(
    orbit: str, interval: float, has_velocity: bool, seed: int = 0, length: float = OUTAGE
) -> Outcome:
    """Ten minutes of fixes, and then none."""
    fixed = np.arange(0, 600.01, interval)
    seconds = np.concatenate([fixed, fixed[-1] + np.linspace(0, length, 41)[1:]])
    truth, velocity = path_of(orbit, seed, 600 + length)(seconds)
    position = np.where((seconds <= fixed[-1])[:, None], truth, np.nan)
    return received(seconds, [position, velocity], truth, has_velocity, seed)


Fault = Callable[[Floats, int], tuple[list[Floats], Floats]]
"""From seconds and a seed, to what the receiver says and the true positions."""


def displaced(metres: float, speed: float = 0) -> Fault:
    def fault(seconds: Floats, seed: int) -> tuple[list[Floats], Floats]:
        truth, velocity = path_of("400 km", seed)(seconds)
        direction = np.random.default_rng(seed).normal(size=3)
        size = (metres + speed * (seconds - ONSET)) * ((seconds >= ONSET) & (seconds < END))
        return [truth + np.outer(size, direction / np.linalg.norm(direction)), velocity], truth

    return fault


def clock_step(step: float) -> Fault:
    def fault(seconds: Floats, seed: int) -> tuple[list[Floats], Floats]:
        states = path_of("400 km", seed)(seconds + step * (seconds >= ONSET))
        return states, states[0]

    return fault


def burn(acceleration: float, duration: float) -> Fault:
    def fault(seconds: Floats, seed: int) -> tuple[list[Floats], Floats]:
        states = path_of("400 km", seed, thrust=(ONSET, ONSET + duration, acceleration))(seconds)
        return states, states[0]

    return fault


FALSE_FIXES = {
    "offset of 5 km": displaced(5e3),
    "offset of 100 km": displaced(1e5),
    "creep of 10 m/s": displaced(0, 10),
    "creep of 100 m/s": displaced(0, 100),
}
TRUE_CHANGES = {
    "clock step of 1 s": clock_step(1),
    "clock step of −18 s": clock_step(-18),
    "0.002 m/s² for 40 min": burn(0.002, 2400),
    "0.2 m/s² for 10 s": burn(0.2, 10),
    "0.5 m/s² for 100 s": burn(0.5, 100),
}


def faulty(fault: Fault, interval: float, has_velocity: bool, seed: int = 0) -> Outcome:
    seconds = np.arange(0.0, LAST, interval)
    return received(seconds, *fault(seconds, seed), has_velocity, seed)


def verification_cases() -> Iterator[ElementSet]:
    """Those of Vallado, Crawford, Hujsak and Kelso (2006), which the `sgp4` package ships."""
    from sgp4.api import Satrec

    text = (resources.files("sgp4") / "SGP4-VER.TLE").read_text()
    lines = [line[:69] for line in text.splitlines() if line[:2] in ("1 ", "2 ")]
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        yield ElementSet(Satrec.twoline2rv(first, second), first[2:7], "", "")


class Agreement(NamedTuple):
    distance: float
    speed: float
    minutes: float
    """Until the on-board code first gives no position."""
    peer_minutes: float
    statuses: set[Status]


def sgp4_agreement(case: ElementSet, precision: str, step: float) -> Agreement:
    """With the `sgp4` package over 14 days, both in GCRF, until either first has no position."""
    seconds, peer = np.arange(0, 14 * 86400 + 1, step), case.sgp4
    utc = case.epoch + np.round(seconds * 1e9).astype(np.int64)
    days = np.full(len(utc), peer.jdsatepoch), peer.jdsatepochF + seconds / 86400
    failures, *teme = peer.sgp4_array(*days)
    absent = np.full((len(utc), 3), np.nan)
    orbit = upload_of(case, precision, case.number).on_board()
    rows = orbit.follow(utc, absent, absent, np.zeros(len(utc)), False)
    counts = [int(np.cumprod(codes == 0).sum()) for codes in (rows["status"], failures)]
    both = slice(min(counts))
    misses = (
        rows["estimate"][name][both] - in_gcrf("TEME", utc[both], 1e3 * expected[both])
        for name, expected in zip(("position", "velocity"), teme, strict=True)
    )
    distance, speed = (float(np.linalg.norm(miss, axis=1).max()) for miss in misses)
    own, peers = (float(seconds[count - 1] / 60) for count in counts)
    return Agreement(distance, speed, own, peers, set(map(Status, np.unique(rows["status"]))))
