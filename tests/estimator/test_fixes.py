"""A log's positions are fixes: bridged where they stop, and overruled where they are wild."""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import attiq
from attiq import Flag, Status, Use
from attiq.analysis.calibrate import calibrate
from attiq.analysis.check import check
from attiq.core.rotations import lengths, turn_between
from attiq.engines import Wanted
from attiq.logs import open_log, write_log
from attiq.orbit import earth_attitude
from attiq.sim import simulate
from bench import _bridging, _flights
from core.test_learning_bits import assert_same_bits, engines

SENSORS = {"mag": {"interval": 2, "sigma": 0.005}, "sun": {"interval": 2, "sigma": 0.005}}
OUTAGE = {"start": 900, "duration": 2400}


def tables(*faults, **gnss):
    return {
        "duration": 4000,
        "motion": {"rate": "1.5 deg/s", "inertia_ratio": 0.4},
        "gyro": {"interval": 2},
        "vector": SENSORS,
        "gnss": {"interval": 10} | gnss,
        "fault": list(faults),
    }


@cache
def placed_exactly():
    return simulate(tables(interval=2, sigma=0, velocity_sigma=0))


@cache
def with_outage(has_velocity=True):
    return simulate(tables(has_velocity=has_velocity, outage=[OUTAGE]))


def run(flight, log=None, **options):
    return attiq.estimate_log(log or flight.log, settings=flight.settings, details=True, **options)


def degrees_apart(first, second):
    return np.degrees(lengths(turn_between(first.quaternion, second.quaternion)))


def test_the_simulated_receiver_flies_an_orbit_with_j2():
    def motion(_, state):
        position, square = state[:3], state[:3] @ state[:3]
        bulge = np.array([1, 1, 3]) - 5 * position[2] ** 2 / square
        pull = 3.986004418e14 / square**1.5 * (1 + 1.5 * 1.08263e-3 * 6378137**2 / square * bulge)
        return [*state[3:], *(-pull * position)]

    series = placed_exactly().log.series
    end = solve_ivp(motion, (0, 4000), [*series["pos"][0], *series["vel"][0]], rtol=1e-10).y[:3, -1]
    assert np.linalg.norm(end - series["pos"][-1]) < 500
    fixes = with_outage().seconds[with_outage().log.has_sample("pos")]
    assert fixes.tolist() == [*range(0, 900, 10), *range(3300, 4001, 10)]


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("has_velocity", [True, False])
def test_an_outage_of_40_minutes_hardly_moves_the_attitude(has_velocity, smooth):
    result = run(with_outage(has_velocity), smooth=smooth)
    assert degrees_apart(result, run(placed_exactly(), smooth=smooth))[300:].max() < 0.02
    assert result.sensors["mag"].accepted[-1] > 1980
    assert not (result.flags[10:] & Flag.POSITION).any()


@pytest.mark.parametrize("gnss", [{}, {"gnss": {"interval": 2}}], ids=["circle", "receiver"])
def test_a_position_on_every_row_is_used_as_it_is(gnss):
    flight = simulate({key: value for key, value in tables().items() if key != "gnss"} | gnss)
    with_orbit, without = (engines(flight.log, flight.settings)[0] for _ in range(2))
    without.bridges = False
    first, second = (engine.process(flight.log) for engine in (with_orbit, without))
    assert np.array_equal(first.quaternion, second.quaternion)
    assert np.array_equal(first.flags, second.flags)


@pytest.mark.parametrize("kind", ["frozen", "jump", "wild", "zero", "huge", "intermittent"])
def test_faulty_fixes_are_flagged_and_bridged(kind):
    fault = {"kind": kind, "sensor": "pos", "start": 1500, "duration": 600}
    flight = simulate(tables(fault, interval=2))
    result, sound = run(flight), run(placed_exactly())
    is_flagged = result.flags & Flag.POSITION != 0
    assert 100 < is_flagged[750:1050].sum() == is_flagged.sum()
    assert degrees_apart(result, sound)[300:].max() < 0.1
    assert (result.health["mag"].use[300:] == Use.USED).all()
    assert not (result.flags & Flag.RESTARTED).any()


