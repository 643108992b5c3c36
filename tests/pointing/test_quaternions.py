"""attiq/quaternion.h, against SciPy and against its model."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq.core.codes import Status
from attiq.core.types import PRECISIONS, Mat3, quat_from, vec3_of
from attiq.engines.native import Library, from_c
from attiq.reference.math import rotations

AXES = np.vstack([np.eye(3), [[0.6, 0.8, 0], [0, -0.6, 0.8]]])
EDGES = [Rotation.from_rotvec(AXES * angle) for angle in (0, 1e-6, np.pi - 1e-3, np.pi)]
TURNS = Rotation.concatenate([*EDGES, Rotation.random(100, 1)])
OTHERS = Rotation.random(len(TURNS), 2)


class Both:
    """Calls the C, and requires the model to give the same."""

    def __init__(self, precision):
        self.c, self.real = Library(precision), PRECISIONS[precision]
        self.tolerance = 8 * float(np.finfo(self.real).eps)

    def typed(self, value):
        return (quat_from if len(value) == 4 else vec3_of)(self.real, value)

    def __call__(self, name, *values):
        arguments = [self.typed(value) for value in values]
        expected = getattr(rotations, f"quat_{name}")(*arguments)
        found = np.array(from_c(self.c.call(f"quat_{name}", *arguments), expected))
        assert found.tobytes() == np.array(expected).tobytes()
        return found.astype(float)

    def from_matrix(self, matrix):
        given, q = Mat3(*map(self.typed, matrix)), self.c.new("attiq_quat")
        status = self.c.call("quat_from_matrix", self.c.new("attiq_mat3", given), q)
        with np.errstate(all="ignore"):
            expected = rotations.quat_from_matrix(given)
        if isinstance(expected, Status):
            assert (status, q.w) == (expected, 0)
            return expected
        assert (status, from_c(q, expected)) == (Status.OK, expected)
        return np.array(expected, float)

    def is_near(self, q, rotation):
        return (Rotation.from_quat(q).inv() * rotation).magnitude() < self.tolerance


@pytest.fixture(params=PRECISIONS)
def both(request):
    return Both(request.param)


def test_products_inverses_and_turned_vectors(both):
    for a, b in zip(TURNS, OTHERS, strict=True):
        vector = b.as_rotvec() / np.pi
        assert both.is_near(both("product", a.as_quat(), b.as_quat()), a * b)
        assert both.is_near(both("inverse", a.as_quat()), a.inv())
        assert both.is_near(both("from_rotvec", a.as_rotvec()), a)
        turned = both("rotate", a.as_quat(), vector)
        assert turned == pytest.approx(a.apply(vector), abs=both.tolerance)


def test_the_error_is_the_short_turn_from_the_target_in_body_axes(both):
    for turn, target in zip(TURNS, OTHERS, strict=True):
        for sign in (1, -1):
            error = both("error", sign * (target * turn).as_quat(), target.as_quat())
            assert np.linalg.norm(error) <= np.pi + both.tolerance
            assert both.is_near(Rotation.from_rotvec(error).as_quat(), turn)


def test_matrices_there_and_back(both):
    for turn in TURNS:
        matrix = turn.as_matrix()
        assert both("to_matrix", turn.as_quat()) == pytest.approx(matrix, abs=both.tolerance)
        q = both.from_matrix(matrix)
        assert both.is_near(q, turn)
        assert q[3] >= 0
        assert both.from_matrix(matrix.round(3)) is not Status.BAD_VALUE


@pytest.mark.parametrize("spoiled", [-1, 0, 1.05, 1e30, np.nan, np.inf])
def test_a_matrix_that_is_no_rotation_is_refused(both, spoiled):
    for turn in OTHERS[:20]:
        assert both.from_matrix(turn.as_matrix() * [[spoiled], [1], [1]]) is Status.BAD_VALUE
