"""What a motion model says of the time since the latest covariance step: its part of Φ and Q."""

from typing import NamedTuple

from attiq.core.types import Mat3, Real, Vec3


class TimeStep(NamedTuple):
    angle: Vec3
    duration: Real
    axes: Mat3
    angle_variance: Vec3
    bias_variance: Vec3
    jitter: Vec3
    coupled: dict[int, Vec3]
    """By state, in order: the rad/s that an error of 1 in it takes from the attitude's error."""


def mean_angle_variance(step: TimeStep) -> Real:
    added = step.angle_variance
    return ((added.x + added.y) + added.z) / 3
