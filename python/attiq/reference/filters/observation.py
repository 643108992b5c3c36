"""What a sensor's sample says of the error states: up to three scalar rows.

Many measurements are also a rotation. The pseudo-measurement H q = 0 then says that δ is at right
angles to `axis innovation` for each axis that the sensor resolves.
"""

from dataclasses import dataclass

from attiq.core.types import Quat, Real, Vec3
from attiq.reference.math.factor_update import LinearRow, Projection
from attiq.reference.math.quaternion import quat_vector
from attiq.reference.math.vector import vec3_dot, vec3_scale, vec3_zero
from attiq.reference.solvers.solvers import Pair


@dataclass
class Observation:
    rows: list[LinearRow]
    rank: int
    innovation: Quat
    pair: Pair
    lasting: Real | int = 0
    inflation: Real | int = 0
    shortfall: Real | None = None
    is_coloured: bool = False
    is_local: bool = False
    is_near: bool = False
    is_coarse: bool = False
    projection: Projection | None = None

    @property
    def states(self) -> int:
        return len(self.rows[0].h)

    @property
    def angles(self) -> list[LinearRow]:
        return self.rows[: self.rank]

    @property
    def axes(self) -> list[Vec3]:
        return [row.axis for row in self.angles]


def innovation_square(measurement: Observation) -> Real:
    square = type(measurement.innovation.w)(0)
    for row in measurement.rows:
        square += row.innovation * row.innovation
    return square


def angle_row(axis: Vec3, innovation: Quat, variance: Real) -> LinearRow:
    angle = vec3_dot(axis, vec3_scale(quat_vector(innovation), 2))
    return LinearRow(list(axis), angle, variance)


def no_pair(like: Real) -> Pair:
    return Pair(vec3_zero(like), vec3_zero(like))
