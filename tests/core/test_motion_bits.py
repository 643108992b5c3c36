"""C and the model, bit for bit, without a gyro and while it fails.

The model is slow. So the C flies alone, and the model joins it from a checkpoint around each event.
"""

from functools import cache

import numpy as np
import pytest

from attiq.core.codes import Cause, Flag
from attiq.engines import Wanted, make_engine
from attiq.engines.compare import first_mismatch, result_mismatch
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate

pytestmark = pytest.mark.parametrize("precision", ["f32", "f64"])
EVERYTHING = Wanted(details=True, covariance=True)

INERTIA = [[0.09, 0.002, 0], [0.002, 0.125, -0.001], [0, -0.001, 0.055]]
BODY = {"body": {"inertia": INERTIA, "inertia_sigma": 0.02, "dipole_sigma": 0.01}}
WHEELS = BODY | {"wheels": {"noise": 2e-6}, "motion": {"kind": "nadir"}}
GYRO = {"gyro": {"interval": 1}}
LEARNT_GYRO = {"gyro": {"interval": 1, "matrix_sigma": 0.002}}
NO_GYRO = {"gyro": {"enabled": False, "interval": 1}}
STAR = {"tracker": {"star": {"sigma": 1e-4, "interval": 1}}}
MAG = {"source": "field", "interval": 1, "noise": 0.15}


def fault(kind, sensor, start, duration=None, **more):
    given = {"kind": kind, "sensor": sensor, "start": start, "duration": duration} | more
    return {key: value for key, value in given.items() if value is not None}


def slew(start, rate, duration=10, ramp=3):
    return {"start": start, "duration": duration, "rate": f"{rate} deg/s", "ramp": ramp}


def scenario(duration, tables, *faults):
    return {"duration": duration, **tables, "fault": list(faults)}


