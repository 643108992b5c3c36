"""The yardstick's Jacobians against finite differences, and its sigma against its errors."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq.sim import load_scenario, simulate
from attiq.sim.scenario import changed, read_tables
from oracles.mekf import transposed
from oracles.yardstick import fly
from oracles.yardstick_dynamics import RigidBody
from oracles.yardstick_models import Direction, Gyro, Layout, State, Tracker, rotation_vector
from support.needs import ROOT

STATED = {"mounting": [0.1, -0.5, 0.2, 0.8], "matrix": [[1.1, 0.02, 0], [0, 0.9, 0], [0.01, 0, 1]]}
ERRORS = {"offset_sigma": 1, "matrix_sigma": 0.1, "mounting_sigma": 0.1, **STATED}
EVERY_BLOCK = load_scenario(
    {
        "environment": {"field_sigma": 1},
        "gyro": {"bias_sigma": 0.1, "matrix_sigma": 0.1, **STATED},
        "vector": {"mag": ERRORS, "sun": ERRORS},
        "tracker": {"star": {"mounting": STATED["mounting"], "mounting_sigma": 0.1}},
    }
)
RUNS = 4


def standard(name, **changes):
    return changed(read_tables(ROOT / f"examples/scenarios/standard_{name}.toml"), changes)


def random_state(layout):
    values = np.random.default_rng(0).normal(0, layout.sigma, (RUNS, len(layout.sigma)))
    return State(layout, np.eye(3), 0 * values).corrected(values)


def random_samples(*names):
    random = np.random.default_rng(1)
    return {name: random.normal(size=(RUNS, 3)) for name in names}


def by_differences(function, state, step=1e-5):
    nudges = (
        step * state.layout.sigma * np.eye(len(state.layout.sigma))[:, None] * np.ones((RUNS, 1))
    )
    columns = [
        (function(state.corrected(nudge)) - function(state.corrected(-nudge))) / (2 * nudge.max())
        for nudge in nudges
    ]
    return np.stack(columns, axis=-1)


def test_the_gyros_transition():
    layout = Layout(1.0, learn=True)
    gyro, samples = Gyro(layout, EVERY_BLOCK.gyro), random_samples("gyro")
    state = random_state(layout)
    after, rows = gyro.advance(state, None, samples, 0.7)

    def error_after(before):
        moved = gyro.advance(before, None, samples, 0.7)[0]
        return rotation_vector(moved.attitude @ transposed(after.attitude))

    np.testing.assert_allclose(rows, by_differences(error_after, state), atol=1e-8)


def test_the_rigid_bodys_transition():
    """Its inputs are exaggerated, so that gravity and the dipole weigh as much as the rest."""
    scenario = load_scenario(standard("field_tumble", **{"body.dipole_sigma": 1}))
    layout = Layout(1.0, learn=True)
    body, state = RigidBody(layout, scenario, 0), random_state(layout)
    state["momentum"][:] *= 20
    scales = {"up": 10, "field": 3e-5, "wheels": 1e-3, "dipole": 1}
    samples = {name: scales[name] * values for name, values in random_samples(*scales).items()}
    after, rows = body.advance(state, samples, samples, 0.1)

    def error_after(before):
        moved = body.advance(before, samples, samples, 0.1)[0]
        turn = rotation_vector(moved.attitude @ transposed(after.attitude))
        return np.hstack([turn, moved["momentum"]])

    unmoved, expected = np.eye(*rows.shape[1:]), by_differences(error_after, state, 1e-4)
    for columns in layout.blocks.values():
        for part in (np.s_[:, :3, columns], np.s_[:, 3:, columns]):
            change = np.abs(expected - unmoved)[part].max()
            np.testing.assert_allclose(rows[part], expected[part], atol=3e-3 * change)


@pytest.mark.parametrize("name", ["mag", "sun"])
def test_a_vectors_jacobian(name):
    layout = Layout(1.0, learn=True)
    sensors = {
        n: Direction(layout, n, v, EVERY_BLOCK.environment) for n, v in EVERY_BLOCK.vector.items()
    }
    state, samples = random_state(layout), random_samples(name, f"{name}_ref")
    expected = by_differences(lambda x: -sensors[name].compare(x, samples)[0], state)
    np.testing.assert_allclose(sensors[name].compare(state, samples)[1], expected, atol=1e-8)


def test_a_trackers_jacobian():
    layout, sensor = Layout(1.0, learn=True), EVERY_BLOCK.tracker["star"]
    tracker = Tracker(layout, "star", sensor)
    state = random_state(layout)
    mounting = Rotation.from_rotvec(state["star.mounting"]) * Rotation.from_quat(sensor.mounting)
    samples = {"star_q": (Rotation.from_matrix(state.attitude).inv() * mounting).as_quat()}
    innovation, jacobian, _ = tracker.compare(state, samples)
    np.testing.assert_allclose(innovation, 0, atol=1e-12)
    expected = by_differences(lambda x: -tracker.compare(x, samples)[0], state)
    np.testing.assert_allclose(jacobian, expected, atol=1e-8)


@pytest.mark.parametrize(
    "name", ["field_sun_tumble", "field_sun_nadir", "field_tumble", "trackers_slews"]
)
def test_its_sigma_is_honest(name):
    run = fly(standard(name, duration=1500), range(16))
    assert 0.6 < run.normalised(0.5).mean() < 1.5


@pytest.mark.parametrize("name", ["field_sun_tumble", "trackers_slews"])
def test_without_a_gyro_it_is_never_far_beyond_its_sigma(name):
    run = fly(standard(name, duration=1300, torquers={}), range(4), torque_noise=1e-7)
    assert run.normalised(0.5).max() < 2
    assert np.degrees(run.rms(0.5)).max() < 1


def test_it_flies_a_log_with_no_gyro_and_slow_tachometers():
    changes = {"duration": 900, "body.drag_area": 0, "wheels.interval": 2}
    scenario = changed(read_tables(ROOT / "examples/scenarios/no_gyro.toml"), changes)
    run = fly(scenario, range(6), torque_noise=1e-7)
    assert {"dipole", "inertia", "mag.offset", "mag.matrix", "field"} < run.learnt.keys()
    assert run.normalised(0.5).mean() < 2


def test_it_learns_an_offset_that_misleads_a_plain_ekf():
    scenario = standard("field_sun_tumble", duration=900)
    learning, plain = fly(scenario, range(3)), fly(scenario, range(3), learn=False)
    assert list(plain.learnt) == ["gyro.bias"]
    assert (plain.rms(0.5) > 5 * learning.rms(0.5)).all()
    offset, sigma = learning.learnt["mag.offset"]
    drawn = [simulate(scenario, seed).calibration["mag"].offset[-1] for seed in range(3)]
    assert (np.abs(offset - drawn) < 4 * sigma).all()
    assert sigma.max() < 0.5


def test_a_run_does_not_depend_on_the_others_in_its_batch():
    scenario = standard("field_sun_tumble", duration=200)
    np.testing.assert_allclose(
        fly(scenario, range(6)).error[4], fly(scenario, [4]).error[0], atol=1e-9
    )
