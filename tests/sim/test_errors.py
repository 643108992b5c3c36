"""The errors that the seed draws have the sigmas asked for, and the flight tells their truth."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq.sim import flight as flying
from attiq.sim import simulate, timeline

QUIET = {"interval": 1, "angle_random_walk": 0, "rate_random_walk": 0, "bias": 0}
EXACT = {"interval": 1, "sigma": 0}
STATED = {"mounting": [0.1, -0.5, 0.2, 0.8], "matrix": [[1.1, 0.02, 0], [0, 0.9, 0], [0.01, 0, 1]]}
UNKIND = {
    "duration": 4500,
    "references": "vectors",
    "environment": {"field_sigma": 0.5},
    "body": {"inertia": np.diag([0.09, 0.125, 0.055])},
    "torquers": {},
    "motion": {"kind": "slews"},
    "gyro": {**QUIET, **STATED, "bias_sigma": 0.01, "matrix_sigma": 0.05, "thermal_drift": 1e-3},
    "vector": {
        "mag": {
            **EXACT,
            **STATED,
            "offset": [1, 2, 3],
            "offset_sigma": 10,
            "offset_walk": 0.01,
            "offset_step": [{"start": 100, "size": 5}],
            "matrix_sigma": 0.05,
            "panel_field": 1,
            "torquer_field": 10,
        },
        "sun": {**EXACT, **STATED, "mounting_sigma": 0.1},
    },
    "tracker": {"star": {**EXACT, "mounting": STATED["mounting"], "mounting_sigma": 0.1}},
}


def truth(flight):
    return Rotation.from_quat(flight.log.series["true_q"])


def calibrated(flight, name):
    known = flight.calibration[name]
    return (flight.log.series[name] - known.offset) @ known.matrix.T


def fly_magnetometer(duration, mag, **more):
    vector = {"mag": {**EXACT, **mag}}
    return simulate({"duration": duration, "gyro": QUIET, "vector": vector, **more})


def test_the_true_calibrations_undo_every_error(monkeypatch):
    monkeypatch.setattr(flying, "STRETCH", 1700)
    flight = simulate(UNKIND)
    attitude, series = truth(flight), flight.log.series
    field = attitude.apply(calibrated(flight, "mag"))
    np.testing.assert_allclose(field, series["mag_ref"] + flight.field_error, atol=1e-9)
    sun = attitude.apply(calibrated(flight, "sun"))
    np.testing.assert_allclose(sun, series["sun_ref"], atol=1e-12)
    turns = (attitude[:-1].inv() * attitude[1:]).as_rotvec()
    np.testing.assert_allclose((calibrated(flight, "gyro") - flight.bias)[1:], turns, atol=1e-12)
    mounted = attitude * Rotation.from_quat(flight.mounting["star"])
    assert (mounted.inv() * Rotation.from_quat(series["star_q"])).magnitude().max() < 1e-12


def test_the_truth_is_the_same_when_it_must_be_worked_out_again(monkeypatch):
    kept = simulate(UNKIND)
    monkeypatch.setattr(timeline, "LEGS_KEPT", 1)
    for name, values in simulate(UNKIND).log.series.items():
        np.testing.assert_array_equal(values, kept.log.series[name])


def test_each_draw_has_its_sigma():
    scenario = {
        "duration": 1,
        "gyro": {"rate_random_walk": 0, "bias_sigma": 0.002, "matrix_sigma": 0.005},
        "vector": {"a": {"offset_sigma": 10, "matrix_sigma": 0.02}, "b": {"mounting_sigma": 0.03}},
        "tracker": {"star": {"mounting_sigma": 0.004}},
    }
    flights = [simulate(scenario, seed) for seed in range(200)]
    for sigma, drawn in [
        (0.002, lambda f: f.bias[0]),
        (0.005, lambda f: f.calibration["gyro"].matrix - np.eye(3)),
        (10, lambda f: f.calibration["a"].offset[0]),
        (0.02, lambda f: f.calibration["a"].matrix - np.eye(3)),
        (0.03, lambda f: Rotation.from_matrix(f.calibration["b"].matrix).as_rotvec()),
        (0.004, lambda f: Rotation.from_quat(f.mounting["star"]).as_rotvec()),
    ]:
        values = np.reshape([drawn(flight) for flight in flights], (len(flights), -1)) / sigma
        assert np.mean(values**2) == pytest.approx(1, abs=0.2)
        np.testing.assert_allclose(np.cov(values.T), np.eye(values.shape[1]), atol=0.4)


def test_an_error_leaves_the_noise_as_it_was():
    plain = fly_magnetometer(60, {"noise": 0.15})
    spoiled = fly_magnetometer(60, {"noise": 0.15, "offset_sigma": 10, "matrix_sigma": 0.02})
    np.testing.assert_allclose(calibrated(spoiled, "mag"), plain.log.series["mag"], atol=1e-12)


def test_a_magnetometers_noise_is_in_microtesla_and_takes_the_place_of_sigma():
    mag = {"interval": 0.5, "noise": "150 nT"}
    flight = simulate({"references": "vectors", "vector": {"mag": mag}})
    errors = truth(flight).apply(flight.log.series["mag"]) - flight.log.series["mag_ref"]
    np.testing.assert_allclose(errors.std(axis=0), 0.15, rtol=0.02)


def test_the_field_strays_as_a_gauss_markov_process():
    environment = {"field_sigma": 0.03, "field_time": 20}
    error = fly_magnetometer(40000, {}, environment=environment).field_error
    assert error.std() == pytest.approx(0.03, rel=0.05)
    assert np.mean(error[20:] * error[:-20]) / error.var() == pytest.approx(1 / np.e, abs=0.05)
    assert np.abs(np.diff(error, axis=0)).max() < 6 * 0.03 * np.sqrt(2 / 20)


def test_hard_iron_walks_and_steps():
    offset = fly_magnetometer(9000, {"offset_walk": 1e-3}).calibration["mag"].offset
    assert np.diff(offset[::9], axis=0).std() == pytest.approx(3e-3, rel=0.05)
    steps = [{"start": 10, "size": "5 uT"}, {"start": 20, "size": [0, 0, 2]}]
    offset = fly_magnetometer(30, {"offset_step": steps}).calibration["mag"].offset
    jumps = np.linalg.norm(np.diff(offset, axis=0), axis=1)
    np.testing.assert_allclose(jumps, 5 * (np.arange(30) == 9) + 2 * (np.arange(30) == 19))


def test_the_panels_field_follows_the_sunlight_on_each_face():
    vector = {"mag": {**EXACT, "panel_field": 0.5}, "sun": EXACT}
    flight = simulate(
        {"duration": "1 orbit", "gyro": QUIET, "vector": vector, "orbit": {"node": 0}}
    )
    sun = np.nan_to_num(flight.log.series["sun"])
    light = np.maximum(np.hstack([sun, -sun]), 0)
    per_face, residual, *_ = np.linalg.lstsq(light, flight.calibration["mag"].offset)
    assert residual.max() < 1e-18
    assert 0.25 < per_face.std() < 0.75


def test_the_torquers_field_follows_their_dipole():
    flight = fly_magnetometer(600, {"torquer_field": 10}, body=UNKIND["body"], torquers={})
    dipole = flight.log.series["dipole"]
    per_dipole, residual, *_ = np.linalg.lstsq(dipole, flight.calibration["mag"].offset)
    assert residual.max() < 1e-18
    assert 4 < per_dipole.std() < 16


def test_bias_instability_is_the_floor_of_the_allan_deviation():
    gyro = {**QUIET, "bias_instability": "10 deg/h"}
    rates = simulate({"duration": 60000, "gyro": gyro, "vector": {}}).log.series["gyro"][1:]
    for span in (30, 100, 600):
        means = rates.reshape(-1, span, 3).mean(axis=1)
        allan = np.sqrt(np.mean(np.diff(means, axis=0) ** 2) / 2)
        assert np.degrees(allan) * 3600 == pytest.approx(10, rel=0.15)


def test_the_bias_follows_the_temperature_through_an_eclipse():
    gyro = {**QUIET, "thermal_drift": [1e-3, 0, 0], "thermal_time": 100}
    flight = simulate({"gyro": gyro, "vector": {"sun": EXACT}, "orbit": {"node": 0}})
    dusk = np.flatnonzero(np.diff(flight.log.has_sample("sun").astype(int)) == -1)[-1]
    expected = 1e-3 * (np.exp(-np.arange(300) / 100) - 0.5)
    np.testing.assert_allclose(flight.bias[dusk : dusk + 300, 0], expected, atol=1e-8)


def test_a_tracker_is_blind_above_its_rate_limit():
    star = {"max_rate": "0.3 deg/s"}
    scenario = {"duration": 1200, "motion": {"kind": "slews"}, "tracker": {"star": star}}
    log = simulate({**scenario, "gyro": QUIET}).log
    rate = np.sin(np.pi * np.maximum(log.seconds % 600 - 480, 0) / 120) ** 2
    np.testing.assert_array_equal(log.has_sample("star_q"), rate <= 0.3)


def test_trackers_go_blind_in_spells_of_their_own(monkeypatch):
    monkeypatch.setattr(flying, "STRETCH", 1000)
    star = {"blind_share": 0.3, "blind_time": 20}
    log = simulate({"duration": 60000, "gyro": QUIET, "tracker": {"a": star, "b": star}}).log
    a, b = ~log.has_sample("a_q"), ~log.has_sample("b_q")
    assert [a.mean(), b.mean(), (a & b).mean()] == pytest.approx([0.3, 0.3, 0.09], abs=0.03)
    assert a.sum() / np.count_nonzero(a[1:] & ~a[:-1]) == pytest.approx(20, rel=0.15)
