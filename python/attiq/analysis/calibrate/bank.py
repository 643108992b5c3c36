"""A bank of plain Kalman filters on one direction, run side by side.

None of them refuses a sample or restarts, so each keeps to the solution that it began near, and
their likelihoods can be compared.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.fitting.given import Given
from attiq.analysis.fitting.sensors import Correction, GyroRates, Witness, lengths, unit
from attiq.analysis.fitting.turning import Turning, cross_matrix, merged, rotation_matrix
from attiq.core.arrays import Floats

# In variances. A sample beyond it loses weight, and its cost grows only as a logarithm.
_WILD = 25.0
_GYRO_SAMPLES = 50_000


@dataclass(frozen=True)
class Course:
    """A recording as unit directions, each followed by a step of the gyro."""

    measured: Floats
    reference: Floats
    sigma: float
    turn: Floats
    """From the body's axes after the step to those before."""
    sweep: Floats
    """The further turn, in the axes before the step, for each rad/s about a body axis."""
    noise: Floats
    """What the step adds to the six variances."""

    @classmethod
    def backwards(cls, gyro: GyroRates, witness: Witness, given: Given) -> "Course":
        """From the last direction to the gyro's first sample."""
        sigma = given.sigma(witness.name)
        assert witness.reference is not None
        assert sigma is not None
        time = np.append(witness.time[::-1], gyro.time[0])
        turning = Turning(merged(gyro, _GYRO_SAMPLES), Correction())
        attitude, _ = turning.at(time)
        sweep = np.diff(turning.sensitivity(time)[..., 3], axis=0)
        totals = np.cumsum(_process_noise(gyro, given), axis=0)
        noise = np.column_stack([np.diff(np.interp(time, gyro.time, each)) for each in totals.T])
        return cls(
            unit(witness.measured[::-1, 0]),
            unit(witness.reference[::-1, 0]),
            sigma,
            attitude[:-1].mT @ attitude[1:],
            attitude[:-1].mT @ sweep,
            np.abs(noise),
        )


@dataclass(frozen=True)
class Hypotheses:
    """One row for each filter. The covariance is of the attitude in body axes, then the bias."""

    attitude: Floats
    bias: Floats
    covariance: Floats


@dataclass(frozen=True)
class Tracks:
    """By direction, and then by filter."""

    attitude: Floats
    """As each direction left it, and once more after the last step."""
    normalised: Floats
    """The innovation squared per degree of freedom: about 1."""
    cost: Floats
    """The negative log-likelihood."""
    last: Hypotheses


def _process_noise(gyro: GyroRates, given: Given) -> Floats:
    """Of each gyro sample. Over one that is not sound, the rate may have changed unseen."""
    own, steps = given.in_force.gyro, gyro.steps[:, None]
    with_rate = own.noise.scale_sigma * lengths(gyro.rate)[:, None]
    unseen = ~gyro.sound[:, None] * own.max_acceleration * steps**2 / 2
    angle = (np.square(own.noise.angle_random_walk) + with_rate**2) * steps + unseen**2
    return np.hstack([angle, np.square(own.noise.rate_random_walk) * steps])


def round_direction(course: Course, count: int, bias_sigma: Floats) -> Hypotheses:
    """Attitudes that agree with the course's first direction, evenly spaced about it."""
    agreeing = Rotation.align_vectors(course.reference[:1], course.measured[:1])[0]
    twists = np.outer(np.linspace(0, 2 * np.pi, count, endpoint=False), course.reference[0])
    covariance = np.diag(np.r_[np.full(3, np.pi / count), bias_sigma] ** 2)
    attitude = rotation_matrix(twists) @ agreeing.as_matrix()
    return Hypotheses(attitude, np.zeros((count, 3)), np.tile(covariance, (count, 1, 1)))


def _predicted(now: Hypotheses, turn: Floats, sweep: Floats, noise: Floats) -> Hypotheses:
    step = rotation_matrix(-now.bias @ sweep.T) @ turn
    transition = np.tile(np.eye(6), (len(step), 1, 1))
    transition[:, :3, :3], transition[:, :3, 3:] = step.mT, -step.mT @ sweep
    covariance = transition @ now.covariance @ transition.mT + np.diag(noise)
    return Hypotheses(now.attitude @ step, now.bias, covariance)


def _updated(
    now: Hypotheses, measured: Floats, reference: Floats, sigma: float
) -> tuple[Hypotheses, Floats, Floats]:
    """Also the normalised innovation squared, tamed, and the log-determinant of its covariance."""
    expected = reference @ now.attitude
    rows, innovation = cross_matrix(expected), (measured - expected)[..., None]
    shared = now.covariance[:, :, :3] @ rows.mT
    variance = rows @ shared[:, :3] + sigma**2 * np.eye(3)
    inverse = np.linalg.inv(variance)
    square = (innovation.mT @ inverse @ innovation)[:, 0, 0]
    excess = np.maximum(square / _WILD, 1)
    gain = shared @ inverse / excess[:, None, None]
    correction = (gain @ innovation)[..., 0]
    turn = rotation_matrix(correction[:, :3])
    # The covariance stays put in the reference frame, so the turn about the direction stays unseen.
    covariance = now.covariance - gain @ shared.mT
    covariance[:, :3] = turn.mT @ covariance[:, :3]
    covariance[:, :, :3] = covariance[:, :, :3] @ turn
    bias = now.bias + correction[:, 3:]
    after = Hypotheses(now.attitude @ turn, bias, (covariance + covariance.mT) / 2)
    return after, square / excess + _WILD * np.log(excess), np.linalg.slogdet(variance)[1]


def follow(course: Course, now: Hypotheses) -> Tracks:
    attitudes, normalised, costs = [], [], []
    for i, (measured, reference) in enumerate(zip(course.measured, course.reference, strict=True)):
        now, square, size = _updated(now, measured, reference, course.sigma)
        attitudes.append(now.attitude)
        normalised.append(square / 2)
        costs.append((square + size) / 2)
        now = _predicted(now, course.turn[i], course.sweep[i], course.noise[i])
    return Tracks(np.array([*attitudes, now.attitude]), np.array(normalised), np.array(costs), now)
