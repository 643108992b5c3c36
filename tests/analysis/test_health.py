"""What a user is told of the sensors' health."""

import base64
import json
import re
import tomllib

import numpy as np
import polars as pl
import pytest

import attiq
from attiq import Cause, Flag, Use
from attiq.analysis.advice import health_warnings
from attiq.analysis.health import HealthTally
from attiq.engines import Wanted, make_engine
from attiq.logs import write_log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate

SCENARIO = {
    "duration": 600,
    "orbit": {"node": "319 deg", "phase": 0},
    "motion": {"kind": "nadir"},
    "gyro": {"interval": 0.5, "angle_random_walk": 6e-5},
    "tracker": {"star": {"sigma": 1e-4}},
    "vector": {"mag": {"interval": 1, "sigma": 0.01}, "sun": {"interval": 1, "sigma": 0.01}},
}


def flown(*faults):
    return simulate(SCENARIO | {"fault": list(faults)})


def fault(kind, sensor, **keys):
    return {"kind": kind, "sensor": sensor, "start": 300, **keys}


def warnings_of(flight, *changes, rows=10_000, filter="qkf"):
    settings = load_settings(flight.settings)
    for change in changes:
        settings = settings.merged(change)
    setup = plan(flight.log.widths, settings, filter=filter)
    engine, tally = make_engine("c", setup), HealthTally(setup)
    for chunk in flight.log.chunks(rows):
        tally.add(chunk, engine.process(chunk, Wanted(health=True)))
    return list(health_warnings(tally))


def suggested(warning):
    """The first value that a warning gives, as settings."""
    table, value = re.search(r"under (\[.*?\])", warning), re.search(r"set (\w+ = [^ ,]+)", warning)
    return tomllib.loads(f"{table[1]}\n{value[1]}")


@pytest.fixture
def run_frozen(cli, tmp_path):
    flight = flown(fault("frozen", "star"))
    write_log(tmp_path / "log.csv", [flight.log])
    (tmp_path / "s.toml").write_text(load_settings(flight.settings).to_toml())
    return lambda *more: cli("run", tmp_path / "log.csv", "--settings", tmp_path / "s.toml", *more)


def test_a_healthy_flight_and_a_brief_fault_get_no_warning():
    assert warnings_of(flown()) == []
    brief = flown(fault("jump", "star", duration=10))
    assert (attiq.estimate_log(brief.log, settings=brief.settings).flags & Flag.TRACKER_0).any()
    assert warnings_of(brief) == []


@pytest.mark.parametrize(
    ("group", "name", "sigma"), [("tracker", "star", 1e-4), ("vector", "sun", 0.01)]
)
def test_a_noisy_sensor_is_given_its_true_sigma(group, name, sigma):
    (warning,) = warnings_of(flown(), {group: {name: {"sigma": sigma / 4}}})
    assert warning.startswith(f"{name} was down-weighted")
    assert suggested(warning) == {group: {name: {"sigma": pytest.approx(sigma, rel=0.2)}}}


def test_a_magnetometer_that_is_stated_by_its_noise_is_given_that():
    (warning,) = warnings_of(flown(), {"vector": {"mag": {"noise": 0.08}}})
    assert 0.2 < suggested(warning)["vector"]["mag"]["noise"] < 0.5


@pytest.mark.parametrize(
    ("faults", "wrong", "name", "key"),
    [
        ([fault("misaligned", "sun", start=0, size="5 deg")], {}, "sun", "mounting_sigma"),
        ([], {"vector": {"mag": {"offset": [2, -2, 2]}}}, "mag", "offset_sigma"),
        ([], {"gyro": {"angle_random_walk": 2e-6}}, "gyro", "angle_random_walk"),
    ],
)
def test_the_suggested_setting_ends_the_warning(faults, wrong, name, key):
    flight = flown(*faults)
    (warning,) = (text for text in warnings_of(flight, wrong) if text.startswith(name))
    assert f"set {key} = " in warning
    assert warnings_of(flight, wrong, suggested(warning)) == []