SCENARIOS = {
    "lone tracker": scenario(
        260,
        NO_GYRO | STAR | {"motion": {"kind": "inertial"}, "slew": [slew(30, 1), slew(60, 3)]},
        fault("wild", "star", 90, 2),
        fault("nan", "star", 100, 2),
        fault("frozen", "star", 110, 8),
        fault("silent", "star", 130, 30),
        fault("jump", "star", 180, 15),
        fault("upset", None, 210),
        fault("clock_step", None, 245),
    ),
    "two directions": scenario(
        120,
        NO_GYRO | {"vector": {"mag": MAG | {"delay": 0.3}, "b": {"source": "fixed"}}},
        fault("frozen", "b", 60, 20),
        fault("jump", "mag", 90),
    ),
    "failing gyro": scenario(
        640,
        LEARNT_GYRO | STAR,
        fault("silent", "gyro", 30, 12),
        fault("frozen", "gyro", 90, 10),
        fault("stuck", "gyro", 150, 10, value=[0.3, 0, 0]),
        fault("wild", "gyro", 200, 6),
        fault("nan", "gyro", 250, 8),
        fault("swing", "gyro", 280, 60, size="1 deg/s", period=20),
    ),
    "failing wheels": scenario(
        330,
        NO_GYRO | STAR | WHEELS | {"torquers": {}},
        fault("silent", "wheels", 30, 10),
        fault("frozen", "wheels", 80, 8),
        fault("wild", "wheels", 110, 3),
        fault("jump", "wheels", 140, 15, size=2e-4),
        fault("nan", "wheels", 170, 1),
        fault("infinite", "wheels", 175, 1),
        fault("zero", "pos", 180, 1),
        fault("creep", "wheels", 200, 40, size=1e-3, period=40),
        fault("upset", None, 270),
        fault("clock_step", None, 315),
    ),
    "field alone": scenario(
        5000,
        NO_GYRO
        | BODY
        | {"vector": {"mag": MAG | {"matrix_sigma": 0.01, "offset_sigma": 1}}, "torquers": {}},
        fault("silent", "mag", 4000, 600),
    ),
    "long steps": scenario(
        900,
        BODY
        | {"gyro": {"enabled": False, "interval": 12}, "motion": {"rate": "1 deg/s"}}
        | {"tracker": {"star": {"sigma": 1e-4, "interval": 12}}},
        fault("clock_step", None, 400, size=2000),
    ),
    "body and failing gyro": scenario(
        800,
        LEARNT_GYRO | STAR | WHEELS | {"torquers": {}},
        fault("silent", "gyro", 40, 12),
        fault("frozen", "gyro", 120, 10),
        fault("stuck", "gyro", 200, 6, value=[0.3, 0, 0]),
        fault("wild", "gyro", 270, 3),
        fault("jump", "gyro", 380, 20, size="0.2 deg/s"),
    ),
    "body and wrong wheels": scenario(
        240,
        GYRO | STAR | WHEELS,
        fault("creep", "wheels", 60, 30, size=3e-3, period=30),
        fault("silent", "wheels", 130, 30),
        fault("silent", "gyro", 140, 40),
        fault("upset", None, 210),
    ),
    "a slight dispute": scenario(
        160,
        GYRO | STAR | WHEELS,
        fault("jump", "wheels", 60, 3, size=2e-5),
        fault("silent", "star", 100),
        fault("creep", "wheels", 105, size=1e-4, period=10),
        fault("silent", "gyro", 113),
    ),
    "a wrong inertia": scenario(
        200,
        NO_GYRO | STAR | WHEELS | {"motion": {"kind": "slews", "period": 100, "slew_time": 40}},
        fault("scale", "wheels", 0, size=0.3),
    ),
    "blind": scenario(
        40,
        NO_GYRO | STAR | {"settings": {"gyro": {"max_acceleration": 0.5}}},
        fault("silent", "star", 1, 30),
    ),
    "late gyro": scenario(
        60,
        {"gyro": {"interval": 0.5}, "tracker": {"star": {"interval": 5, "phase": 0.2}}},
        fault("silent", "gyro", 0, 7),
        fault("silent", "gyro", 31, 10),
        fault("frozen", "gyro", 52, 1),
        fault("jump", "star", 55),
    ),
    "fast rows": scenario(
        12,
        STAR
        | WHEELS
        | {"gyro": {"enabled": False, "interval": 0.05}, "wheels": {"interval": 0.05}},
        fault("silent", "wheels", 5.05, 1),
    ),
    "no witness": scenario(
        140,
        GYRO | STAR | WHEELS,
        fault("silent", "star", 80),
        fault("jump", "gyro", 100, size="0.2 deg/s"),
    ),
}
CAUSES = {
    "failing gyro": {Cause.SILENT, Cause.FROZEN, Cause.WILD, Cause.OUTVOTED},
    "body and failing gyro": {Cause.SILENT, Cause.FROZEN, Cause.OUTVOTED},
    "no witness": {Cause.OUTVOTED},
}


@cache
def flight_of(name):
    return simulate(SCENARIOS[name], seed=1)


def engines(log, tables, precision, filter="qkf"):
    setup = plan(log.widths, load_settings(tables), filter=filter, precision=precision)
    return make_engine("c", setup), make_engine("reference", setup)


def assert_same_bits(log, c, model):
    """Each row's outputs, and the state at the end. A slower pass names what differs first."""
    start = c.save()
    results = c.process(log, EVERYTHING), model.process(log, EVERYTHING)
    if result_mismatch(*results) or c.save() != model.save():
        c.restore(start)
        model.restore(start)
        pytest.fail(str(first_mismatch(log, c, model) or result_mismatch(*results)))
    return results[0]


def join(c, model):
    checkpoint = c.save()
    model.restore(checkpoint)
    c.restore(model.save())
    assert c.save() == checkpoint


def events(result):
    """The first row with each combination of mode, flags, causes and the gyro's cause before."""
    causes = [health.cause for health in result.health.values()]
    causes.append(np.roll(result.health["gyro"].cause, 1))
    return np.unique([result.mode, result.flags, *causes], axis=1, return_index=True)[1]


