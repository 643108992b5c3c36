"""C and the model, bit for bit, while the sensors' errors are learnt."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import attiq
from attiq.core.codes import Flag, Mode
from attiq.engines import make_engine
from attiq.engines.compare import first_mismatch
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate

BOTH_PRECISIONS = pytest.mark.parametrize("precision", ["f32", "f64"])
MAG = {"interval": 2, "noise": 0.15, "offset_sigma": 10, "matrix_sigma": 0.02}
SUN = {"interval": 2, "sigma": 0.004, "phase": 0.3}
SUNLIT = {"inclination": "97 deg", "node": "70 deg"}
GYRO = {"interval": 2, "matrix_sigma": 0.005}


def engines(log, tables, precision="f32"):
    setup = plan(log.widths, load_settings(tables), precision=precision)
    return make_engine("c", setup), make_engine("reference", setup)


def assert_same_bits(log, c, model):
    mismatch = first_mismatch(log, c, model)
    assert mismatch is None, str(mismatch)


def eventful_flight():
    """An offset that is fitted, handed over and then steps; two upsets; and a gap in the gyro."""
    scenario = {
        "duration": 420,
        "orbit": SUNLIT,
        "motion": {"rate": "4 deg/s"},
        "gyro": GYRO,
        "vector": {"mag": MAG | {"delay": 0.2}, "sun": SUN | {"mounting_sigma": 0.003}},
        "tracker": {"b": {"interval": 6, "mounting_sigma": 0.002}},
        "fault": [
            {"kind": "silent", "sensor": "b", "duration": 300},
            {"kind": "wild", "sensor": "mag", "start": 4, "duration": 20, "fraction": 0.3},
            {"kind": "jump", "sensor": "mag", "start": 150},
            {"kind": "upset", "start": 220},
            {"kind": "upset", "start": 330},
            {"kind": "silent", "sensor": "gyro", "start": 380, "duration": 20},
        ],
        "settings": {"vector": {"mag": {"offset_walk": 1e-3}}},
    }
    return simulate(scenario, seed=2)


@BOTH_PRECISIONS
def test_an_eventful_flight(precision):
    flight = eventful_flight()
    result = attiq.estimate_log(flight.log, settings=flight.settings, details=True)
    assert set(result.learnt) == {"gyro", "mag", "sun", "b"}
    assert {Mode.TRACKING, Mode.LOST} <= set(result.mode)
    assert np.bitwise_or.reduce(result.flags) & Flag.SENSOR_FAILING
    assert_same_bits(flight.log, *engines(flight.log, flight.settings, precision))


@pytest.mark.parametrize("scale", [1e3, 1e-2, 3, None])
def test_a_field_in_another_unit(scale):
    scenario = {"duration": 100, "orbit": SUNLIT, "motion": {"rate": "6 deg/s"}, "gyro": GYRO}
    log = simulate(scenario | {"vector": {"mag": MAG, "sun": SUN}}).log
    field = log.series["mag"]
    log = log.with_series(mag=field * (scale or 1 / np.linalg.norm(field, axis=1)[:, None]))
    assert_same_bits(log, *engines(log, None))


def test_a_wrong_lock_on_one_fast_direction_is_forgotten():
    angle = np.arange(260)[:, None] * 0.05
    field = 30 * np.hstack([np.cos(angle), np.sin(angle), 0.5 * np.sin(1.3 * angle)])
    body = field + np.random.default_rng(0).normal(0, 0.15, field.shape)
    body[90:] = body[90:, [1, 2, 0]]
    log = Log(np.arange(260) * 10**9, {"gyro": 0 * body, "mag": body, "mag_ref": field})
    tables = {"vector": {"mag": {"noise": 0.15, "offset_sigma": 1}}}
    assert (attiq.estimate_log(log, settings=tables).flags & Flag.RESTARTED).any()
    assert_same_bits(log, *engines(log, tables))


@pytest.mark.parametrize(("sun", "restarts"), [([1, 0, 0], False), ([0, 1, 0], True)])
def test_a_sun_that_rises_far_from_the_estimate_refutes_the_blocks(sun, restarts):
    angle = np.arange(90)[:, None] * 0.05
    field = 30 * np.hstack([np.cos(angle), np.sin(angle), 0.5 * np.sin(1.3 * angle)])
    body = field + np.random.default_rng(0).normal(0, 0.15, field.shape)
    series = {"gyro": 0 * body, "mag": body, "mag_ref": field, "sun": np.full((90, 3), np.nan)}
    series["sun"][80:], series["sun_ref"] = sun, 0 * body + [1, 0, 0]
    log = Log(np.arange(90) * 10**9, series)
    tables = {"vector": {"mag": {"noise": 0.15, "offset_sigma": 1}}}
    assert bool(attiq.estimate_log(log, settings=tables).flags[80] & Flag.RESTARTED) == restarts
    assert_same_bits(log, *engines(log, tables))


def test_blocks_that_come_and_go_with_the_settings_and_a_checkpoint():
    flight = eventful_flight()
    told = load_settings(flight.settings)
    c, model = engines(flight.log, told)
    changes = [
        {"gyro": {"matrix_sigma": 0, "offset": [0.01, 0, 0]}, "estimator": {"field_sigma": 0}},
        {"vector": {"mag": {"offset": [90, 0, 0]}, "sun": {"mounting_sigma": 0}}},
        {"tracker": {"b": {"mounting": [0, 0, 0.6, 0.8]}}, "vector": {"mag": {"matrix_sigma": 0}}},
    ]
    assert_same_bits(flight.log[:90], c, model)
    checkpoint = c.save()
    for start, change in zip(range(90, 150, 20), changes, strict=True):
        for engine in (c, model):
            engine.configure(plan(flight.log.widths, told.merged(change)))
        assert_same_bits(flight.log[start : start + 20], c, model)
    for engine in (c, model):
        engine.restore(checkpoint)
    assert_same_bits(flight.log[90:110], c, model)


EDGES = st.sampled_from([0.0, 1e-45, 1e-20, 1.0, -30.0, 1e12, 3e38, np.inf, np.nan])
fields = st.tuples(*[st.one_of(st.floats(-50, 50), EDGES)] * 3)
sigmas = st.sampled_from([0, 1e-9, 0.02, 1])
KEYS = ("noise", "offset_sigma", "offset_walk", "matrix_sigma", "mounting_sigma")


@settings(max_examples=25)
@given(
    st.lists(st.tuples(fields, st.tuples(*[st.floats(10, 40)] * 3)), min_size=8, max_size=16),
    st.fixed_dictionaries(dict.fromkeys(KEYS, sigmas)),
    st.booleans(),
)
def test_sequences_full_of_edge_cases(rows, table, starts_known):
    body, field = np.transpose(rows, (1, 0, 2))
    log = Log(np.arange(len(rows)) * 10**9, {"gyro": field / 100, "mag": body, "mag_ref": field})
    initial = {"quaternion": [0, 0, 0, 1], "sigma": 0.01} if starts_known else {}
    c, model = engines(log, {"vector": {"mag": table}, "initial": initial})
    assert_same_bits(log, c, model)
    c.restore(c.save())
