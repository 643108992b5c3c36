"""The sensors' errors are learnt in flight. `bench/learning.py` flies a hundred seeds of each."""

from functools import cache

import numpy as np
import pytest

import attiq
from attiq.core.codes import Flag, Mode
from attiq.core.errors import SettingsError
from attiq.engines import Wanted, make_engine
from attiq.papers.truth import degrees_between
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from bench import _learning
from bench._learning import fly, mission
from oracles import yardstick
from support.needs import recording

SEEDS = (1000, 1001)
DETAILS = Wanted(details=True)


@cache
def flight_of(name, seed=SEEDS[0]):
    return simulate(mission(name), seed)


def setup_of(flight, *changes):
    settings = load_settings(flight.settings)
    for change in changes:
        settings = settings.merged(change)
    return plan(flight.log.widths, settings)


@pytest.mark.parametrize("name", _learning.MISSIONS)
def test_as_good_from_no_attitude_as_a_textbook_ekf_from_the_truth(name):
    best = np.degrees(yardstick.fly(mission(name), SEEDS).rms(_learning.THIRD_ORBIT))
    runs = [fly(flight_of(name, seed), flight_of(name, seed).settings) for seed in SEEDS]
    for run, allowed in zip(runs, 1.25 * best, strict=True):
        assert run.error < allowed
        assert run.trusted >= 0.95
        assert run.misleading < 1e-3
    # Two runs hold only some tens of independent errors.
    assert 0.3 < np.mean([run.normalised for run in runs]) < 3
    assert 0.3 < np.mean([run.learnt_normalised for run in runs]) < 3


@pytest.mark.parametrize(("name", "most"), [("field_sun_tumble", 0.5), ("field_sun_nadir", 1.5)])
def test_with_no_settings(name, most):
    for flight in (flight_of(name, seed) for seed in SEEDS):
        run = fly(flight, None)
        assert run.error < most
        assert run.trusted >= 0.95
        assert run.misleading < 1e-3


def test_six_states_are_not_enough_for_those_sensors():
    flight = flight_of("field_sun_tumble")
    stated = {"gyro": {"matrix_sigma": 0}, "vector": {"mag": {"sigma": 0.01}}}
    assert fly(flight, stated).error > 2


@pytest.mark.parametrize(("size", "share"), [(100, 0), (5, 1 / 3)], ids=["100 uT", "step of 5 uT"])
@pytest.mark.parametrize("name", ["field_sun_tumble", "field_tumble"])
def test_an_offset_is_found(name, size, share):
    flight = flight_of(name)
    log, offset = _learning.with_offset(flight, size, share * flight.seconds[-1], SEEDS[0])
    run = fly(flight, None, log)
    assert np.abs(run.learnt["mag"].offset[-1] - offset).max() < 0.3
    assert run.error < 1
    assert run.trusted >= 0.95


@pytest.mark.parametrize("per_microtesla", [1e3, 1e-2, 1e-6], ids=["nT", "gauss", "tesla"])
def test_the_fields_unit_is_found(per_microtesla):
    flight = flight_of("field_sun_tumble")
    log = flight.log.with_series(mag=flight.log.series["mag"] * per_microtesla)
    run = fly(flight, None, log)
    found = run.learnt["mag"].offset[-1] / per_microtesla
    assert np.abs(found - _learning.true_offset(flight)).max() < 0.3
    assert run.error < 0.5


def test_a_field_of_unit_length_is_used_as_a_direction():
    tables = mission("field_sun_tumble") | {"duration": 3000}
    tables["vector"] = tables["vector"] | {"mag": {"interval": 1, "noise": 0.15}}
    flight = simulate(tables)
    field = flight.log.series["mag"]
    log = flight.log.with_series(mag=field / np.linalg.norm(field, axis=1)[:, None])
    run = fly(flight, None, log)
    assert run.error < 0.5
    assert run.trusted >= 0.95


def test_days_at_rest_on_the_field_alone_teach_nothing_false():
    flight = _learning.at_rest(days=3, interval=2, seed=SEEDS[0], vectors=["mag"])
    run = fly(flight, flight.settings)
    assert run.learnt["gyro"].matrix_sigma.min() > 0.95 * flight.settings["gyro"]["matrix_sigma"]
    assert run.trusted >= 0.95
    assert run.misleading < 1e-3


