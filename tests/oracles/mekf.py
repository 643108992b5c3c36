"""The textbook multiplicative EKF (Lefferts, Markley and Shuster 1982), in float64 matrices.

Its error is in body axes and its covariance is a plain matrix, so it has nothing in common with the
filters under test. Leading axes of the arguments are independent runs.
"""

import numpy as np

_BY_AXIS = np.cross(np.eye(3), np.eye(3)[:, None]).reshape(3, 9)


def cross_matrix(v):
    return (v @ _BY_AXIS).reshape(*v.shape, 3)


def transposed(m):
    return np.swapaxes(m, -1, -2)


def turn_and_integral(angle):
    """exp(−[angle×]), and its mean over the turn."""
    size = np.maximum(np.linalg.norm(angle, axis=-1), 1e-5)[..., None, None]
    k = cross_matrix(angle)
    first, second = np.sin(size) / size, 2 * (np.sin(size / 2) / size) ** 2
    third = (1 - first) / size**2
    return np.eye(3) - first * k + second * k @ k, np.eye(3) - second * k + third * k @ k


class Mekf:
    def __init__(self, attitude, sigma, bias, bias_sigma):
        """`attitude` is the matrix A, which takes reference vectors to body vectors."""
        self.attitude = np.array(attitude, dtype=float)
        runs = self.attitude.shape[:-2]
        self.bias = np.zeros((*runs, 3)) + bias
        self.covariance = np.zeros((*runs, 6, 6)) + np.diag([sigma**2] * 3 + [bias_sigma**2] * 3)

    def propagate(self, rate, step, angle_random_walk, rate_random_walk, angle_noise=0.0):
        turn, integral = turn_and_integral((rate - self.bias) * step)
        transition = np.zeros_like(self.covariance) + np.eye(6)
        transition[..., :3, :3] = turn
        transition[..., :3, 3:] = -step * integral
        noise = np.zeros((2, 3))
        noise[0] = np.square(angle_random_walk) * step + angle_noise**2
        noise[1] = np.square(rate_random_walk) * step
        self.attitude = turn @ self.attitude
        self.covariance = transition @ self.covariance @ transposed(transition) + np.diag(
            noise.flat
        )

    def update(self, body, reference, sigma):
        expected = (self.attitude @ reference[..., None])[..., 0]
        self._correct(body - expected, cross_matrix(expected), sigma**2 * np.eye(3))

    def update_attitude(self, measured, sigma):
        turn = self.attitude @ transposed(measured)
        skew = (turn - transposed(turn)) / 2
        miss = np.stack([skew[..., 2, 1], skew[..., 0, 2], skew[..., 1, 0]], axis=-1)
        self._correct(miss, np.zeros_like(turn) + np.eye(3), np.diag(np.square(sigma) * np.ones(3)))

    def _correct(self, innovation, sensitivity, noise):
        h = np.concatenate([sensitivity, np.zeros_like(sensitivity)], axis=-1)
        p = self.covariance
        gain = p @ transposed(h) @ np.linalg.inv(h @ p @ transposed(h) + noise)
        error = (gain @ innovation[..., None])[..., 0]
        kept = np.eye(6) - gain @ h
        self.covariance = kept @ p @ transposed(kept) + gain @ noise @ transposed(gain)
        self.attitude = turn_and_integral(error[..., :3])[0] @ self.attitude
        self.bias = self.bias + error[..., 3:]
