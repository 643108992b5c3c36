"""A receiver's fixes, against an orbit with J2 to J4 and drag that SciPy integrates."""

import numpy as np
import pytest

from attiq import InputError, Status
from attiq.orbit import follow_orbit
from bench import _orbits
from bench._orbits import END, ONSET, faulty, followed, path_of

either_way = pytest.mark.parametrize("has_velocity", [False, True])


@either_way
@pytest.mark.parametrize("interval", [1, 60, 600])
@pytest.mark.parametrize("orbit", _orbits.ORBITS)
def test_40_minutes_after_the_last_fix_it_is_within_5_km(orbit, interval, has_velocity):
    run = _orbits.outage(orbit, interval, has_velocity)
    assert run.error[-40:].max() < 5000
    assert run.found.sigma[-40] < run.found.sigma[-1] < 5000
    assert not run.misleads.any()
    assert not run.refused.any()


@either_way
@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_and_so_it_is_from_fixes_in_gcrf(has_velocity, precision):
    seconds = np.array([0.0, 30, 60, 90, 2490])
    truth, velocity = path_of("400 km")(seconds)
    position = np.where(seconds[:, None] < 100, truth, np.nan)
    run = followed(
        seconds, position, velocity if has_velocity else None, truth, precision=precision
    )
    assert run.error.max() < 1000
    assert run.found.velocity[-1] == pytest.approx(velocity[-1], abs=1)
    assert run.found.fix_status.tolist() == [Status.OK] * 4 + [Status.INVALID]


@either_way
def test_single_wild_fixes_are_refused_and_move_nothing(has_velocity):
    seconds = np.arange(0.0, 3000, 10)
    truth, velocity = path_of("400 km")(seconds)
    wild, random = np.arange(40, 300, 13), np.random.default_rng(0)
    directions = random.normal(size=(len(wild), 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    position = truth.copy()
    position[wild] += directions * np.geomspace(1e3, 3e5, len(wild))[:, None]
    run = _orbits.received(seconds, [position, velocity], truth, has_velocity, 0)
    assert np.flatnonzero(run.refused).tolist() == wild.tolist()
    assert run.error.max() < 500


@either_way
def test_a_receiver_that_is_100_km_off_stays_refused_until_it_is_well(has_velocity):
    run = faulty(_orbits.FALSE_FIXES["offset of 100 km"], 10, has_velocity)
    assert (run.refused == run.between(ONSET, END)).all()
    assert run.error.max() < 5000


@either_way
@pytest.mark.parametrize("change", _orbits.TRUE_CHANGES)
def test_a_true_change_of_the_orbit_is_followed(change, has_velocity):
    run = faulty(_orbits.TRUE_CHANGES[change], 10, has_velocity)
    assert not run.refused[run.seconds > ONSET + 1200].any()
    assert run.error[-1] < 500


def test_a_frozen_fix_and_one_in_kilometres_are_named():
    seconds = np.arange(0.0, 100, 10)
    truth, velocity = path_of("400 km")(seconds)
    position = truth.copy()
    position[5], position[7] = position[4], position[7] / 1000
    run = followed(seconds, position, velocity, truth)
    assert run.found.fix_status[[5, 7, 8]].tolist() == [Status.FROZEN, Status.BAD_VALUE, Status.OK]
    assert run.error.max() < 100


def test_with_no_fix_yet_there_is_no_position():
    found = follow_orbit([1.78e9], [[np.nan] * 3])
    assert found.status.tolist() == [Status.NO_ORBIT]
    assert np.isnan(found.position).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "needs positions"),
        ({"position": [7e6, 0, 0]}, "position"),
        ({"position": [[7e6, 0, 0]], "sigma": [1, 2]}, "sigma"),
        ({"position": [[7e6, 0, 0]], "precision": "f16"}, "precision"),
    ],
)
def test_a_mistake_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        follow_orbit([1.78e9], **arguments)
