"""The rigid body against the laws of conservation, and each torque against its formula."""

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson
from scipy.spatial.transform import Rotation

from attiq.sim import flight as flying
from attiq.sim import load_scenario, simulate
from support import sky

INERTIA = [[0.09, 0.002, -0.001], [0.002, 0.125, 0.0015], [-0.001, 0.0015, 0.055]]
FREE = {"inertia": INERTIA, "inertia_sigma": 0.02, "gravity_gradient": False}
EXACT = {"interval": 1, "sigma": 0}
QUIET = {"interval": 1, "angle_random_walk": 0, "rate_random_walk": 0, "bias": 0}
KINDS = pytest.mark.parametrize("kind", ["tumble", "nadir", "slews", "sun", "sway", "inertial"])


def fly(kind, body=None, duration=2500, rate="2 deg/s", **more):
    tables = {"duration": duration, "gyro": QUIET, "vector": {"mag": EXACT}}
    motion = {"kind": kind, "rate": rate}
    return simulate({**tables, "motion": motion, "body": {**FREE, **(body or {})}, **more})


def attitude(flight):
    return Rotation.from_quat(flight.log.series["true_q"])


def momentum(flight):
    """Of body and wheels, in GCRF."""
    truth = flight.dynamics
    return attitude(flight).apply(truth.rate @ truth.inertia + truth.wheels)


def energy(rate, inertia):
    return np.sum(rate * (rate @ inertia), axis=1) / 2


def assert_torque(flight, in_body, tolerance=1e-5):
    impulse = cumulative_simpson(attitude(flight).apply(in_body), dx=1, axis=0, initial=0)
    gained = momentum(flight) - momentum(flight)[0]
    np.testing.assert_allclose(gained, impulse, atol=tolerance * np.abs(impulse).max())


@pytest.mark.parametrize(("rate", "duration"), [("2 deg/s", "3 orbits"), ("30 deg/s", 1000)])
@pytest.mark.parametrize("stored", [[0, 0, 0], [0, 2e-3, 1e-3]])
def test_a_free_body_keeps_its_momentum_and_energy(rate, duration, stored):
    flight = fly("tumble", duration=duration, rate=rate, wheels={"momentum": stored})
    held = momentum(flight)
    assert np.abs(held - held[0]).max() < 1e-6 * np.linalg.norm(held[0])
    kinetic = energy(flight.dynamics.rate, flight.dynamics.inertia)
    np.testing.assert_allclose(kinetic, kinetic[0], rtol=1e-6)
    assert np.ptp(flight.dynamics.rate, axis=0).max() > 0.1 * np.abs(flight.dynamics.rate).max()


def test_a_symmetric_body_tumbles_as_the_closed_form_does():
    scenario = {"duration": 3000, "gyro": {"interval": 0.37}, "vector": {}}
    closed = simulate({**scenario, "motion": {"inertia_ratio": 0.4}})
    body = {"inertia": np.diag([0.1, 0.1, 0.04]), "gravity_gradient": False}
    integrated = simulate({**scenario, "body": body})
    assert (attitude(closed).inv() * attitude(integrated)).magnitude().max() < 1e-7
    np.testing.assert_allclose(integrated.log.series["gyro"], closed.log.series["gyro"], atol=1e-4)


@KINDS
def test_the_gyro_reads_the_mean_of_the_true_rate(kind):
    flight = fly(kind, {"dipole_sigma": 0.01}, duration=700)
    rate = flight.dynamics.rate
    np.testing.assert_allclose(flight.log.series["gyro"][1:], (rate[1:] + rate[:-1]) / 2, atol=1e-5)


def test_wheels_only_trade_momentum_with_the_body():
    flight = fly("slews", wheels={"momentum": [1e-3, 0, 0]})
    np.testing.assert_allclose(momentum(flight) - momentum(flight)[0], 0, atol=1e-12)
    np.testing.assert_allclose(flight.dynamics.wheels[0], [1e-3, 0, 0], atol=1e-15)
    assert np.ptp(np.linalg.norm(flight.dynamics.wheels, axis=1)) > 5e-4


