"""Scenario files, and `attiq simulate`."""

import tomllib

import numpy as np
import pytest

from attiq import InputError
from attiq.logs import read_log
from attiq.sim import load_scenario, matching_settings, simulate

BODY = {"inertia": np.eye(3)}


def test_a_quantity_may_carry_its_unit():
    gyro = {
        "angle_random_walk": "0.1 deg/h^0.5",
        "rate_random_walk": "1 arcsec/s^1.5",
        "bias": "36 deg/h",
    }
    scenario = load_scenario(
        {"duration": "1 orbit", "orbit": {"altitude": "35786 km"}, "gyro": gyro}
    )
    assert scenario.duration == pytest.approx(86164, abs=1)
    assert scenario.gyro.angle_random_walk == pytest.approx([2.909e-5] * 3, rel=1e-3)
    assert scenario.gyro.rate_random_walk == pytest.approx([4.848e-6] * 3, rel=1e-3)
    assert scenario.gyro.bias == pytest.approx(np.radians(0.01))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"durration": 1}, "unknown setting 'durration': did you mean 'duration'"),
        ({"vector": {"mag": {"sigm": 1}}}, "'vector.mag.sigm': did you mean 'sigma'"),
        ({"vector": {"mag": {"sigma": -1}}}, "vector.mag.sigma must be a number from 0"),
        ({"vector": {"mag": {"sigma": float("nan")}}}, "vector.mag.sigma must be a number from 0"),
        ({"vector": {"mag": {"sigma": True}}}, "must be a number"),
        ({"vector": {"mag": {"sigma": "1 degree"}}}, "did you mean 'deg'"),
        ({"vector": {"mag": {"sigma": "one"}}}, 'must be like "1 deg"'),
        ({"vector": {"mag": {"matrix": [[1, 0, 0]] * 3}}}, "has an inverse"),
        ({"vector": {"pos": {}}}, "reserved"),
        ({"vector": {"a b": {}}}, "lower-case"),
        ({"vector": {"mag": 1}}, "vector.mag must be a table"),
        ({"vector": {"a": {}}, "tracker": {"a": {}}}, "both"),
        ({"orbit": {"altitude": 550}}, "orbit.altitude must be a number from 100000"),
        ({"orbit": {"epoch": "soon"}}, "orbit.epoch must be a UTC date"),
        ({"motion": {"kind": "nader"}}, "did you mean 'nadir'"),
        ({"motion": {"quaternion": [0, 0, 0, 0]}}, "must not be zero"),
        ({"motion": {"rate": [1, 2]}}, "list of 3"),
        ({"motion": {"rate": "400 deg/s"}}, "gyro.interval below 0.45 s"),
        ({"motion": {"kind": "nadir"}, "gyro": {"interval": 3000}}, "half a turn"),
        ({"settings": {"vector": {"mga": {}}}}, "no such sensor; did you mean 'mag'"),
        ({"settings": {"gyro": {"bias": 1}}}, "settings.gyro.bias"),
        ({"slew": [{"start": 1, "rate": 1}]}, "slew.1.duration is missing"),
        ({"fault": {"kind": "upset"}}, r"write \[\[fault\]\]"),
        ({"fault": [{"kind": "frozen", "sensor": "mga"}]}, "did you mean 'mag'"),
        ({"fault": [{"kind": "flip", "sensor": "mag"}]}, "must name a tracker"),
        ({"fault": [{"kind": "zero", "sensor": "mag", "size": 1}]}, "takes no size"),
        ({"fault": [{"kind": "jmp", "sensor": "mag"}]}, "did you mean 'jump'"),
        ({"fault": [{"kind": "jump"}]}, "fault.1.sensor must name a sensor"),
        ({"fault": [{"kind": "jump", "sensor": "wheels"}]}, "must name a sensor"),
        ({"fault": [{"kind": "jump", "sensor": "mag", "size": "1 deg"}]}, "no known unit"),
        ({"fault": [{"kind": "jump", "sensor": "mag", "period": 1}]}, "takes no period"),
        ({"fault": [{"kind": "stuck", "sensor": "star", "value": [0, 0, 1]}]}, "list of 4"),
        ({"fault": [{"kind": "upset", "spell": 5}]}, "takes no spell"),
        (
            {"references": "none", "fault": [{"kind": "zero", "sensor": "pos"}]},
            "must name a sensor",
        ),
        ({"body": BODY, "vector": {"wheels": {}}}, "named wheels"),
        ({"body": BODY, "vector": {"dipole": {}}}, "named dipole"),
        ({"body": BODY, "fault": [{"kind": "jump", "sensor": "wheels"}]}, "must name a sensor"),
        ({"gyro": {"enabled": False}, "vector": {}}, "needs another sensor"),
        ({"gyro": {"enabled": False}, "fault": [{"kind": "zero", "sensor": "gyro"}]}, "a sensor"),
        ({"body": {}}, "body.inertia is missing"),
        ({"body": {"inertia": np.diag([1, 1, 3])}}, "the triangle inequality"),
        ({"body": {"inertia": np.diag([1, 1, 0])}}, "each must be positive"),
        ({"body": {"inertia": np.tri(3)}}, "must be symmetric"),
        ({"body": BODY, "slew": [{"start": 1, "duration": 1, "rate": 1}]}, "cannot slew"),
        ({"body": BODY, "motion": {"inertia_ratio": 0.5}}, "give either"),
        ({"torquers": {}}, r"need a \[body\]"),
        ({"wheels": {"noise": 1e-5}}, r"need a \[body\]"),
        ({"vector": {"mag": {"torquer_field": 1}}}, r"needs \[torquers\]"),
        ({"vector": {"sun": {"panel_field": 1}}}, "no magnetometer"),
        ({"motion": {"kind": "slews", "slew_time": 601}}, "longer than motion.period"),
    ],
)
def test_a_mistake_is_named(scenario, message):
    with pytest.raises(InputError, match=message):
        load_scenario(scenario)


