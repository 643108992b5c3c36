"""Faults that have been reported against other attitude filters."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import attiq
from attiq import Flag, Mode, Status
from bench._trials import WITH_SUN, fly

BOTH_FILTERS = pytest.mark.parametrize("filter", ["qkf", "hqf"])
SEEDS = pytest.mark.parametrize("seed", range(4))

DIRECTIONS = {
    "sun": {"direction": [1, 0, 0], "interval": 1, "sigma": "0.5 deg"},
    "mag": {"direction": [10, 30, 20], "interval": 1},
}


def scenario(*faults, filter="qkf", **tables):
    """Two directions on a tumbling body. The HQF estimates no bias, and so is given none."""
    gyro = {"interval": 0.1, **({"bias": 0} if filter == "hqf" else {}), **tables.pop("gyro", {})}
    base = {"duration": 900, "motion": {"rate": "3 deg/s"}, "gyro": gyro, "vector": DIRECTIONS}
    return {**base, "fault": list(faults), **tables}


def raised(flown, flag, start=0, end=np.inf):
    return np.count_nonzero(flown.result.flags[flown.between(start, end)] & flag)


def modes(flown, start, end=np.inf):
    return set(map(Mode, flown.result.mode[flown.between(start, end)]))


def assert_recovered(flown, by):
    assert modes(flown, by) == {Mode.TRACKING}
    assert flown.degrees[flown.between(by)].max() < 1


def assert_sigma_covers_error(flown):
    trusted = np.isin(flown.result.mode, (Mode.TRACKING, Mode.COASTING))
    assert np.all(np.abs(flown.error[trusted]) < 5 * flown.result.sigma[trusted])


@BOTH_FILTERS
@pytest.mark.parametrize("kind", ["nan", "infinite", "huge", "zero"])
@pytest.mark.parametrize("sensor", ["mag", "star"])
def test_a_malformed_measurement_is_refused_and_counted(filter, kind, sensor):
    def flown_with(kind):
        fault = {"kind": kind, "sensor": sensor, "start": 50, "duration": 10}
        tables = scenario(fault, filter=filter, duration=100, tracker={"star": {}})
        return fly(tables, 0, filter=filter, details=True)

    spoiled, silent = flown_with(kind), flown_with("silent")
    reports = spoiled.result.sensors[sensor]
    assert reports.refused[-1] == raised(spoiled, Flag.SAMPLE_REFUSED) == 10
    assert set(reports.status[spoiled.between(50, 60)]) == {Status.BAD_VALUE}
    assert np.array_equal(spoiled.result.quaternion, silent.result.quaternion)


@BOTH_FILTERS
@pytest.mark.parametrize("kind", ["nan", "infinite", "huge"])
def test_a_malformed_gyro_sample_is_refused(filter, kind):
    fault = {"kind": kind, "sensor": "gyro", "start": 100.15, "duration": 0.2}
    flown = fly(scenario(fault, filter=filter, duration=200), 0, filter=filter)
    assert raised(flown, Flag.GYRO_REFUSED) == 2
    assert_recovered(flown, by=100.5)


def test_samples_that_are_marked_invalid_or_switched_off_are_not_used():
    invalid = {"kind": "invalid", "sensor": "mag", "start": 50, "duration": 10}
    off = {"vector": {"sun": {"enabled": False}}}
    sensors = fly(scenario(invalid, duration=100, settings=off), 0, details=True).result.sensors
    assert (sensors["mag"].refused[-1], sensors["mag"].status[550]) == (10, Status.INVALID)
    assert (sensors["sun"].accepted[-1], sensors["sun"].status[-1]) == (0, Status.DISABLED)


@BOTH_FILTERS
@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize("truth", [(0, 0, 0, 1), (1, 0, 0, 0), (0, 0, 1, 0), (0.5, 0.5, 0.5, 0.5)])
def test_perfect_input_at_rest_is_finite_and_right(filter, precision, truth):
    rows, attitude = 3000, Rotation.from_quat(truth)
    vectors = {
        name: (np.tile(attitude.inv().apply(axis).round(), (rows, 1)), axis)
        for name, axis in (("a", [1, 0, 0]), ("b", [0, 0, 1]))
    }
    result = attiq.estimate(
        np.arange(rows) / 10,
        np.zeros((rows, 3)),
        vectors=vectors,
        filter=filter,
        precision=precision,
    )
    assert (Rotation.from_quat(result.quaternion[-1]).inv() * attitude).magnitude() < 1e-5
    assert np.all(result.mode[10:] == Mode.TRACKING)
    assert not result.flags.any()


@SEEDS
@pytest.mark.parametrize("rate", ["0 deg/s", "3 deg/s"])
@pytest.mark.parametrize(("sigma", "interval"), [("1 deg", 0.1), ("1 deg", 2), (1e-4, 1)])
def test_parallel_directions_leave_the_turn_about_them_unknown(seed, rate, sigma, interval):
    axis = np.array([1, 2, 3]) / np.sqrt(14)
    same = {"direction": axis.tolist(), "sigma": sigma, "interval": interval}
    tables = scenario(duration=600, motion={"rate": rate}, vector={"a": same, "b": same})
    flown = fly(tables, seed, covariance=True)
    assert modes(flown, 0) == {Mode.ACQUIRING}
    assert np.sqrt(axis @ flown.result.covariance[-1, :3, :3] @ axis) > 0.5
    truth, estimate = flown.flight.log.series["true_q"][-1], flown.result.quaternion[-1]
    seen = Rotation.from_quat(estimate).apply(Rotation.from_quat(truth).inv().apply(axis))
    assert np.degrees(np.linalg.norm(seen - axis)) < 0.5


def test_the_hqf_does_not_track_on_parallel_directions():
    tables = scenario(filter="hqf", duration=600, vector={"a": DIRECTIONS["sun"]})
    assert modes(fly(tables, 0, filter="hqf"), 0) == {Mode.ACQUIRING}


@BOTH_FILTERS
@pytest.mark.parametrize(
    "fault",
    [
        {"kind": "clock_step", "size": -0.35},
        {"kind": "clock_step", "size": -100},
        {"kind": "clock_step", "size": 6 * 365 * 86400},
        {"kind": "clock_step", "size": 6 * 365 * 86400, "duration": 0.1},
        {"kind": "clock_stuck", "duration": 0.25},
        {"kind": "clock_stuck", "duration": 5},
    ],
    ids=["back a little", "back", "six years", "one wild stamp", "repeats", "stuck"],
)
def test_a_clock_fault_is_flagged_and_not_integrated(filter, fault):
    flown = fly(scenario({**fault, "start": 300}, filter=filter), 1, filter=filter)
    assert raised(flown, Flag.CLOCK, 300, 306) > 0
    assert flown.degrees[flown.between(300, 306)].max() < 3 * fault.get("duration", 0) + 2
    assert_recovered(flown, by=400)


@BOTH_FILTERS
@pytest.mark.parametrize("others_too", [False, True])
def test_a_silent_gyro_shows_in_sigma(filter, others_too):
    silent = {"gyro": 30} | dict.fromkeys(DIRECTIONS if others_too else (), 35)
    faults = [
        {"kind": "silent", "sensor": n, "start": 300, "duration": d} for n, d in silent.items()
    ]
    sway = {"kind": "sway", "rate": "5 deg/s", "period": 70}
    flown = fly(scenario(*faults, filter=filter, motion=sway), 2, filter=filter)
    assert raised(flown, Flag.GYRO_GAP, 300, 331) > 0
    assert_recovered(flown, by=400)
    if filter == "qkf":
        worst = flown.result.sigma[flown.between(300, 331)].max()
        farthest = 0.01 * 30**2 / 2  # rad, at the default max_acceleration
        assert worst > (farthest / 5 if others_too else np.radians(0.5))
        measured = flown.flight.log.has_sample("sun") | flown.flight.log.has_sample("gyro")
        assert np.all(np.abs(flown.error[measured]) < 5 * flown.result.sigma[measured])


@SEEDS
@pytest.mark.parametrize("axis", [[1, 0, 0], [0.7, 0.7, 0.14]])
def test_a_clipped_gyro_is_flagged_and_the_bias_is_unharmed(seed, axis):
    spin = {"start": 300, "duration": 10, "rate": (np.radians(400) * np.array(axis)).tolist()}
    flown = fly(scenario(slew=[spin], gyro={"range": "250 deg/s"}), seed)
    assert raised(flown, Flag.GYRO_CLIPPED, 300, 311) >= 99
    assert Mode.LOST in modes(flown, 300, 311)
    assert_sigma_covers_error(flown)
    assert_recovered(flown, by=330)
    assert np.abs(flown.result.bias - flown.flight.bias)[flown.between(299)].max() < 1e-4


@SEEDS
@BOTH_FILTERS
def test_it_recovers_when_a_spin_with_a_scale_error_ends(seed, filter):
    spin = {"start": 200, "duration": 60, "rate": "180 deg/s"}
    scale = {"kind": "scale", "sensor": "gyro", "size": 0.03}
    tables = scenario(scale, filter=filter, slew=[spin], motion={"kind": "inertial"})
    flown = fly(tables, seed, filter=filter)
    assert raised(flown, Flag.RESTARTED, 200, 215) > 0
    assert_recovered(flown, by=400)


@BOTH_FILTERS
def test_a_tracker_may_flip_its_sign(filter):
    tables = scenario(filter=filter, duration=130, vector={}, tracker={"star": {}})
    flipped = fly({**tables, "fault": [{"kind": "flip", "sensor": "star"}]}, 3, filter=filter)
    assert np.array_equal(
        flipped.result.quaternion, fly(tables, 3, filter=filter).result.quaternion
    )
    assert flipped.result.quaternion[:, 3].min() < 0 < flipped.result.quaternion[:, 3].max()


@SEEDS
@BOTH_FILTERS
@pytest.mark.parametrize(
    "faults",
    [
        [{"kind": "wild", "sensor": name, "fraction": 0.1} for name in DIRECTIONS],
        [{"kind": "misaligned", "sensor": "sun", "size": "30 deg", "start": 400, "duration": 300}],
    ],
    ids=["wild", "misaligned"],
)
def test_wrong_directions_are_rejected(seed, filter, faults):
    still = {"filter": filter, "motion": {"kind": "inertial"}}
    clean = fly(scenario(**still), seed, filter=filter)
    spoiled = fly(scenario(*faults, **still), seed, filter=filter)
    assert raised(spoiled, Flag.OUTLIER) > 100
    assert modes(spoiled, 200) == {Mode.TRACKING}
    assert spoiled.rms(200) < 2 * clean.rms(200)


@pytest.mark.parametrize("seed", range(12))
def test_a_misaligned_sun_sensor_stays_rejected_while_its_error_comes_and_goes(seed):
    faults = [
        {"kind": "misaligned", "sensor": "sun", "size": "30 deg", "start": start, "duration": 300}
        for start in (3000, 6000, 8000)
    ]
    clean, spoiled = fly(WITH_SUN, seed), fly({**WITH_SUN, "fault": faults}, seed)
    assert spoiled.rms(2900) < 2 * clean.rms(2900)


@BOTH_FILTERS
def test_a_frozen_magnetometer_is_dropped_while_turning(filter):
    frozen = {"kind": "frozen", "sensor": "mag", "start": 300, "duration": 200}
    flown = fly(scenario(frozen, filter=filter), 4, filter=filter, details=True)
    assert set(flown.result.sensors["mag"].status[flown.between(315, 500)]) == {Status.FROZEN}
    assert raised(flown, Flag.FROZEN, 315, 500) == 185
    assert raised(flown, Flag.FROZEN, 500) == 0
    assert_recovered(flown, by=200)


@pytest.mark.parametrize("start", [0, 300])
def test_a_steady_reading_at_rest_is_not_frozen(start):
    frozen = {"kind": "frozen", "sensor": "mag", "start": start}
    flown = fly(scenario(frozen, motion={"kind": "inertial"}), 4)
    assert raised(flown, Flag.FROZEN) == 0


@SEEDS
@BOTH_FILTERS
@pytest.mark.parametrize("sensors", [{}, {"vector": {}, "tracker": {"star": {}}}])
def test_an_attitude_that_is_suddenly_wrong_is_lost_and_found(seed, filter, sensors):
    upset = {"kind": "upset", "size": "120 deg", "start": 300}
    flown = fly(scenario(upset, filter=filter, **sensors), seed, filter=filter)
    assert modes(flown, 200, 300) == {Mode.TRACKING}
    assert Mode.LOST in modes(flown, 300, 310)
    assert_recovered(flown, by=360)


def test_a_sharp_sensor_is_not_locked_out_by_a_blunt_one():
    nudge = {"kind": "upset", "size": "0.5 deg", "start": 300}
    flown = fly(scenario(nudge, tracker={"star": {}}), 5)
    assert flown.degrees[flown.between(330)].max() < 0.05