def test_gravity_gradient_keeps_the_jacobi_integral():
    """In an orbit whose plane stands still, which a polar one's does."""
    orbit = {"inclination": "90 deg"}
    flight = fly("tumble", {"gravity_gradient": True}, "1 orbit", "0.1 deg/s", orbit=orbit)
    position, inertia = flight.log.series["pos"], flight.dynamics.inertia
    mean_motion = 2 * np.pi / flight.scenario.orbit.period
    normal = np.cross(position[0], position[100])
    turn = attitude(flight).inv().apply(mean_motion * normal / np.linalg.norm(normal))
    up = attitude(flight).inv().apply(mean_motion * position / np.linalg.norm(position[0]))
    relative = energy(flight.dynamics.rate - turn, inertia)
    jacobi = relative + 3 * energy(up, inertia) - energy(turn, inertia)
    assert np.ptp(jacobi) < 1e-5 * np.ptp(relative)


@KINDS
def test_the_residual_dipole_and_gravity_gradient_change_the_momentum(kind):
    flight = fly(kind, {"dipole_sigma": 0.01, "gravity_gradient": True})
    truth, position = flight.dynamics, attitude(flight).inv().apply(flight.log.series["pos"])
    gradient = 3 * 3.986004418e14 / np.linalg.norm(position[0]) ** 5
    gravity = gradient * np.cross(position, position @ truth.inertia)
    magnetic = np.cross(truth.residual_dipole, flight.log.series["mag"] * 1e-6)
    assert_torque(flight, gravity + magnetic, 1e-4)


@pytest.mark.parametrize("kind", ["tumble", "nadir"])
def test_drag_pushes_on_the_centre_of_pressure(kind):
    body = {"drag_area": 0.06, "pressure_centre": [0, 0.02, 0.01]}
    flight = fly(kind, body, environment={"density": 1e-12}, orbit={"inclination": "90 deg"})
    position = flight.log.series["pos"]
    through_air = np.gradient(position, axis=0, edge_order=2) - np.cross([0, 0, 7.292e-5], position)
    force = -2.2 / 2 * 1e-12 * 0.06 * np.linalg.norm(through_air, axis=1)[:, None] * through_air
    assert_torque(flight, np.cross([0, 0.02, 0.01], attitude(flight).inv().apply(force)), 1e-4)


@pytest.mark.parametrize("kind", ["tumble", "nadir"])
def test_torquers_drain_the_momentum_with_the_dipole_that_is_reported(kind):
    torquers = {"max_dipole": 0.05, "interval": 10, "damping_time": 500}
    stored = [0, 0, 0] if kind == "tumble" else [2e-3, 2e-3, 0]
    flight = fly(kind, duration="1 orbit", torquers=torquers, wheels={"momentum": stored})
    held, field = momentum(flight), flight.log.series["mag"] * 1e-6
    assert np.linalg.norm(held[-1]) < 0.3 * np.linalg.norm(held[0])
    dipole = flight.log.series["dipole"]
    assert np.abs(dipole).max() == pytest.approx(0.05)
    assert not np.any(np.flatnonzero(np.diff(dipole[:, 1])) % 10 != 9)
    before = attitude(flight)[:-1].apply(np.cross(dipole[:-1], field[:-1]))
    after = attitude(flight)[1:].apply(np.cross(dipole[:-1], field[1:]))
    np.testing.assert_allclose(np.diff(held, axis=0), (before + after) / 2, atol=2e-9)


def test_tachometers_are_noisy_and_read_with_the_gyro():
    flight = fly("slews", wheels={"noise": 1e-5}, vector={"mag": {"phase": 0.5}})
    np.testing.assert_array_equal(flight.log.has_sample("wheels"), flight.log.has_sample("gyro"))
    error = flight.log.series["wheels"] - flight.dynamics.wheels
    assert np.nanstd(error) == pytest.approx(1e-5, rel=0.03)


def times_of(flight, series):
    return flight.seconds[flight.log.has_sample(series)].tolist()


@pytest.mark.parametrize(
    ("kind", "more", "logged"),
    [
        ("tumble", {}, set()),
        ("tumble", {"torquers": {}}, {"dipole"}),
        ("tumble", {"wheels": {"momentum": [0, 1e-3, 0]}}, {"wheels"}),
        ("tumble", {"wheels": {"noise": 1e-6}}, {"wheels"}),
        ("inertial", {}, {"wheels"}),
    ],
)
def test_the_log_holds_the_actuators_that_the_body_has(kind, more, logged):
    flight = fly(kind, duration=3, rate="0.1 deg/s", **more)
    assert flight.log.series.keys() == {"gyro", "mag", "pos", "true_q", *logged}


