"""Each fault does what it says, when it says, and nothing else."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq.sim import flight as flying
from attiq.sim import simulate
from support.sky import degrees_between

EVERY_ROW = {"interval": 0.5}
BASE = {
    "duration": 100,
    "orbit": {"node": 0, "phase": 0},  # in sunlight
    "motion": {"kind": "sway"},
    "body": {"inertia": np.eye(3)},
    "wheels": {"noise": 1e-6},
    "vector": {"mag": EVERY_ROW, "sun": EVERY_ROW},
    "tracker": {"star": EVERY_ROW},
}
SENSORS = ["gyro", "mag", "sun", "star", "pos", "wheels"]
DURING = slice(40, 140)


@pytest.fixture(autouse=True)
def _faults_span_several_stretches(monkeypatch):
    monkeypatch.setattr(flying, "STRETCH", 33)


def readings(scenario):
    flight = simulate(scenario)
    return {name.removesuffix("_q"): values for name, values in flight.log.series.items()}


@cache
def healthy():
    return readings(BASE)


def spoil(kind, sensor, **more):
    """The sensor's samples during the fault, and as they would have been."""
    fault = {"kind": kind, "sensor": sensor, "start": 20, "duration": 50, **more}
    spoiled, clean = readings({**BASE, "fault": [fault]}), healthy()
    for name, values in clean.items():
        untouched = np.delete(np.arange(len(values)), DURING) if name == sensor else slice(None)
        np.testing.assert_array_equal(spoiled[name][untouched], values[untouched])
    return spoiled[sensor][DURING], clean[sensor][DURING]


def displacement(kind, sensor, **more):
    """Its size at each sample. For the Sun that is less than the turn, but for the first."""
    spoiled, clean = spoil(kind, sensor, **more)
    if sensor == "star":
        return (Rotation.from_quat(clean).inv() * Rotation.from_quat(spoiled)).magnitude()
    if sensor == "sun":
        return np.radians(degrees_between(spoiled, clean))
    return np.linalg.norm(spoiled - clean, axis=1)


@pytest.mark.parametrize("sensor", ["gyro", "mag", "star", "pos", "wheels"])
@pytest.mark.parametrize(
    ("kind", "holds"),
    [
        ("silent", lambda v, _: np.isnan(v)),
        ("nan", lambda v, _: np.isnan(v).sum(axis=1) == 1),
        ("infinite", lambda v, _: np.isinf(v).any(axis=1)),
        ("huge", lambda v, _: v.max(axis=1) == 1e30),
        ("zero", lambda v, _: v == 0),
        ("frozen", lambda v, clean: v == clean[0]),
    ],
)
def test_bad_values(kind, holds, sensor):
    assert holds(*spoil(kind, sensor)).all()


@pytest.mark.parametrize(
    ("sensor", "size"),
    [*zip(SENSORS, [np.radians(0.5), 10, np.radians(10), np.radians(5), 1e6, 1e-3], strict=True)],
)
def test_a_displacement_jumps_creeps_swings_or_comes_and_goes(sensor, size):
    elapsed = np.arange(100) / 2
    close = {"rtol": 0.2 if sensor == "sun" else 1e-6, "atol": 1e-6 * size}
    np.testing.assert_allclose(displacement("jump", sensor), size, **close)
    np.testing.assert_allclose(displacement("creep", sensor), size * elapsed / 1000, **close)
    swing = size * np.abs(np.sin(2 * np.pi * elapsed / 40))
    np.testing.assert_allclose(displacement("swing", sensor, period=40), swing, **close)
    on_and_off = displacement("intermittent", sensor, spell=3)
    is_on = on_and_off > size / 2
    np.testing.assert_allclose(on_and_off, size * is_on, **close)
    assert 3 < np.count_nonzero(np.diff(is_on)) < 30


def test_a_gyros_bias_swings_once_an_orbit(monkeypatch):
    monkeypatch.setattr(flying, "STRETCH", 5000)
    fault = {"kind": "swing", "sensor": "gyro", "size": "0.2 deg/s"}
    flight = simulate({"vector": {}, "fault": [fault]})
    swing = flight.log.series["gyro"] - simulate({"vector": {}}).log.series["gyro"]
    along = np.degrees(swing @ swing[1] / np.linalg.norm(swing[1]))
    np.testing.assert_allclose(along, 0.2 * np.sin(2 * np.pi * flight.seconds / 5739), atol=1e-4)