def spans_around(rows, length):
    wanted = np.zeros(length, bool)
    for row in rows:
        wanted[max(row - 1, 0) : row + 2] = True
    return np.flatnonzero(np.diff(wanted, prepend=False, append=False)).reshape(-1, 2)


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_event_of_a_flight(name, precision):
    flight = flight_of(name)
    log, (c, model) = flight.log, engines(flight.log, flight.settings, precision)
    whole = make_engine("c", c.setup).process(log, EVERYTHING)
    assert np.bitwise_or.reduce(whole.flags) & (Flag.NO_MODEL | Flag.DYNAMICS)
    assert CAUSES.get(name, set()) <= set(whole.health["gyro"].cause)
    onsets = np.searchsorted(flight.seconds, [each["start"] for each in SCENARIOS[name]["fault"]])
    aftermaths, done = np.add.outer(onsets, [1, 4, 7]).ravel(), 0
    for start, stop in spans_around([*events(whole), *aftermaths, len(log) - 1], len(log)):
        c.process(log[done:start])
        join(c, model)
        assert_same_bits(log[start:stop], c, model)
        done = stop


def joined_at(name, row, precision):
    flight = flight_of(name)
    c, model = engines(flight.log, flight.settings, precision)
    c.process(flight.log[:row])
    join(c, model)
    return flight.log, c, model


def without_body(settings):
    return load_settings({key: table for key, table in settings.tables.items() if key != "body"})


@pytest.mark.parametrize(
    "change",
    [
        {"body": {"torque_noise": 1e-6}, "gyro": {"offset": [1e-3, 0, 0]}},
        {"body": {"inertia": np.diag([0.2, 0.2, 0.1]), "inertia_sigma": 0}},
        {"body": {"dipole": [1, 0, 0]}},
        {"gyro": {"matrix_sigma": 0}},
        None,
    ],
)
def test_other_settings_while_the_gyro_is_out(change, precision):
    log, c, model = joined_at("body and failing gyro", 46, precision)
    assert assert_same_bits(log[46:47], c, model).flags & Flag.DYNAMICS
    told = c.setup.settings
    setup = plan(
        log.widths, told.merged(change) if change else without_body(told), precision=precision
    )
    for engine in (c, model):
        engine.configure(setup)
    assert c.save() == model.save()
    assert_same_bits(log[47:54], c, model)


def test_another_body_where_there_never_was_a_gyro(precision):
    log, c, model = joined_at("failing wheels", 20, precision)
    told = c.setup.settings.merged({"body": {"dipole_sigma": 0}})
    for engine in (c, model):
        engine.configure(plan(log.widths, told, precision=precision))
    assert assert_same_bits(log[20:24], c, model).flags[-1] & Flag.DYNAMICS


def test_a_checkpoint_under_settings_with_no_body_and_back(precision):
    log, c, _ = joined_at("body and failing gyro", 46, precision)
    told = c.setup.settings
    for row, settings in ((46, without_body(told)), (48, told)):
        checkpoint = c.save()
        c, model = engines(log, settings, precision)
        for engine in (c, model):
            engine.restore(checkpoint)
        assert_same_bits(log[row : row + 2], c, model)


def test_a_damaged_state_restarts_the_body(precision):
    log, c, model = joined_at("body and failing gyro", 46, precision)
    model.runner.estimator.filter.factor.d[0] = c.setup.real(1e13)
    c.restore(model.save())
    assert np.any(assert_same_bits(log[46:50], c, model).flags & Flag.RESTARTED)


def test_a_reboot_with_no_gyro(precision):
    log, c, model = joined_at("failing wheels", 25, precision)
    assert assert_same_bits(log[:4], c, model).flags[0] & Flag.CLOCK


def test_inputs_that_are_refused(precision):
    log, c, model = joined_at("failing wheels", 20, precision)
    rows = log[20:25]
    series = {name: values.copy() for name, values in rows.series.items()}
    series["dipole"][:2], series["wheels"][2] = [[np.inf], [1e5]], 1e3
    series["pos"][1] = 0
    time = rows.time[[0, 1, 2, 3, 3]]
    flags = assert_same_bits(Log(time, series), c, model).flags
    assert (flags[:2] & Flag.SAMPLE_REFUSED).all()
    assert (flags[[2, 4]] & Flag.WHEELS).all()


@pytest.mark.parametrize("filter", ["hqf", "mekf"])
def test_a_filter_that_cannot_leave_its_gyro(filter, precision):
    tables = GYRO | STAR
    flight = simulate(
        scenario(50, tables, fault("silent", "gyro", 5, 8), fault("stuck", "gyro", 40))
    )
    result = assert_same_bits(flight.log, *engines(flight.log, flight.settings, precision, filter))
    assert not (result.flags & Flag.NO_MODEL).any()