def test_each_command_of_the_torquers_has_a_row():
    flight = fly("nadir", duration=6, torquers={"interval": 2.5})
    changes = np.diff(flight.log.series["dipole"], axis=0).any(axis=1)
    assert flight.seconds[1:][changes].tolist() == [2.5, 5]


@pytest.mark.parametrize(("interval", "spacing"), [(0.1, 1), (0.3, 0.9), (2, 2)])
def test_a_body_has_a_position_and_a_date_with_trackers_alone(interval, spacing):
    sensors = {"gyro": {"interval": interval}, "vector": {}, "tracker": {"star": {}}}
    flight = fly("inertial", duration=10, **sensors)
    assert times_of(flight, "pos") == pytest.approx(np.arange(0, 10.01, spacing))
    assert flight.log.time[0] == flight.scenario.orbit.epoch
    for references in ("vectors", "none"):
        assert "pos" not in fly("inertial", duration=1, references=references).log.series


def test_the_tachometers_interval_leaves_the_other_sensors_alone(monkeypatch):
    monkeypatch.setattr(flying, "STRETCH", 8)
    noisy = {"duration": 20, "gyro": {"interval": 1}, "vector": {"mag": {}}}
    usual, fast = fly("nadir", **noisy), fly("nadir", wheels={"interval": 0.25}, **noisy)
    assert times_of(fast, "wheels") == np.arange(0, 20.1, 0.25).tolist()
    for name in ("gyro", "mag", "pos"):
        np.testing.assert_array_equal(fast.log.series[name][::4], usual.log.series[name])


def test_without_a_gyro_the_rest_of_the_flight_is_the_same():
    noisy = {"duration": 20, "vector": {"mag": {}}, "wheels": {"noise": 1e-6, "interval": 4}}
    usual, without = fly("nadir", **noisy), fly("nadir", gyro=QUIET | {"enabled": False}, **noisy)
    assert usual.log.series.keys() - without.log.series.keys() == {"gyro"}
    np.testing.assert_array_equal(without.log.time, usual.log.time)
    for name, values in without.log.series.items():
        np.testing.assert_array_equal(values, usual.log.series[name])
    assert "gyro" not in {*without.settings, *without.calibration}


def test_the_inertia_and_the_dipole_are_drawn():
    def drawn(sigma, count):
        body = {"inertia": INERTIA, "inertia_sigma": sigma, "dipole_sigma": 0.01}
        scenario = load_scenario({"duration": 1, "body": body, "motion": {"kind": "inertial"}})
        return [simulate(scenario, seed).dynamics for seed in range(count)]

    bodies = drawn(0.02, 40)
    assert np.std([body.residual_dipole for body in bodies]) == pytest.approx(0.01, rel=0.2)
    moments = [np.diag(body.inertia) / np.diag(INERTIA) for body in bodies]
    assert np.std(moments) == pytest.approx(0.02, rel=0.2)
    for body in drawn(0.3, 10):
        least, middle, most = np.linalg.eigvalsh(body.inertia)
        assert least + middle >= most


def test_slews_turn_by_their_angle_at_the_end_of_each_period():
    turned = attitude(fly("slews", duration=1800))
    np.testing.assert_allclose(
        (turned[:-1:600].inv() * turned[480::600]).magnitude(), 0, atol=1e-12
    )
    slews = (turned[480::600].inv() * turned[600::600]).as_rotvec(degrees=True)
    np.testing.assert_allclose(np.linalg.norm(slews, axis=1), 60)
    assert np.linalg.matrix_rank(slews, tol=1) == 3


def test_sun_pointing_has_z_to_the_sun_and_hardly_turns():
    flight = fly("sun", duration="1 orbit")
    to_sun = sky.to_sun(flight.log.time[::500], flight.log.series["pos"][::500])
    assert sky.degrees_between(attitude(flight)[::500].apply([0, 0, 1]), to_sun).max() < 1e-4
    assert np.abs(flight.dynamics.rate).max() < 3e-7