@pytest.mark.parametrize("fraction", [0, 0.2, 1])
def test_any_fault_can_come_in_spells(monkeypatch, fraction):
    monkeypatch.setattr(flying, "STRETCH", 5000)
    fault = {"kind": "silent", "sensor": "gyro", "fraction": fraction, "spell": 5}
    silent = ~simulate({"duration": 20000, "vector": {}, "fault": [fault]}).log.has_sample("gyro")
    assert silent.mean() == pytest.approx(fraction, rel=0.15)
    if 0 < fraction < 1:
        assert silent.sum() / np.count_nonzero(np.diff(silent)) == pytest.approx(5, rel=0.2)


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_late_sensor_reads_what_was_true_earlier(sensor):
    exact = {"interval": 0.5, "sigma": 0}
    quiet = {
        **BASE,
        "gyro": {"angle_random_walk": 0, "rate_random_walk": 0},
        "wheels": {},
        "vector": {"mag": exact, "sun": exact},
        "tracker": {"star": exact},
    }
    fault = {"kind": "late", "sensor": sensor, "start": 20, "duration": 50}
    late, expected = readings({**quiet, "fault": [fault]})[sensor], readings(quiet)[sensor]
    expected[DURING] = expected[30:130].copy()
    np.testing.assert_allclose(late, expected, atol=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_stuck_sensor_reads_a_default_that_could_be_true(sensor):
    stuck, clean = spoil("stuck", sensor)
    length = 0 if sensor in ("gyro", "wheels") else np.linalg.norm(clean[0])
    np.testing.assert_allclose(stuck - length * np.eye(stuck.shape[1])[-1], 0, atol=1e-9 * length)
    value = [0.5, -0.5, 0.5, 0.5][: stuck.shape[1]]
    assert (spoil("stuck", sensor, value=value)[0] == value).all()


@pytest.mark.parametrize(
    ("sensor", "length"), [("gyro", np.radians(10)), ("wheels", 0.01), ("pos", 6928137)]
)
def test_wild_rates_momenta_and_positions(sensor, length):
    wild, _ = spoil("wild", sensor)
    np.testing.assert_allclose(np.linalg.norm(wild, axis=1), length)
    assert np.linalg.norm(wild.mean(axis=0)) < 0.3 * length


def test_a_fraction_of_wild_directions():
    wild, clean = spoil("wild", "mag", fraction=0.3)
    np.testing.assert_allclose(np.linalg.norm(wild, axis=1), np.linalg.norm(clean, axis=1))
    assert 15 < (degrees_between(wild, clean) > 5).sum() < 45


def test_misalignment():
    errors = degrees_between(*spoil("misaligned", "mag", size="30 deg"))
    assert errors[0] == pytest.approx(30)
    assert 15 < errors.min() <= errors.max() < 30.001
    spoiled, clean = map(Rotation.from_quat, spoil("misaligned", "star", size=0.1))
    np.testing.assert_allclose((clean.inv() * spoiled).magnitude(), 0.1)


def test_scale_drift_and_flip():
    np.testing.assert_allclose(np.divide(*spoil("scale", "gyro")), 1.03)
    step = np.subtract(*spoil("drift", "gyro", size=0.01))
    np.testing.assert_allclose(np.linalg.norm(step, axis=1), 0.01)
    np.testing.assert_array_equal(np.divide(*spoil("flip", "star")).T, [[-1, 1] * 50] * 4)


def test_invalid_samples_are_marked_and_kept():
    np.testing.assert_array_equal(*spoil("invalid", "mag"))
    log = simulate({**BASE, "fault": [{"kind": "invalid", "sensor": "mag", "start": 90}]}).log
    np.testing.assert_array_equal(log.series["mag_valid"][:, 0], log.seconds < 90)


def test_a_fast_slew_clips_the_gyro():
    slew = {"start": 1, "duration": 2, "rate": [0, 0, "400 deg/s"]}
    gyro = {"interval": 0.1, "range": "250 deg/s"}
    rates = simulate({"duration": 4, "slew": [slew], "gyro": gyro}).log.series["gyro"]
    assert np.flatnonzero(rates[:, 2] == np.radians(250)).tolist() == list(range(11, 31))


def test_an_upset_moves_the_truth_and_not_the_gyro():
    upset = simulate({**BASE, "fault": [{"kind": "upset", "start": 50}]}).log
    clean = simulate(BASE).log
    np.testing.assert_array_equal(upset.series["gyro"], clean.series["gyro"])
    for name in ("true_q", "star_q"):
        turn = Rotation.from_quat(upset.series[name]) * Rotation.from_quat(clean.series[name]).inv()
        np.testing.assert_allclose(
            np.degrees(turn.magnitude()), 120 * (clean.seconds >= 50), atol=1e-9
        )


def test_the_clock_steps_and_sticks():
    faults = [
        {"kind": "clock_step", "start": 1, "size": -10},
        {"kind": "clock_stuck", "start": 2, "duration": 1},
        {"kind": "clock_step", "start": 3.5, "duration": 0.5, "size": "2191 d"},
    ]
    flight = simulate({"duration": 4, "fault": faults})
    assert flight.log.seconds.tolist() == [0, 0.5, -9, -8.5, -8, -8, -7, 2191 * 86400 - 6.5, -6]
    assert flight.seconds.tolist() == [k / 2 for k in range(9)]


def test_a_later_fault_does_not_revive_a_silent_sensor():
    faults = [{"kind": kind, "sensor": "mag"} for kind in ("silent", "zero")]
    assert not simulate({**BASE, "fault": faults}).log.has_sample("mag").any()
