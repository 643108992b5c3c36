from functools import cache

import numpy as np
import pytest

from attiq import estimate_log
from attiq.analysis.calibrate import calibrate
from attiq.analysis.calibrate.allan import allan_variance
from attiq.analysis.score import score
from attiq.log import Log
from bench._recovery import SCENARIOS, recover
from bench._spoiling import scaled, shifted
from support.benches import ACCEL, MAG, bench, orbit, slews, sound_bench

WITH_TRACKER = "magnetometer, Sun and tracker"


@cache
def recovered(name):
    return recover(SCENARIOS[name], seed=100)


def outcomes(found, sensor):
    return {e.quantity: e.outcome for e in found.estimates if e.sensor == sensor}


@pytest.mark.parametrize("name", [WITH_TRACKER, "bench"])
def test_known_errors_are_recovered_within_their_stated_sigma(name):
    sigmas = recovered(name).sigmas
    wanted = {("gyro", "bias"), ("gyro", "scale"), ("gyro", "skew")}
    wanted |= {("mag", term) for term in ("offset", "scale", "skew", "alignment", "delay")}
    assert wanted <= set(sigmas)
    ratios = np.concatenate(list(sigmas.values()))
    assert np.abs(ratios).max() < 3.5
    assert 0.3 < np.sqrt(np.mean(ratios**2)) < 1.5


@pytest.mark.parametrize("name", [WITH_TRACKER, "at rest"])
def test_noise_is_recovered_within_15_percent(name):
    shares = recovered(name).shares
    assert {("gyro", "angle_random_walk"), ("gyro", "rate_random_walk")} <= set(shares)
    assert len(shares) == (5 if name == WITH_TRACKER else 2)
    assert np.abs(np.concatenate(list(shares.values()))).max() < 0.15


def test_the_calibrated_filter_is_as_good_as_one_told_the_truth():
    found = recovered(WITH_TRACKER)
    log, late = found.flight.log, found.flight.seconds > 600
    ours, told = (
        score(log, result.quaternion, result.sigma, late)
        for settings in (found.calibration.settings, found.flight.settings)
        for result in [estimate_log(log, settings=settings)]
    )
    assert ours.total < 1.1 * told.total
    assert 0.8 < ours.normalised < 1.25


def test_the_allan_variance_follows_its_definition():
    rates = np.random.default_rng(0).normal(3, 1, (200, 1))
    means = np.convolve(rates[:, 0], np.ones(7) / 7, "valid")
    assert allan_variance(rates, [7])[0] == pytest.approx(
        np.mean((means[7:] - means[:-7]) ** 2) / 2
    )


def test_a_still_recording_gives_bias_and_noise_and_declines_the_rest():
    found = calibrate(shifted(np.array([30.0, 0, 0]))(bench(slew=[])))
    assert set(outcomes(found, "mag").values()) == {"declined"}
    assert all(e.remark for e in found.estimates if e.outcome == "declined")
    assert "vector" not in found.settings.tables
    assert outcomes(found, "gyro")["scale"] == "declined"
    assert found.settings.table("gyro")["angle_random_walk"] == pytest.approx(2e-4, rel=0.15)


def test_a_turntable_shows_the_offset_across_its_axis_only():
    log = shifted(np.array([30.0, -10, 15]))(bench(slew=slews(6, 11, 2, [0, 0, 1])))
    found = calibrate(log)
    assert found.settings.table("vector", "mag")["offset"] == pytest.approx([30, -10, 0], abs=0.5)
    assert "z declined" in found.estimate("mag", "offset").remark


def test_a_steady_spin_hides_alignment_delay_and_gyro_scale():
    mag = {"interval": 4, "offset": [20, -5, 9], "delay": 0.4}
    log = orbit(slew=[], motion={"kind": "tumble", "rate": "10 deg/s"}, vector={"mag": mag})
    found = calibrate(log)
    hidden = [("mag", "alignment"), ("mag", "delay"), ("gyro", "scale")]
    assert {found.estimate(*key).outcome for key in hidden} == {"declined"}
    assert not outcomes(found, "initial")
    assert found.settings.table("vector", "mag")["offset"] == pytest.approx([20, -5, 9], abs=0.5)


def test_a_field_alone_is_calibrated_from_its_strength():
    log = bench(vector={"mag": MAG | {"offset": [12, 3, -20]}})
    found = calibrate(Log(log.time, {"mag": log.series["mag"]}))
    assert found.settings.table("vector", "mag")["offset"] == pytest.approx([12, 3, -20], abs=1)
    assert found.estimate("mag", "alignment").outcome == "declined"


def test_gross_errors_are_mended_first():
    log = scaled("gyro", 57.29578 * np.eye(3))(scaled("mag", np.diag([1.0, 1, -1]))(sound_bench()))
    settings = calibrate(log).settings
    mended = estimate_log(log, settings=settings).quaternion
    sound = estimate_log(sound_bench()).quaternion
    assert np.abs(np.sum(mended * sound, axis=1))[500:].min() > np.cos(np.radians(1) / 2)


def test_what_was_given_is_kept_and_the_rest_goes_round_it():
    turned = MAG | {"mounting": [0, 0, 0.03, 1], "offset": [5, 0, 0], "delay": 0.05}
    given = {
        "gyro": {"offset": [0.0, 0.0, 0.0], "angle_random_walk": 1e-3},
        "vector": {"mag": {"matrix": np.eye(3).tolist(), "delay": 0.05}},
        "columns": {"gyro": {"unit": "rad/s"}},
    }
    log = bench(gyro={"interval": 0.04, "bias": 0}, vector={"accel": ACCEL, "mag": turned})
    found = calibrate(log, given)
    assert found.settings.merged(given) == found.settings
    assert outcomes(found, "mag")["delay"] == outcomes(found, "gyro")["bias"] == "kept"
    mag = found.settings.table("vector", "mag")
    assert mag["mounting"] == pytest.approx([0, 0, 0.03, 1], abs=0.003)
    assert mag["offset"] == pytest.approx([5, 0, 0], abs=0.2)


def test_a_given_matrix_with_wrong_axes_is_kept_and_reported():
    given = {"vector": {"mag": {"matrix": [[0.0, 1, 0], [0, 0, 1], [1, 0, 0]]}}}
    found = calibrate(sound_bench(), given)
    assert found.settings.table("vector") == given["vector"]
    assert "attiq check" in found.estimate("mag", "axes").remark