@pytest.mark.parametrize(
    ("references", "expected"),
    [("position", {"pos", "v_ref"}), ("vectors", {"mag_ref", "v_ref"}), ("none", set())],
)
def test_the_choice_of_references(references, expected):
    log = simulate({"duration": 9, "references": references, "vector": {"mag": {}, "v": {}}}).log
    assert set(log.series) == {"gyro", "mag", "v", "true_q", *expected}


def test_settings_follow_the_scenario_unless_it_overrides_them():
    star = {"sigma": [1e-5, 1e-5, 1e-4], "delay": 0.8}
    scenario = {"tracker": {"star": star}, "settings": {"gyro": {"angle_random_walk": 1e-3}}}
    settings = matching_settings(scenario)
    assert settings["tracker"] == {"star": star}
    assert settings["gyro"]["angle_random_walk"] == 1e-3
    assert settings["gyro"]["rate_random_walk"] == 3.4e-8
    assert settings["estimator"]["max_delay"] >= 0.8


def test_settings_give_the_sigma_of_each_drawn_error():
    mag = {"noise": 0.15, "offset_sigma": 10, "offset_walk": 1e-3, "matrix_sigma": 0.02}
    mounted = {"sigma": 1e-3, "mounting_sigma": 0.002}
    field = {"field_sigma": 0.05, "field_time": 200}
    scenario = {
        "duration": 1,
        "references": "vectors",
        "environment": field,
        "gyro": {"bias_sigma": 1e-3, "matrix_sigma": 0.005},
        "vector": {"mag": mag, "sun": mounted},
        "tracker": {"star": mounted},
    }
    settings = simulate(scenario).settings
    assert settings["vector"] == {"mag": mag, "sun": mounted}
    assert settings["tracker"] == {"star": mounted}
    assert settings["estimator"] == field
    assert scenario["gyro"].items() <= settings["gyro"].items()
    assert "matrix" not in settings["gyro"]


def test_settings_give_one_noise_for_each_vector_and_say_when_the_field_model_is_exact():
    vectors = {
        "mag": {"noise": 0.4, "sigma": 0.01},
        "down": {"direction": [0, 0, 10], "noise": 0.1},
    }
    settings = matching_settings({"references": "vectors", "vector": vectors})
    assert settings["vector"] == {"mag": {"noise": pytest.approx(0.5)}, "down": {"sigma": 0.01}}
    assert settings["estimator"]["field_sigma"] == 0


def test_the_command_writes_the_flight_and_its_settings(cli, tmp_path):
    scenario, log, settings = (tmp_path / name for name in ("s.toml", "o.csv", "settings.toml"))
    scenario.write_text('duration = "5 min"\n[orbit]\nepoch = 2027-01-02T03:04:05Z\n[vector.mag]\n')
    assert (
        cli("simulate", scenario, "-o", log, "--seed", 7, "--write-settings", settings).status == 0
    )
    flight, read = simulate(scenario, 7), read_log(log)
    assert read.time[0].astype("datetime64[ns]") == np.datetime64("2027-01-02T03:04:05")
    assert set(read.series) == set(flight.log.series)
    for name, values in flight.log.series.items():
        np.testing.assert_array_equal(read.series[name], values)
    assert tomllib.loads(settings.read_text()) == flight.settings


def test_the_command_needs_no_arguments(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("simulate").status == 0
    log = read_log("orbit.csv")
    assert all(log.has_sample(name).sum() > 500 for name in ("gyro", "mag", "sun", "star_q"))


@pytest.mark.parametrize("content", [b"duration = ", b"\x80\x81", b"duration = 0"])
def test_a_bad_file_gets_one_message_and_no_output(cli, tmp_path, content):
    (tmp_path / "s.toml").write_bytes(content)
    finished = cli("simulate", tmp_path / "s.toml", "-o", tmp_path / "o.csv")
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert not (tmp_path / "o.csv").exists()