def test_before_the_first_fix_the_sun_is_used_and_the_field_is_not():
    flight = simulate(tables(outage=[{"start": 0, "duration": 60}]) | {"orbit": {"node": "70 deg"}})
    result = run(flight, flight.log[:60])
    assert set(result.sensors["mag"].status[:30]) == {Status.NO_ORBIT}
    assert (result.flags[:30] & Flag.POSITION).all()
    assert set(result.sensors["sun"].status) == set(result.sensors["mag"].status[30:]) == {0}


@pytest.mark.parametrize("suite", ["field_sun", "field"])
def test_an_unsure_position_widens_sigma_in_place_of_misleading(suite):
    told = _bridging.off_along_the_track("nadir", suite, 0, 3e5, duration=6000)
    assert told.misleading == 0
    assert told.in_sigmas < 1.5


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_the_model_gives_the_same_bits(precision):
    log, settings = _flights.bridged_orbit()
    c, model = engines(log, settings, precision)
    places = engines(log, settings)[0].locate(log)
    assert np.isnan(places["position"]).any()
    assert (places["sigma"] > 1e4).any()
    assert_same_bits(log, c, model)


def test_steps_and_checkpoints_bridge_as_the_arrays_do():
    flight = with_outage()
    log, whole = flight.log[:470], run(flight)
    estimator = attiq.Estimator(mag=True, vectors=["sun"], orbit=True, settings=flight.settings)
    for row, time in enumerate(log.time.astype("datetime64[ns]")):
        given = {name: values[row] for name, values in log.series.items()}
        fix = {"position": given["pos"], "velocity": given["vel"]} if row % 5 == 0 else {}
        last = estimator.step(
            time, given["gyro"], mag=given["mag"], vectors={"sun": given["sun"]}, **fix
        )
    assert np.array_equal(last.quaternion, whole.quaternion[469])
    resumed = engines(log, flight.settings)[0]
    resumed.restore(estimator.save())
    assert np.array_equal(resumed.process(flight.log[470:], Wanted()).sigma, whole.sigma[470:])
    with pytest.raises(attiq.InputError, match="velocity= needs position="):
        attiq.estimate(log.seconds, log.series["gyro"], velocity=log.series["vel"])


def earth_fixed(log):
    back = Rotation.from_quat(earth_attitude(log.time.astype("datetime64[ns]"))).inv()
    position = back.apply(log.series["pos"].copy())
    velocity = back.apply(log.series["vel"].copy()) - np.cross([0, 0, 7.292115e-5], position)
    return log.with_series(pos=position, vel=velocity)


def test_a_receivers_file_is_read_in_its_frame_and_unit(tmp_path):
    flight = with_outage()
    log = earth_fixed(flight.log)
    in_km = log.with_series(pos=log.series["pos"] / 1e3, vel=log.series["vel"] / 1e3)
    write_log(tmp_path / "log.csv", [in_km])
    read = open_log(tmp_path / "log.csv", columns={"pos": {"unit": "km"}}).whole()
    assert read.vector_names == ["mag", "sun"]
    np.testing.assert_allclose(read.series["vel"], log.series["vel"])
    result = attiq.estimate_log(read, settings=flight.settings | {"orbit": {"frame": "itrf"}})
    assert degrees_apart(result, run(flight))[300:].max() < 0.01


def test_a_direction_named_vel_stays_one():
    log = placed_exactly().log[:50]
    log = log.with_series(vel=log.series["sun"], vel_ref=np.tile([1.0, 0, 0], (50, 1)))
    assert "vel" in attiq.estimate_log(log, details=True).sensors


def between_samples(flight):
    """No fix shares a row with a sample of the field."""
    is_fix = flight.log.has_sample("pos")[:, None]
    return flight.log.with_series(mag=np.where(is_fix, np.nan, flight.log.series["mag"]))


def test_the_check_bridges_fixes_and_still_finds_their_faults():
    flight = with_outage()
    log = between_samples(flight)
    assert check(log, flight.settings).faults == []
    faults = check(earth_fixed(log), flight.settings).faults
    assert [(fault.sensor, fault.topic) for fault in faults] == [("pos", "frame")]


def test_calibrate_finds_an_offset_between_fixes():
    flight = with_outage(has_velocity=False)
    log = between_samples(flight)
    found = calibrate(log.with_series(mag=log.series["mag"] + [3, -2, 1]), flight.settings)
    assert found.settings.table("vector", "mag")["offset"] == pytest.approx([3, -2, 1], abs=0.1)
