"""With no gyro at all. `bench/motion.py` flies more seeds of each."""

from dataclasses import replace

import numpy as np
import pytest

import attiq
from attiq import Flag
from attiq.analysis.score import attitude_error
from attiq.sim import simulate
from bench import _free_body, _lone_tracker, _motion
from bench._motion import HARDSHIPS, MOSTLY, fly, gyroless

SEED = 3000
RARELY = 1e-3
HONEST = 2  # the most that the mean of (error / sigma)² may be


def sparse(name):
    """A sample every 5 s, since the yardstick is slow."""
    tables = gyroless(name, {"gyro.interval": 5})
    for sensor in (*tables.get("vector", {}).values(), *tables.get("tracker", {}).values()):
        sensor["interval"] = 5
    return tables


@pytest.mark.parametrize(
    "names",
    [["field_sun_tumble", "field_sun_nadir"], ["field_tumble"], ["trackers_slews"]],
    ids=str,
)
def test_the_third_orbit_is_as_good_as_the_yardsticks(names):
    found = _motion.compare([sparse(name) for name in names], range(SEED, SEED + 2), "oracles")
    assert found.as_good == len(found.runs), found.ratios
    assert max(run.misleading for run in found.runs) < RARELY


def test_it_acquires_at_ten_degrees_a_second():
    tables = gyroless("field_sun_tumble", {"motion.rate": "10 deg/s", "duration": "1 orbits"})
    found = _motion.third_orbit(tables, SEED)
    assert found.trusted == 1
    assert found.error < 1
    assert found.misleading < RARELY


@pytest.mark.parametrize("hardship", HARDSHIPS)
@pytest.mark.parametrize("name", ["field_sun_nadir", "trackers_slews"])
def test_a_poor_model_does_not_mislead(name, hardship):
    found = _motion.third_orbit(gyroless(name, HARDSHIPS[hardship]), SEED)
    assert found.misleading < RARELY
    assert found.trusted > 0


@pytest.mark.parametrize("motion", _lone_tracker.MOTIONS)
@pytest.mark.parametrize("sigma", [1e-4, 5e-4])
def test_a_lone_tracker_needs_no_settings(motion, sigma):
    found = _lone_tracker.follow(motion, _lone_tracker.Stream(sigma=sigma), SEED, 700)
    assert found.first_trust <= 10
    assert (found.settled.trusted, found.settled.misleading) == (1, 0)
    assert found.rate_ratio <= 1
    assert max(found.settled.normalised, found.settled.rate_normalised) < HONEST


@pytest.mark.parametrize("motion", _lone_tracker.MOTIONS)
def test_a_coarse_downlink_with_jumps_is_followed(motion):
    found = _lone_tracker.follow(motion, _lone_tracker.STREAMS["2 s, downlink"], SEED)
    assert found.settled.trusted >= MOSTLY
    assert found.settled.misleading < RARELY
    assert found.settled.rate_normalised < HONEST


@pytest.mark.parametrize("motion", _lone_tracker.MOTIONS)
def test_in_ten_seconds_a_jump_may_pass_for_a_manoeuvre_but_misleads_in_no_other_row(motion):
    """Each jump that is believed costs the eight samples in which trust returns."""
    flight = _lone_tracker.downlink(motion, _lone_tracker.STREAMS["10 s, downlink"], 3600, SEED)
    run, series = fly(flight, None), flight.log.series
    is_jump = attitude_error(series["star_q"], series["true_q"]).total > np.radians(1)
    assert is_jump.any()
    assert not run.misleading[~is_jump].any()
    assert (~run.trusted).sum() <= 8 * (1 + is_jump.sum())
    assert run.figures(200).rate_normalised < HONEST


def test_a_free_body_keeps_its_energy_and_momentum_for_a_day():
    drift = _free_body.coast(rate=2, step=1, days=1, seed=SEED)
    assert max(drift.energy, drift.momentum) < 1e-5


@pytest.mark.parametrize("kind", ["silent", "invalid", "frozen", "nan", "infinite"])
def test_wheels_that_are_not_known_raise_a_flag_and_widen_sigma(kind):
    tables = gyroless("trackers_slews", {"duration": 400, "tracker": {"a": {"interval": 5}}})
    fault = {"kind": kind, "sensor": "wheels", "start": 200, "duration": 100}
    flights = simulate(tables, SEED), simulate(tables | {"fault": [fault]}, SEED)
    sound, faulty = (fly(flight, flight.settings) for flight in flights)
    during, after = faulty.between(210, 300), faulty.between(310)

    assert not sound.has(Flag.WHEELS).any()
    assert not faulty.has(Flag.WHEELS)[~faulty.between(200, 310)].any()
    assert faulty.has(Flag.WHEELS)[during].all()
    assert faulty.has(Flag.NO_MODEL)[during].all()
    assert faulty.has(Flag.DYNAMICS)[after].all()
    for name in ("sigma", "rate_sigma"):
        before, now = (getattr(run.result, name)[during].mean() for run in (sound, faulty))
        assert now > 2 * before
    assert not faulty.misleading.any()


@pytest.mark.parametrize("count", [1e-6, 1e-5])
def test_a_tachometer_that_rests_on_one_count_after_a_slew_is_not_held_frozen(count):
    flight = simulate(gyroless("trackers_slews", {"duration": 6000}), SEED)
    rounded = flight.log.with_series(wheels=count * np.round(flight.log.series["wheels"] / count))
    run = fly(replace(flight, log=rounded), flight.settings)
    assert run.has(Flag.DYNAMICS).mean() > MOSTLY
    assert not run.misleading.any()


def test_one_flag_says_what_carries_the_attitude():
    tables = gyroless("trackers_slews", {"duration": 60, "tracker": {"a": {}}})
    flight, with_gyro = simulate(tables), simulate(tables | {"gyro": {"interval": 1}})
    assert set(fly(flight, flight.settings).result.flags[1:]) == {Flag.DYNAMICS}
    assert set(_motion.fly_without_body(flight).result.flags[1:]) == {Flag.NO_MODEL}
    assert set(fly(with_gyro, with_gyro.settings).result.flags) == {0}


def test_the_rate_of_a_body_that_is_no_longer_seen_is_known_ever_less_well():
    star = np.tile([0, 0, 0, 1.0], (60, 1))
    star[30:] = np.nan
    result = attiq.estimate(np.arange(60.0), trackers={"star": star}, details=True)
    assert (np.diff(result.rate_sigma[29:], axis=0) > 0).all()
    assert 5 * result.rate_sigma[-1].min() >= 0.99 * 0.01 * 30  # the default max_acceleration
    assert result.mode[-1] == attiq.Mode.ACQUIRING


def test_a_fast_spin_on_the_field_alone_never_seems_to_reveal_the_axes():
    flight = simulate(gyroless("field_tumble", {"motion.rate": "10 deg/s"}), 2074)
    result = attiq.estimate_log(flight.log, settings=flight.settings)
    assert result.mode[-1] == attiq.Mode.TRACKING
    assert result.sigma[-1].min() > 0.4 * flight.scenario.vector["mag"].matrix_sigma
