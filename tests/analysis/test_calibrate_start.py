"""A log that two attitudes fit, and the `[initial]` that holds for it alone."""

import tomllib
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq import estimate_log, learnt_settings
from attiq.analysis.calibrate import calibrate
from attiq.analysis.fitting.given import Given
from attiq.logs import write_log
from attiq.settings import load_settings
from attiq.sim import simulate

START = {"quaternion": [0.6, 0, 0, 0.8], "sigma": 0.2, "bias": [0.01, 0, 0]}


def spinning(seed=3, **changes):
    scenario = {
        "duration": 5400,
        "motion": {"kind": "tumble", "rate": "10 deg/s"},
        "gyro": {"interval": 3, "angle_random_walk": 1e-3, "rate_random_walk": 3e-4},
        "vector": {"mag": {"interval": 3, "sigma": 0.02}},
    }
    return simulate(scenario | changes, seed).log


def errors(quaternions, truth):
    return (Rotation.from_quat(quaternions) * Rotation.from_quat(truth).inv()).magnitude()


@cache
def short_log():
    return simulate({"duration": 120}).log


def start_of(log):
    return {"initial": START | {"log_start": log.time[0] / 1e9}}


def test_the_likelier_start_is_written_and_a_run_keeps_to_it():
    log = spinning()
    found, truth = calibrate(log), log.series["true_q"]
    initial = found.settings.table("initial")
    assert errors(initial["quaternion"], truth[0]) < 2 * initial["sigma"] < 0.5
    assert "for this log alone" in found.estimate("initial", "quaternion").remark
    assert "do not rely" not in found.estimate("initial", "quaternion").remark
    assert "[initial]\n# For the log that starts at log_start alone" in found.settings.to_toml()
    assert errors(estimate_log(log, settings=found.settings).quaternion, truth).max() < 0.4


def test_a_log_that_cannot_choose_says_so_and_an_earlier_start_goes():
    log = spinning(seed=1, duration=400)
    found = calibrate(log, start_of(log))
    assert "initial" not in found.settings.tables
    assert "it takes a second sensor" in found.estimate("initial", "quaternion").remark


def test_the_start_is_used_on_its_own_log_and_left_out_on_another():
    log, settings = short_log(), start_of(short_log())
    own = estimate_log(log, settings=settings).quaternion
    assert np.array_equal(own, estimate_log(log, settings={"initial": START}).quaternion)
    with pytest.warns(UserWarning, match=r"\[initial\] is left out"):
        other = estimate_log(log[1:], settings=settings).quaternion
    assert np.array_equal(other, estimate_log(log[1:]).quaternion)


def test_the_start_says_nothing_of_later_times():
    log, settings = short_log(), start_of(short_log())
    assert "initial" not in learnt_settings(log, settings=settings).tables
    given = Given.of(log.widths, load_settings(settings), 0, int(log.time[0]))
    assert given.in_force.has_initial_attitude
    assert not given.bias.any()


def test_run_takes_the_start_and_export_leaves_it_out(cli, tmp_path):
    log, settings, plain = tmp_path / "log.csv", tmp_path / "s.toml", tmp_path / "plain.toml"
    write_log(log, [short_log()])
    settings.write_text(load_settings(start_of(short_log())).to_toml())
    assert "log_start" in tomllib.loads(settings.read_text())["initial"]
    done = cli("run", log, "--settings", settings)
    assert (done.status, "left out" in done.out + done.err) == (0, False)
    write_log(log, [short_log()[1:]])
    assert "[initial] is left out" in cli("run", log, "--settings", settings).out

    plain.write_text("")
    assert "[initial] is left out" in cli("export", settings, "-o", tmp_path / "s.bin").err
    assert cli("export", plain, "-o", tmp_path / "plain.bin").status == 0
    assert (tmp_path / "s.bin").read_bytes() == (tmp_path / "plain.bin").read_bytes()
