"""Stamps that are wrong, samples that come out of order, and a clock that restarts."""

import numpy as np
import pytest

from attiq import Flag, Mode, Status
from attiq.analysis.score import attitude_error
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from core.test_learning_bits import assert_same_bits, engines

SECOND = 10**9
DETAILS = Wanted(details=True)
DIRECTIONS = {"sun": {"direction": [1, 0, 0], "interval": 1}, "mag": {"direction": [0, 0.6, 0.8]}}


def started(flight):
    return make_engine("c", plan(flight.log.widths, load_settings(flight.settings)))


def degrees(result, log):
    error = attitude_error(result.quaternion, log.series["true_q"]).body
    return np.degrees(np.linalg.norm(error, axis=1))


def restamped(log, time):
    return Log(time, dict(log.series))


@pytest.mark.parametrize("samples", [1, 20])
def test_a_measurement_cannot_drag_the_clock_from_a_healthy_gyro(samples):
    vectors = {name: table | {"phase": 0.05} for name, table in DIRECTIONS.items()}
    flight = simulate({"duration": 100, "gyro": {"interval": 0.1}, "vector": vectors}, 0)
    rows = np.flatnonzero(flight.log.has_sample("sun") & (flight.seconds > 50))[:samples]
    time = flight.log.time.copy()
    time[rows] += round(8.6 * SECOND)
    log = restamped(flight.log, time)
    result = started(flight).process(log, DETAILS)
    assert set(result.sensors["sun"].status[rows]) == {Status.BAD_TIME}
    assert np.bitwise_or.reduce(result.flags) == Flag.CLOCK
    assert set(result.mode[flight.seconds > 20]) <= {Mode.TRACKING, Mode.COASTING}
    assert_same_bits(log[:700], *engines(log, flight.settings))


def test_a_sensor_that_has_lost_its_pace_still_finds_that_the_gyro_has_stopped():
    faults = [
        {"kind": "silent", "sensor": "gyro", "start": 50},
        {"kind": "silent", "sensor": "star", "start": 50, "duration": 10},
    ]
    tables = {"duration": 70, "gyro": {"interval": 0.1}, "tracker": {"star": {}}, "fault": faults}
    flight = simulate(tables, 0)
    log = flight.log[flight.log.has_sample("gyro") | flight.log.has_sample("star_q")]
    result = started(flight).process(log, DETAILS)
    assert result.sensors["star"].refused[-1] == 1
    assert degrees(result, log)[-1] < 0.05


def test_a_gyro_whose_queue_is_drained_after_the_trackers_sample():
    tracker = {"star": {"interval": 0.1, "phase": 0.0999}}
    gyro = {"interval": 0.01, "angle_random_walk": 1e-4}
    flight = simulate({"duration": 60, "gyro": gyro, "tracker": tracker}, 0)
    batch = (flight.log.time - flight.log.time[0] - 1) // (SECOND // 10)
    log = flight.log[np.lexsort((~flight.log.has_sample("star_q"), batch))]
    drained, in_order = (started(flight).process(each) for each in (log, flight.log))
    assert not drained.flags[20:].any()
    rms = [
        np.sqrt(np.mean(degrees(result, each)[each.has_sample("gyro")][1000:] ** 2))
        for result, each in ((drained, log), (in_order, flight.log))
    ]
    assert rms[0] < 1.25 * rms[1]


@pytest.mark.parametrize("engine", ["c", "reference"])
def test_after_a_reboot_the_attitude_is_void_and_the_bias_kept(engine):
    blind = {"kind": "silent", "sensor": "star", "start": 100, "duration": 35}
    tables = {"duration": 160, "gyro": {"interval": 0.5}, "tracker": {"star": {}}, "fault": [blind]}
    flight = simulate(tables, 0)
    first = started(flight)
    before = first.process(flight.log[flight.seconds < 100], DETAILS)
    later = flight.log[flight.seconds >= 130]
    later = restamped(later, later.time - later.time[0])
    second = make_engine(engine, first.setup)
    second.restore(first.save())
    after = second.process(later, DETAILS)
    assert set(after.mode[:10]) == {Mode.LOST}
    assert after.sigma[0].min() > 1
    assert np.array_equal(after.bias[0], before.bias[-1])
    assert after.bias_sigma[0] == pytest.approx(before.bias_sigma[-1], rel=0.01)
    assert after.mode[-1] == Mode.TRACKING
    assert degrees(after, later)[-1] < 0.05
