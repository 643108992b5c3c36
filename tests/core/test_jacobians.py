"""Each H and Φ of the learning filter, against finite differences of its own model."""

from copy import deepcopy

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq.core.types import VECTORS, Quat, Vec3
from attiq.engines import make_engine
from attiq.reference.estimator.learning import correct_blocks
from attiq.reference.estimator.sensors import model_of, unread
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.attitude import attitude_correct, attitude_turn
from attiq.reference.math.vector import mat3_apply
from attiq.reference.motion.gyro import gyro_angle, gyro_couple_matrix, gyro_step
from attiq.reference.motion.motion import Carry
from attiq.reference.sensors.calibration import (
    first_of,
    gyro_matrix,
    tracker_mounting,
    vector_calibration,
)
from attiq.reference.state import Pending, Span
from attiq.settings import load_settings
from attiq.settings.blocks import BLOCK_MOTION
from attiq.setup import plan

STEP = 1e-6
SKEW = [[1.9, 0.2, -0.1], [0.1, 2.1, 0.3], [-0.2, 0.1, 2.0]]
TURNED = Rotation.from_rotvec([0.4, -1.1, 0.7]).as_quat().tolist()
MAG = {"noise": 0.1, "offset_sigma": 5, "matrix_sigma": 0.02, "mounting_sigma": 0.01}
SETTINGS = {
    "initial": {"quaternion": Rotation.from_rotvec([2, 0.3, -1]).as_quat().tolist(), "sigma": 0.01},
    "gyro": {"matrix_sigma": 0.01, "matrix": SKEW},
    "vector": {
        "mag": MAG | {"matrix": SKEW, "offset": [3, -7, 2], "mounting": TURNED},
        "sun": {"mounting_sigma": 0.01, "mounting": TURNED},
    },
    "tracker": {"star": {"mounting_sigma": 0.01, "mounting": TURNED}},
}
SERIES = {"gyro": 3, "mag": 3, "mag_ref": 3, "sun": 3, "sun_ref": 3, "star_q": 4}
FIELD = np.array([12.0, -25.0, 18.0])


@pytest.fixture
def estimator():
    setup = plan(SERIES, load_settings(SETTINGS), precision="f64")
    started = make_engine("reference", setup).runner.estimator
    started.learnt.is_open = True
    assert len(started.filter.factor.d) == 6 + 3 + 3 + 9 + 9 + 3 * 3
    return started


def reals(kind, values):
    return kind(*map(np.float64, values))


def corrected(estimator, state, size):
    """As an update would leave it that found this much error in one state."""
    moved = deepcopy(estimator)
    change = size * np.eye(len(moved.filter.factor.d))[state]
    mean = moved.filter.mean
    attitude_correct(mean.attitude, reals(Vec3, change[:STATE_BIAS]))
    mean.bias = reals(Vec3, mean.bias + change[STATE_BIAS : STATE_BIAS + 3])
    moved.filter.correction = list(change)
    correct_blocks(moved)
    return moved


def slopes(estimator, function):
    """By state, in columns."""
    ends = (
        [function(corrected(estimator, state, size)) for size in (STEP, -STEP)]
        for state in range(len(estimator.filter.factor.d))
    )
    return np.transpose([(after - before) / (2 * STEP) for after, before in ends])


def exact_reading(estimator, sensor, then):
    if sensor >= VECTORS:
        return (then * Rotation.from_quat(tracker_mounting(estimator, 0))).as_quat()
    calibration = vector_calibration(estimator, sensor)
    return [*np.linalg.solve(calibration.matrix, then.inv().apply(FIELD)) + calibration.offset, 0]


@pytest.mark.parametrize("turn", [None, [0.3, 0.2, -0.5]], ids=["prompt", "late"])
@pytest.mark.parametrize("sensor", [0, 1, VECTORS], ids=["magnetometer", "direction", "tracker"])
def test_each_row_is_the_slope_of_what_the_sensor_should_read(estimator, sensor, turn):
    since = Rotation.from_rotvec(turn or [0, 0, 0])
    carry = Carry(turn=turn and reals(Quat, since.as_quat()), variance=np.float64(0))
    then = Rotation.from_quat(estimator.filter.mean.attitude.quaternion) * since.inv()
    reading = reals(Quat, exact_reading(estimator, sensor, then))

    def rows(estimator):
        model = model_of(estimator.settings, sensor)
        sample = unread(estimator, sensor % VECTORS, 0, reading, reals(Vec3, FIELD), np.float64(0))
        model.read(sample)
        return model.observe(sample, carry).rows

    found = -slopes(estimator, lambda moved: np.array([row.innovation for row in rows(moved)]))
    stated = [np.pad(row.h, (0, found.shape[1] - len(row.h))) for row in rows(estimator)]
    assert np.abs(found[:, 6:]).max() > 0.5
    np.testing.assert_allclose(stated, found, atol=1e-7)


def test_the_transition_is_the_slope_of_the_turn(estimator):
    reading, duration = reals(Vec3, [0.1, -0.2, 0.15]), np.float64(1.5)
    estimator.filter.mean.bias = reals(Vec3, [0.02, 0.01, -0.03])

    def turned(estimator):
        mean = deepcopy(estimator.filter.mean)
        angle = gyro_angle(mean, mat3_apply(gyro_matrix(estimator), reading), duration)
        attitude_turn(mean.attitude, angle)
        return mean, angle

    mean, angle = turned(estimator)
    back = Rotation.from_quat(mean.attitude.quaternion).inv()
    found = slopes(
        estimator,
        lambda moved: (Rotation.from_quat(turned(moved)[0].attitude.quaternion) * back).as_rotvec(),
    )
    noise = estimator.settings.gyro.noise
    step = gyro_step(mean, Pending(Span(angle, duration), 1), noise, np.float64(0))
    rate = reals(Vec3, np.array(angle) / duration)
    gyro_couple_matrix(step, rate, first_of(estimator, BLOCK_MOTION))
    stated = np.eye(*found.shape)
    for state, drift in step.coupled.items():
        stated[:, state] = -duration * np.array(drift)
    np.testing.assert_allclose(stated, found, atol=1e-7)