def test_at_rest_the_gyros_matrix_keeps_its_prior_and_the_filter_stays_sound():
    flight = _learning.at_rest(days=1, interval=2, seed=SEEDS[0])
    run = fly(flight, flight.settings)
    assert run.learnt["gyro"].matrix_sigma.min() > 0.95 * flight.settings["gyro"]["matrix_sigma"]
    assert run.error < 1.5
    assert run.trusted >= 0.95
    assert run.misleading < 1e-3


@pytest.mark.parametrize("name", ["field_sun_tumble", "trackers_slews"])
def test_uploading_what_was_learnt_causes_no_jump(name):
    flight, row = flight_of(name), 6000
    steady, uploaded = (make_engine("c", setup_of(flight)) for _ in range(2))
    steady.process(flight.log[:row])
    learnt = uploaded.process(flight.log[:row], DETAILS).learnt
    tables = {
        sensor: {"matrix": found.matrix[-1].tolist(), "offset": found.offset[-1].tolist()}
        for sensor, found in learnt.items()
    }
    change = {"gyro": tables.pop("gyro")}
    if "b" in learnt:
        change["tracker"] = {"b": {"mounting": learnt["b"].mounting[-1].tolist()}}
    else:
        change["vector"] = tables
    uploaded.configure(setup_of(flight, change))
    before, after = (each.process(flight.log[row : row + 600]) for each in (steady, uploaded))
    assert np.abs(after.bias[0]).max() < 0.02 * np.abs(before.bias[0]).max()
    assert degrees_between(before.quaternion, after.quaternion).max() < 0.005


def test_a_new_gyro_offset_causes_no_jump_with_six_states():
    flight = simulate({"duration": 600, "gyro": {"bias": [0.01, 0, 0]}, "tracker": {"star": {}}})
    row = len(flight.log) // 2
    steady, uploaded = (make_engine("c", setup_of(flight)) for _ in range(2))
    for engine in (steady, uploaded):
        engine.process(flight.log[:row])
    uploaded.configure(setup_of(flight, {"gyro": {"offset": [0.01, 0, 0]}}))
    before, after = (each.process(flight.log[row:]) for each in (steady, uploaded))
    assert degrees_between(before.quaternion, after.quaternion).max() < 1e-3


def test_what_was_learnt_survives_a_checkpoint():
    flight, row = flight_of("field_sun_tumble"), 3000
    first, second = (make_engine("c", setup_of(flight)) for _ in range(2))
    first.process(flight.log[:row])
    second.restore(first.save())
    for engine in (first, second):
        engine.process(flight.log[row : row + 100])
    assert first.save() == second.save()


def test_what_was_learnt_survives_a_restart_of_the_attitude():
    tables = mission("field_sun_tumble") | {"duration": 4600}
    del tables["body"]
    flight = simulate(tables | {"fault": [{"kind": "upset", "start": 4000}]}, SEEDS[0])
    result = attiq.estimate_log(flight.log, settings=flight.settings, details=True)
    mag = result.learnt["mag"]
    assert (result.flags[4000:] & Flag.RESTARTED).any()
    assert result.mode[-1] == Mode.TRACKING
    assert degrees_between(result.quaternion[-1], flight.log.series["true_q"][-1]) < 1
    assert np.abs(mag.offset[-1] - _learning.true_offset(flight)).max() < 0.3
    assert (mag.matrix_sigma[4000:] < 1.1 * mag.matrix_sigma[3999]).all()


def test_suchais_offset_is_found_with_no_ground_fit():
    recording("orbit")
    found, _, fitted = _learning.suchai_offsets()
    assert np.abs(found - fitted).max() < 3


@pytest.mark.parametrize(
    ("filter", "tables", "advice"),
    [
        ("hqf", {"gyro": {"matrix_sigma": 0.01}}, "Choose the filter qkf"),
        ("mekf", {"vector": {"m0": {"offset_sigma": 1}}}, "Choose the filter qkf"),
        (
            "qkf",
            {"vector": {f"m{i}": {"offset_sigma": 1, "matrix_sigma": 0.1} for i in range(6)}},
            "at most 72",
        ),
    ],
)
def test_what_cannot_be_learnt_is_refused_with_advice(filter, tables, advice):
    series = {"gyro": 3} | {f"m{i}{end}": 3 for i in range(6) for end in ("", "_ref")}
    with pytest.raises(SettingsError, match=advice):
        plan(series, load_settings(tables), filter=filter)
