"""The rigid body's integrator and its Φ, against SciPy's solution of Euler's equations."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from attiq.core.types import Mat3, Quat, Vec3
from attiq.reference.body_state import no_body
from attiq.reference.motion.body import body_advance, body_correct, set_inertia
from attiq.reference.motion.body_step import BodyPassage, body_transition
from attiq.reference.motion.wander import passage_of
from attiq.reference.state import Span

INERTIA = np.array([[0.09, 0.012, -0.008], [0.012, 0.125, 0.015], [-0.008, 0.015, 0.055]])
STORED, WHEEL_TORQUE = np.array([2e-3, -1e-3, 3e-3]), np.array([2e-5, 3e-5, -1e-5])
COMMAND = np.array([0.1, -0.05, 0.08])
FIELD = np.array([12e-6, -25e-6, 18e-6])
GRADIENT = np.array([2, -1, 2]) / 3 * np.sqrt(3.7e-6)
ELEMENTS = ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))
STEP, ZERO = 1e-4, np.float64(0)


@dataclass(frozen=True)
class Truth:
    attitude: Rotation
    momentum: np.ndarray
    dipole: np.ndarray
    inertia: np.ndarray

    @property
    def bias(self):
        return -np.linalg.solve(self.inertia, self.momentum)

    def after(self, duration):
        def slope(time, state):
            vector, scalar, momentum = state[:3], state[3], state[4:]
            rate = np.linalg.solve(self.inertia, momentum - STORED - WHEEL_TORQUE * time)
            up, field = Rotation.from_quat(state[:4]).inv().apply([GRADIENT, FIELD])
            torque = np.cross(up, self.inertia @ up) + np.cross(self.dipole + COMMAND, field)
            turning = np.r_[scalar * rate + np.cross(vector, rate), -vector @ rate] / 2
            return np.r_[turning, np.cross(momentum, rate) + torque]

        start = np.r_[self.attitude.as_quat(), self.momentum]
        end = solve_ivp(slope, (0, duration), start, "DOP853", rtol=1e-12, atol=1e-15).y[:, -1]
        return replace(self, attitude=Rotation.from_quat(end[:4]), momentum=end[4:])

    def with_error(self, error):
        """Of the attitude, the bias, the dipole and the inertia."""
        shares = np.zeros((3, 3))
        for (i, j), share in zip(ELEMENTS, error[9:], strict=True):
            shares[i, j] = shares[j, i] = share
        moments = np.diag(self.inertia)
        return Truth(
            Rotation.from_rotvec(error[:3]) * self.attitude,
            self.momentum - self.inertia @ error[3:6],
            self.dipole + error[6:9],
            self.inertia + shares * np.sqrt(np.outer(moments, moments)),
        )

    def error_of(self, other):
        turn = (other.attitude * self.attitude.inv()).as_rotvec()
        return np.r_[turn, np.linalg.solve(self.inertia, self.momentum - other.momentum)]


def turning_at(rate):
    momentum = INERTIA @ (rate * np.array([1, -2, 2]) / 3) + STORED
    return Truth(
        Rotation.from_rotvec([2, 0.3, -1]), momentum, np.array([0.02, 0.01, -0.03]), INERTIA
    )


def vec3(values):
    return Vec3(*np.array(values, np.float64))


def model_of(truth):
    body = no_body(ZERO).model
    set_inertia(body, Mat3(*map(vec3, truth.inertia)))
    body.dipole, body.stored = vec3(truth.dipole), vec3(STORED)
    around = body.around
    around.command, around.field, around.gradient = map(vec3, (COMMAND, FIELD, GRADIENT))
    return body


def advanced(start, duration, steps=1):
    """By the model's integrator. It gives the last step's rotation vector too."""
    body, bias, attitude = model_of(start), vec3(start.bias), start.attitude
    for time in np.linspace(0, duration, steps + 1)[1:]:
        stored, step = vec3(STORED + WHEEL_TORQUE * time), np.float64(duration / steps)
        angle, bias = body_advance(body, bias, Quat(*attitude.as_quat()), stored, step)
        attitude *= Rotation.from_rotvec(angle)
    return replace(start, attitude=attitude, momentum=-start.inertia @ bias), angle


def stated_change(start, duration):
    """The first six rows of Φ − I."""
    end, angle = advanced(start, duration)
    past = passage_of(Quat(*end.attitude.as_quat()), Span(angle, np.float64(duration)))
    motion = BodyPassage(past, vec3(np.divide(angle, duration)), vec3(end.bias), ZERO, ZERO, ZERO)
    step = body_transition(model_of(start), motion, first=6)
    by_turn = np.hstack([np.zeros((3, 3)), step.by_turn])
    return np.vstack([by_turn, np.reshape(step.change, (12, 6))]).T


def true_change(start, duration):
    end = start.after(duration)
    columns = [
        end.error_of(start.with_error(error).after(duration))
        - end.error_of(start.with_error(-error).after(duration))
        for error in STEP * np.eye(15)
    ]
    return np.transpose(columns) / (2 * STEP) - np.eye(6, 15)


def shares_missed(stated, true):
    return np.linalg.norm(stated - true, axis=0) / np.linalg.norm(true, axis=0)


@pytest.mark.parametrize("rate", [0.002, 0.035, 0.17])
def test_each_column_of_the_transition_is_the_slope_of_the_motion(rate):
    """Φ is that of the mean motion, so its error is of the first order in the step's turn."""
    start, duration = turning_at(rate), 0.02
    turn = duration * max(rate, np.linalg.norm(start.bias))
    stated, true = stated_change(start, duration), true_change(start, duration)
    assert shares_missed(stated[3:], true[3:]).max() < turn
    assert shares_missed(stated[:3, 3:], true[:3, 3:]).max() < turn


def test_the_higher_terms_hold_over_a_whole_step():
    """The bias's columns. With only the first term they would miss by half the step's turn."""
    start, duration = turning_at(0.035), 1.0
    turn = duration * np.linalg.norm(start.bias)
    stated, true = stated_change(start, duration)[:, 3:6], true_change(start, duration)[:, 3:6]
    for rows in (slice(3), slice(3, 6)):
        assert shares_missed(stated[rows], true[rows]).max() < turn**2


@pytest.mark.parametrize("rate", [0.002, 0.035, 0.17])
def test_the_integrator_follows_scipy(rate):
    """For a minute, in which the torques alone turn the body by some degrees."""
    start = turning_at(rate)
    end = start.after(60)
    coarse, fine = (end.error_of(advanced(start, 60, steps)[0]) for steps in (60, 120))
    assert np.linalg.norm(coarse[:3]) < np.radians(0.01)
    assert np.linalg.norm(fine[:3]) < np.linalg.norm(coarse[:3]) / 3


def test_a_correction_moves_the_model_as_its_states_say():
    start, error = turning_at(0.035), np.r_[np.zeros(6), np.linspace(-0.04, 0.05, 9)]
    body, moved = model_of(start), start.with_error(error)
    bias = body_correct(body, vec3(start.bias), list(error[6:]))
    np.testing.assert_allclose(body.inertia, moved.inertia, rtol=1e-12)
    np.testing.assert_allclose(body.dipole, moved.dipole, rtol=1e-12)
    np.testing.assert_allclose(bias, moved.bias, rtol=1e-12)
