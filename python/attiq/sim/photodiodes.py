"""What a healthy photodiode reads."""

import numpy as np

from attiq.core.arrays import Floats, Nanoseconds
from attiq.core.rotations import from_rotation_vectors, rotate
from attiq.sim.draws import stream
from attiq.sim.sensors import Samples, World


class PhotodiodeModel:
    """So that faults need no unit, `sample` gives shares of the stated full scale."""

    def __init__(self, world: World, name: str) -> None:
        self._sensor = sensor = world.scenario.photodiode[name]
        self._world, self._random = world, stream(world.seed, name)
        errors = stream(world.seed, f"{name}.calibration").normal(0, sensor.calibration_sigma, 4)
        self._normal = rotate(from_rotation_vectors(errors[:3]), np.array(sensor.normal))
        self._gain = 1 + errors[3]
        self.response: Floats = sensor.full_scale * self._gain * self._normal

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        world, edge = self._world, max(np.cos(self._sensor.field_of_view), 0.0)
        normal = rotate(world.trajectory.attitude(seconds), self._normal)
        sun, share = world.sky.sunlight(seconds)
        cosine = np.sum(normal * sun, axis=1)
        light = share * cosine * (cosine > edge) + world.earthshine.on_face(seconds, normal, edge)
        light *= self._gain * world.sky.sun_strength(seconds)
        return Samples(time, self._random.normal(light, self._sensor.sigma)[:, None])

    def in_its_unit(self, samples: Samples) -> Samples:
        samples.values = self._sensor.offset + self._sensor.full_scale * samples.values
        return samples