@pytest.mark.parametrize(
    ("kind", "sensor", "words"),
    [
        ("frozen", "gyro", "^gyro was dropped for (49|50)% of the run, first at 30. s: .* frozen"),
        ("wild", "gyro", "^gyro .* spikes.* max_acceleration"),
        ("wild", "sun", r"^sun was dropped .* enabled = false under \[vector.sun\]"),
        ("frozen", "pos", "^the position was stale, .* (49|50)% .* --tle"),
        ("wild", "pos", "^the position was .*wrong .* (49|50)% .* --tle"),
    ],
)
def test_a_fault_is_named_once_wherever_the_chunks_are_cut(kind, sensor, words):
    flight = flown(fault(kind, sensor))
    whole = warnings_of(flight)
    assert len([warning for warning in whole if re.search(words, warning)]) == 1
    assert warnings_of(flight, rows=37) == whole


def test_a_filter_that_cannot_learn_is_not_told_to():
    warnings = warnings_of(flown(fault("misaligned", "sun", size="8 deg")), filter="mekf")
    assert "check mounting" in warnings[0]
    assert "_sigma" not in "".join(warnings)
    drifting = warnings_of(flown(fault("drift", "gyro")), filter="hqf")
    assert "hqf learns no bias" in drifting[-1]


@pytest.mark.parametrize("options", [(), ("--smooth",)])
def test_run_names_the_sensor_without_details(run_frozen, options):
    said = run_frozen(*options).out
    assert "star was dropped for 50% of the run" in said
    assert "tracker_0 (star)" in said


@pytest.mark.parametrize("options", [(), ("--smooth",)])
def test_the_details_end_with_health_and_the_flags_keep_their_high_bits(
    run_frozen, tmp_path, options
):
    assert run_frozen("--details", "-o", tmp_path / "out.csv", *options).status == 0
    table = pl.read_csv(tmp_path / "out.csv")
    names, members = ("mag", "sun", "star", "gyro"), ("use", "cause", "noise", "error")
    assert table.columns[-16:] == [f"{name}_{member}" for name in names for member in members]
    assert table.select("star_use", "star_cause", "star_noise").row(500) == ("used", "none", 1)
    assert table.select("star_use", "star_cause", "mag_use").row(-1) == (
        "dropped",
        "frozen",
        "used",
    )
    assert table["flags"][-1] & Flag.TRACKER_0


def test_the_report_gives_the_cause_in_the_middle_of_a_bar(run_frozen, tmp_path):
    assert run_frozen("--report", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "star was dropped for 50% of the run" in page
    assert "star was down-weighted or dropped." in page
    timeline = json.loads(re.search('<script type="application/json">(.*?)</script>', page)[1])
    (bar,) = (trace for trace in timeline["data"] if trace["name"] == "dropped")
    x, y = (np.frombuffer(base64.b64decode(bar[k]["bdata"]), bar[k]["dtype"]) for k in "xy")
    assert timeline["layout"]["yaxis"]["ticktext"][int(y[0])] == "star health"
    assert (x[0], x[-1]) == pytest.approx((300, 600), abs=3)
    assert np.diff(x).max() < 10
    assert "its reading is frozen" in bar["hovertemplate"]


def test_a_step_has_the_health_of_its_row():
    time, noise = np.arange(200.0), np.random.default_rng(0).normal(0, 1e-3, (200, 3))
    star = np.c_[noise, np.ones(200)]
    choices = {"settings": {"tracker": {"star": {"sigma": 5e-4}}}}
    estimator = attiq.Estimator(trackers=["star"], **choices)
    for now, attitude in zip(time, star, strict=True):
        health = estimator.step(now, [0, 0, 0], trackers={"star": attitude}).health
    whole = attiq.estimate(time, 0 * noise, trackers={"star": star}, details=True, **choices)
    assert health["star"].use is Use.DOWN_WEIGHTED
    assert health["star"].cause is Cause.NOISY
    assert health["star"].noise == whole.health["star"].noise[-1]
    assert list(health) == ["star", "gyro"]
