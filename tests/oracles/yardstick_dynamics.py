"""The yardstick's motion when there is no gyro: Euler's equations, in the total momentum H.

    ω = J⁻¹ (H − h)        dH/dt = H × ω + 3 n² u × J u + m × B

Here h is the wheels' momentum, u the way up and n the mean motion. The residual part of the dipole
m and the six elements of J are states. It knows nothing of drag.
"""

import numpy as np

from .mekf import cross_matrix, transposed
from .yardstick_models import State, by_elements, times

START_RATE_SIGMA = np.radians(0.1)
UPPER = np.triu_indices(3)
SIX_TO_NINE = np.eye(6)[[0, 1, 2, 1, 3, 4, 2, 4, 5]]


class RigidBody:
    """Its samples are `up` and `field` in GCRF, `wheels`, and the commanded `dipole`."""

    def __init__(self, layout, scenario, torque_noise):
        body = scenario.body
        self._inertia, moments = np.array(body.inertia), np.diag(body.inertia)
        self._gradient = 3 * (2 * np.pi / scenario.orbit.period) ** 2 * body.gravity_gradient
        layout.walk[:3] = scenario.wheels.noise * np.sqrt(scenario.wheel_interval) / moments
        layout.add("momentum", 3, START_RATE_SIGMA * moments, torque_noise)
        layout.learn("dipole", 3, body.dipole_sigma)
        layout.learn("inertia", 6, body.inertia_sigma * np.sqrt(np.outer(moments, moments))[UPPER])

    def start(self, state, samples):
        state["momentum"][:] = samples["true_rate"] @ self._inertia + samples["wheels"]

    def advance(self, state, before, after, step):
        """A Runge-Kutta step, and the exponential of the Jacobian at its middle."""
        inertia = self._inertia + (state.get("inertia", 6) @ SIX_TO_NINE.T).reshape(-1, 3, 3)
        body = inertia, np.linalg.inv(inertia), state.get("dipole") + before["dipole"]
        middle = {name: (before[name] + after[name]) / 2 for name in ("up", "field", "wheels")}

        start = np.concatenate([state.attitude, state["momentum"][..., None]], axis=-1)
        first = self._slope(start, before, *body)
        second = self._slope(start + step / 2 * first, middle, *body)
        third = self._slope(start + step / 2 * second, middle, *body)
        fourth = self._slope(start + step * third, after, *body)
        end = start + step / 6 * (first + 2 * second + 2 * third + fourth)
        moved = State(state.layout, end[..., :3], state.values.copy())
        moved["momentum"][:] = end[..., 3]

        f = step * self._jacobian(
            state, (start + end) / 2 + step / 8 * (first - fourth), middle, *body
        )
        series = np.eye(6) + f[..., :6] @ (np.eye(6) + f[..., :6] / 3) / 2
        return moved, np.eye(*f.shape[1:]) + series @ f

    @staticmethod
    def _in_body(motion, samples, inverse):
        """`motion` is A with H as a fourth column."""
        attitude, momentum = motion[..., :3], motion[..., 3]
        rate = times(inverse, momentum - samples["wheels"])
        return momentum, rate, times(attitude, samples["up"]), times(attitude, samples["field"])

    def _slope(self, motion, samples, inertia, inverse, dipole):
        _, rate, up, field = self._in_body(motion, samples, inverse)
        slope = transposed(cross_matrix(rate)) @ motion
        gravity = self._gradient * times(cross_matrix(up), times(inertia, up))
        slope[..., 3] += gravity + times(cross_matrix(dipole), field)
        return slope

    def _jacobian(self, state, motion, samples, inertia, inverse, dipole):
        momentum, rate, up, field = self._in_body(motion, samples, inverse)
        by_rate, by_up, by_field = cross_matrix(rate), cross_matrix(up), cross_matrix(field)
        rate_rows = state.jacobian(
            {"momentum": inverse, "inertia": -by_elements(inverse, rate) @ SIX_TO_NINE}
        )
        gravity = self._gradient * (by_up @ inertia - cross_matrix(times(inertia, up))) @ by_up
        momentum_rows = state.jacobian(
            {
                "attitude": gravity + cross_matrix(dipole) @ by_field,
                "momentum": -by_rate,
                "dipole": -by_field,
                "inertia": self._gradient * by_elements(by_up, up) @ SIX_TO_NINE,
            }
        )
        attitude_rows = rate_rows + state.jacobian({"attitude": -by_rate})
        return np.hstack([attitude_rows, momentum_rows + cross_matrix(momentum) @ rate_rows])
