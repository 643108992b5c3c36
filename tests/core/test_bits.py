"""C and the reference model, bit for bit: the whole state and every output, after every step."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import attiq
from attiq.core.codes import Cause, FilterKind, Flag, GainRule, Mode, Rank, Role, Status, Use
from attiq.core.types import NUMERICS_VERSION
from attiq.engines import make_engine, native
from attiq.engines.compare import first_mismatch
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from support.needs import recording

BOTH_FILTERS = pytest.mark.parametrize("filter", ["qkf", "hqf"])
BOTH_PRECISIONS = pytest.mark.parametrize("precision", ["f32", "f64"])


def assert_same_bits(log, tables=None, **choices):
    mismatch = attiq.compare_engines(log, settings=tables, **choices)
    assert mismatch is None, str(mismatch)


def faulty_flight():
    def at(start, kind, sensor=None, duration=None, **more):
        fault = {"kind": kind, "sensor": sensor, "start": start, "duration": duration, **more}
        return {key: value for key, value in fault.items() if value is not None}

    return simulate(
        {
            "duration": 130,
            "references": "vectors",
            "motion": {"rate": "10 deg/s"},
            "slew": [{"start": 60, "duration": 2, "rate": "400 deg/s"}],
            "gyro": {"interval": 0.2, "range": "200 deg/s", "mounting": [1, 2, 3, 4]},
            "vector": {
                "mag": {"interval": 0.4, "phase": 0.05, "offset": [1, 2, 3]},
                "other": {"interval": 1, "delay": 0.3},
            },
            "tracker": {"star": {"delay": 0.2, "mounting": [0, 1, 1, 0]}},
            "fault": [
                at(0, "silent", "star", 20),
                at(0, "silent", "other", 10),
                at(12, "wild", "mag", 20, fraction=0.3),
                at(25, "nan", "gyro", 0.5),
                at(30, "invalid", "other", 3),
                at(35, "frozen", "mag", 5),
                at(45, "silent", "gyro", 8),
                at(70, "clock_step", size=-20),
                at(80, "upset"),
                at(100, "clock_step", size=1e8),
                *(at(110, "silent", name, 15) for name in ("mag", "other", "star")),
            ],
        },
        seed=1,
    )


def test_the_faulty_flight_reaches_every_mode_and_fault():
    flight = faulty_flight()
    result = attiq.estimate_log(flight.log, settings=flight.settings)
    elsewhere = Flag.EXTRAPOLATED | Flag.NO_GRAVITY
    assert set(result.mode) == set(Mode)
    elsewhere |= Flag.GYRO_FAILING | Flag.POSITION | sum(f for f in Flag if f >= Flag.VECTOR_0)
    of_body = Flag.WHEELS | Flag.DYNAMICS  # which test_motion_bits.py reaches
    assert np.bitwise_or.reduce(result.flags) | elsewhere | of_body == sum(Flag)


@BOTH_FILTERS
@BOTH_PRECISIONS
def test_a_flight_with_faults(filter, precision):
    flight = faulty_flight()
    assert_same_bits(flight.log, flight.settings, filter=filter, precision=precision)


@BOTH_PRECISIONS
def test_probation_and_restarts_on_one_slow_direction(precision):
    angle = np.arange(400)[:, None] * 0.05
    references = np.hstack([np.cos(angle), np.sin(angle), 0.5 * np.sin(1.3 * angle)])
    body = references + np.random.default_rng(0).normal(0, 0.02, references.shape)
    body[60:] = body[60:, [1, 2, 0]]
    series = {"gyro": np.zeros_like(body), "v": body, "v_ref": references}
    log = Log(np.arange(400) * 10**9, series)
    result = attiq.estimate_log(log)
    assert (result.flags & Flag.RESTARTED).any()
    assert result.mode[-1] == Mode.TRACKING
    assert_same_bits(log, precision=precision)


@BOTH_FILTERS
@BOTH_PRECISIONS
def test_real_samples_as_plain_directions(filter, precision):
    trial = attiq.read_log(recording("broad/06_undisturbed_fast_rotation_A.mat"))[12000:12300]
    up, north = np.tile([0.0, 0, 1], (300, 1)), np.tile([0.0, 16, -41], (300, 1))
    log = trial.with_series(accel_ref=up, mag_ref=north)
    assert_same_bits(log, filter=filter, precision=precision)


EDGES = (0.0, -0.0, 1.0, -1.0, 1e-45, 1e-38, 1e-20, 1e-9, 1e12, 3e38, 1e300, math.inf, math.nan)
numbers = st.one_of(st.floats(-2, 2), st.floats(-100, 100), st.sampled_from(EDGES))
axes = st.sampled_from([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)])
ordinary = st.tuples(*[st.floats(-1, 1)] * 3)
vectors = st.one_of(axes, ordinary, st.tuples(numbers, numbers, numbers))
rotations = st.one_of(
    st.sampled_from([(0, 0, 0, 1), (1, 0, 0, 0), (0, 0, 0, -1), (0.5, -0.5, 0.5, 0.5)]),
    ordinary.map(lambda v: tuple(np.array([*v, 0.3]) / math.hypot(*v, 0.3))),
)
quaternions = st.one_of(rotations, st.tuples(*[numbers] * 4))
sigmas = st.sampled_from([1e-9, 1e-5, 1e-3, 0.02, 1, 1e4])
steps = st.one_of(
    st.just(10**8), st.integers(1, 10**10), st.sampled_from([0, -1, -(10**9), 10**12, 10**17])
)


def absent_or(strategy, width):
    return st.one_of(st.just((math.nan,) * width), strategy)


rows = st.fixed_dictionaries(
    {
        "gyro": absent_or(vectors, 3),
        "a": absent_or(vectors, 3),
        "a_ref": vectors,
        "a_valid": st.sampled_from([(1,), (1,), (math.nan,), (0,)]),
        "b": absent_or(axes, 3),
        "b_ref": axes,
        "star_q": absent_or(quaternions, 4),
    }
)
delays = st.sampled_from([0, 0.2, -0.1, 0.5])
tables = st.fixed_dictionaries(
    {
        "gyro": st.fixed_dictionaries(
            {},
            optional={
                "increments": st.booleans(),
                "range": st.sampled_from([1, 1e4]),
                "angle_random_walk": st.sampled_from([0, 1e-9, 1, [1e-3, 0, 1e-5]]),
                "rate_random_walk": st.sampled_from([0, 1e-2]),
                "bias_sigma": st.sampled_from([0, 1e-6, 1]),
                "scale_sigma": st.just(0.01),
                "angle_noise": st.just(1e-4),
            },
        ),
        "vector": st.fixed_dictionaries(
            {"a": st.fixed_dictionaries({"sigma": sigmas, "delay": delays})}
        ),
        "tracker": st.fixed_dictionaries(
            {
                "star": st.fixed_dictionaries(
                    {"sigma": sigmas, "delay": delays, "mounting": rotations}
                )
            }
        ),
        "initial": st.fixed_dictionaries({}, optional={"quaternion": rotations, "sigma": sigmas}),
        "filter": st.fixed_dictionaries(
            {"adaptive": st.booleans(), "gain": st.sampled_from(["statistical", "1/k", 0.3])}
        ),
    }
)


@BOTH_FILTERS
@BOTH_PRECISIONS
@settings(max_examples=60)
@given(st.lists(st.tuples(steps, rows), min_size=8, max_size=25), tables)
def test_sequences_full_of_edge_cases(filter, precision, sequence, tables):
    time = np.cumsum([step for step, _ in sequence])
    series = {key: np.array([row[key] for _, row in sequence], float) for key in sequence[0][1]}
    log = Log(time, series)
    assert_same_bits(log, tables, filter=filter, precision=precision)
    result = attiq.estimate_log(log, settings=tables, filter=filter, precision=precision)
    assert np.linalg.norm(result.quaternion, axis=1) == pytest.approx(1, abs=1e-5)


amounts = st.one_of(sigmas, numbers)
BARE_CALLS = {
    attiq.Attitude: st.tuples(st.just("propagate"), vectors),
    attiq.Hqf: st.one_of(
        st.tuples(st.just("propagate"), vectors, amounts, amounts),
        st.tuples(
            st.just("update"), vectors, vectors, amounts, st.sampled_from(["statistical", "1/k", 1])
        ),
    ),
    attiq.Qkf: st.one_of(
        st.tuples(st.just("propagate"), vectors, amounts, sigmas, sigmas, sigmas, amounts),
        st.tuples(st.just("update"), vectors, vectors, amounts),
        st.tuples(st.just("update_attitude"), quaternions, amounts),
    ),
}


def is_accepted(bare, name, *arguments):
    before = bare.state
    try:
        getattr(bare, name)(*arguments)
    except attiq.InputError:
        assert bare.state.tobytes() == before.tobytes()
        return False
    return True


@pytest.mark.parametrize("kind", BARE_CALLS)
@BOTH_PRECISIONS
@settings(max_examples=60)
@given(st.data())
def test_the_bare_steps(kind, precision, data):
    start = data.draw(rotations)
    c, model = (kind(start, precision=precision, engine=name) for name in ("c", "reference"))
    for index, call in enumerate(data.draw(st.lists(BARE_CALLS[kind], min_size=5, max_size=20))):
        assert is_accepted(c, *call) == is_accepted(model, *call)
        assert c.state.tobytes() == model.state.tobytes(), f"call {index}: {c.state - model.state}"
        assert np.isfinite(c.state).all()
        assert np.linalg.norm(c.quaternion) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("kind", [attiq.Hqf, attiq.Qkf])
@BOTH_PRECISIONS
def test_the_bare_steps_on_real_samples(kind, precision):
    series = attiq.read_log(recording("broad/06_undisturbed_fast_rotation_A.mat")).series
    c, model = (kind(precision=precision, engine=name) for name in ("c", "reference"))
    for row in range(12000, 12150):
        for bare in c, model:
            bare.propagate(series["gyro"][row], 0.0035, 5e-4)
            bare.update(series["accel"][row], [0, 0, 1], 0.1)
            bare.update(series["mag"][row], [0, 16, -41], 0.05)
        assert c.state.tobytes() == model.state.tobytes(), f"row {row}"


def test_the_bare_hqf_counts_every_update_whatever_its_gain():
    hqf = attiq.Hqf(sigma=0.01)
    for _ in range(9):
        hqf.update([0, 0, 1], [0, 0, 1], 0.01)
    hqf.update([0, 0, 1], [0, 1, 0], 0.01, gain="1/k")
    assert 2 * math.acos(hqf.quaternion[3]) == pytest.approx(math.radians(90) / 10, rel=1e-4)


def test_the_bare_hqf_refuses_a_huge_sigma_or_duration_however_small_the_turn():
    hqf = attiq.Hqf(sigma=0.01)
    assert not is_accepted(hqf, "update", [0, 0, 1], [0, 0, 1], 2e4)
    assert not is_accepted(hqf, "propagate", [0, 0, 0], 2e4, 0)


def test_a_mismatch_names_the_first_sample_and_field():
    flight = faulty_flight()
    setup = plan(flight.log.widths, load_settings(flight.settings))
    c, model = make_engine("c", setup), make_engine("reference", setup)
    tracker = model.runner.estimator.settings.tracker
    sigma = tracker[0].sigma._replace(z=np.float32(2e-4))
    tracker[0] = replace(tracker[0], sigma=sigma)
    mismatch = first_mismatch(flight.log, c, model)
    assert mismatch.sample == flight.log.has_sample("star_q").argmax()
    assert f"sample {mismatch.sample} differs in covariance[0]: " in str(mismatch)


@pytest.mark.parametrize(
    ("codes", "prefix"),
    [
        (Status, ""),
        (Mode, ""),
        (Flag, "FLAG_"),
        (Role, "ROLE_"),
        (Use, ""),
        (Cause, "CAUSE_"),
        (Rank, "RANK_"),
        (GainRule, "GAIN_"),
        (FilterKind, "FILTER_"),
    ],
)
def test_the_codes_are_those_of_the_headers(codes, prefix):
    lib = native.module("f32").lib
    named = [code for code in codes if not code.name[-1].isdigit()]  # the others are macros
    assert all(getattr(lib, f"ATTIQ_{prefix}{code.name}") == code for code in named)
    assert lib.ATTIQ_NUMERICS_VERSION == NUMERICS_VERSION
