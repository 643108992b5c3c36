"""The gyro fails, and recovers. `bench/motion.py` flies more seeds of each."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from attiq import Cause, Flag, Use
from attiq.sim import simulate
from attiq.sim.scenario import changed
from bench import _motion
from bench._learning import MISSIONS, mission
from bench._motion import GYRO_FAULTS, fly, fly_without_body

SEED = 3000
HONEST = 2  # the most that the mean of (error / sigma)² may be
LONGEST_PROBATION = 300  # s

gyro_faults = cache(_motion.gyro_faults)


@pytest.mark.parametrize("kind", GYRO_FAULTS)
@pytest.mark.parametrize("name", ["trackers_slews", "field_sun_slews"])
def test_with_a_body_the_estimate_stays_trusted_and_right(name, kind):
    found = gyro_faults(name, SEED)[kind, True]
    assert (found.during.trusted, found.during.misleading) == (1, 0)
    assert found.during.error < 1
    assert np.isfinite(found.left_after)
    assert found.back_after < LONGEST_PROBATION


@pytest.mark.parametrize("kind", ["silent", "frozen", "stuck", "wild"])
@pytest.mark.parametrize("name", ["trackers_slews", "field_sun_slews"])
def test_without_one_a_dead_gyro_is_left_and_taken_back(name, kind):
    found = gyro_faults(name, SEED)[kind, False]
    assert found.during.misleading < 1e-3
    assert found.left_after <= 5
    assert found.back_after < 30


def turning_away(fault, *more, **tables):
    """An Earth pointer loses its gyro at 200 s, and rolls by 45° from 400 s on."""
    return simulate(
        {
            "duration": 600,
            "body": mission("trackers_slews")["body"],
            "motion": {"kind": "nadir"},
            "slew": [{"start": 400, "duration": 60, "ramp": 15, "rate": ["1 deg/s", 0, 0]}],
            "gyro": {"interval": 0.25, "angle_random_walk": 5e-5, "rate_random_walk": 1e-6},
            "tracker": {"star": {}},
            "fault": [{"kind": fault, "sensor": "gyro", "start": 200}, *more],
        }
        | tables,
        SEED,
    )


def test_a_tracker_alone_gives_the_rate_of_a_slew_after_the_gyro_has_died():
    run = fly_without_body(turning_away("silent"))
    after, rolling = run.between(202), run.between(420, 440)
    assert run.has(Flag.NO_MODEL)[after].all()
    assert not run.has(Flag.NO_MODEL)[run.between(0, 200)].any()
    assert run.result.health["gyro"].cause[-1] == Cause.SILENT
    assert run.trusted[after].all()
    assert not run.misleading.any()
    assert run.figures(202).error < 0.05
    assert run.figures(202).rate_normalised < HONEST
    np.testing.assert_allclose(np.degrees(run.result.rate[rolling, 0]), 1, atol=0.05)


@pytest.mark.parametrize("has_body", [True, False])
def test_a_frozen_gyro_is_not_believed_over_coarse_sensors_while_the_tracker_is_blind(has_body):
    blind = {"kind": "silent", "sensor": "star", "start": 400, "duration": 70}
    coarse = {"interval": 1, "sigma": "0.5 deg"}
    orbit = {"node": "320 deg", "phase": 0}
    flight = turning_away("frozen", blind, vector={"mag": coarse, "sun": coarse}, orbit=orbit)
    assert flight.log.has_sample("sun").sum() > 600
    run = fly(flight, flight.settings) if has_body else fly_without_body(flight)
    after, health = run.between(205), run.result.health
    assert run.has(Flag.DYNAMICS if has_body else Flag.NO_MODEL)[after].all()
    assert (health["gyro"].cause[after] == Cause.FROZEN).all()
    assert not any((health[name].use == Use.DROPPED).any() for name in ("mag", "sun", "star"))
    assert run.trusted[after].all()
    assert not run.misleading.any()


@pytest.mark.parametrize("name", MISSIONS)
def test_a_body_leaves_a_healthy_gyros_estimate_as_it_was(name):
    flight = simulate(changed(mission(name), {"duration": "1 orbits"}), SEED)
    alone, backed = fly_without_body(flight), fly(flight, flight.settings)
    assert backed.trusted[-1]
    assert len(backed.without_gyro) == 0
    for part in ("quaternion", "bias", "rate", "mode", "sigma"):
        np.testing.assert_array_equal(getattr(backed.result, part), getattr(alone.result, part))


def test_it_does_so_but_for_rounding_if_the_gyros_matrix_is_not_learnt():
    changes = {"duration": "1 orbits", "gyro.matrix_sigma": 0}
    flight = simulate(changed(mission("trackers_slews"), changes), SEED)
    alone, backed = fly_without_body(flight), fly(flight, flight.settings)
    assert (np.abs(backed.error - alone.error) < 0.1 * alone.result.sigma).all()


def test_a_healthy_gyros_rate_has_an_honest_sigma():
    """The gyro gives the mean over a second, so the body must turn steadily."""
    flight = simulate(changed(mission("field_sun_nadir"), {"duration": "1 orbits"}), SEED)
    assert fly_without_body(flight).third_orbit().rate_normalised == pytest.approx(1, abs=0.15)


def test_with_a_lone_field_a_noisy_and_coarse_gyro_is_kept():
    """Its noise is understated, and passes for spikes. No model would hold the attitude at all."""
    gyro = {"interval": 1, "angle_random_walk": 3e-3}
    told = {"gyro": {"angle_random_walk": 1e-4, "max_acceleration": 1e-4}}
    tables = {"duration": 1500, "motion": {"rate": "50 deg/s"}, "vector": {"mag": {"interval": 1}}}
    flight = simulate(tables | {"gyro": gyro, "settings": told}, SEED)
    rounded = flight.log.with_series(gyro=np.round(flight.log.series["gyro"], 2))
    run = fly(replace(flight, log=rounded), flight.settings)
    assert run.has(Flag.GYRO_FAILING).any()
    assert not run.has(Flag.NO_MODEL).any()
