"""Basilisk's sensors, with the errors of attiq's standard mission."""

from typing import Any

import numpy as np
from Basilisk.architecture import messaging, sysModel
from Basilisk.simulation import (
    coarseSunSensor,
    encoder,
    imuSensor,
    magnetometer,
    simpleNav,
    starTracker,
)

from examples.basilisk.mission import SETTINGS, STEP, Timeline
from examples.basilisk.world import World

WHITE = np.zeros((3, 3))  # as the matrix of a Gauss-Markov error
TESLA_PER_MICROTESLA = 1e-6
FIX_STEPS = np.array([5.0] * 3 + [0.05] * 3 + [0.0] * 12)  # m and m/s; they walk up to three steps
CLICKS_PER_TURN = 48

TRACKER_MAX_RATE = np.radians(0.3)
MEAN_BLIND_TIME, MEAN_SEEING_TIME = 300.0, 700.0


class Sensors:
    """`modules` are in the order in which they run. `bus` passes on three of their messages."""

    def __init__(self, world: World, random: np.random.Generator, bus: "Bus") -> None:
        self.magnetometer = _magnetometer(world, random)
        self._photodiodes = [_photodiode(world, each) for each in SETTINGS["photodiode"].values()]
        self.constellation = coarseSunSensor.CSSConstellation()
        for photodiode in self._photodiodes:
            self.constellation.appendCSS(photodiode)
        self.tachometers = _tachometers(world)
        gyro, tracker, receiver = _gyro(world, random), _tracker(world), _receiver(world)
        for sensor in (gyro, tracker, receiver, self.magnetometer, *self._photodiodes):
            sensor.RNGSeed = int(random.integers(2**31))
        bus.imuInMsg.subscribeTo(gyro.sensorOutMsg)
        bus.starTrackerInMsg.subscribeTo(tracker.sensorOutMsg)
        bus.gnssInMsg.subscribeTo(receiver.transOutMsg)
        bus.scStateInMsg.subscribeTo(world.state)
        self.gyro_bias = np.ravel(gyro.senRotBias)
        direct = [self.magnetometer, self.constellation, self.tachometers]
        self.modules = [*direct, gyro, tracker, receiver, bus]


class Bus(sysModel.SysModel):
    """Adds what Basilisk's sensors lack: a gyro's matrix and walking bias, a tracker that goes
    blind, and the timeline's faults. A dead gyro falls silent, or else reads zero."""

    def __init__(self, random: np.random.Generator, timeline: Timeline, reads_zero: bool) -> None:
        super().__init__()
        self.scStateInMsg = messaging.SCStatesMsgReader()
        self.imuInMsg = messaging.IMUSensorMsgReader()
        self.starTrackerInMsg = messaging.STSensorMsgReader()
        self.gnssInMsg = messaging.NavTransMsgReader()
        self.imuOutMsg = messaging.IMUSensorMsg()
        self.starTrackerOutMsg = messaging.STSensorMsg()
        self.gnssOutMsg = messaging.NavTransMsg()
        self.gyro_matrix = np.eye(3) + random.normal(0, SETTINGS["gyro"]["matrix_sigma"], (3, 3))
        self._random, self._timeline, self._reads_zero = random, timeline, reads_zero
        self._drift, self._is_blind = np.zeros(3), False

    def UpdateState(self, now: int) -> None:
        seconds, timeline = now / 1e9, self._timeline
        if seconds < timeline.dead_gyro:
            self.imuOutMsg.write(self._gyro_reading(), now, self.moduleID)
        elif self._reads_zero:
            self.imuOutMsg.write(messaging.IMUSensorMsgPayload(), now, self.moduleID)
        if seconds >= timeline.frozen_tracker:
            self.starTrackerOutMsg.write(self.starTrackerOutMsg.read(), now, self.moduleID)
        elif self._tracker_sees():
            self.starTrackerOutMsg.write(self.starTrackerInMsg(), now, self.moduleID)
        if not timeline.gnss_outage <= seconds < timeline.frozen_tracker:
            self.gnssOutMsg.write(self.gnssInMsg(), now, self.moduleID)

    def _gyro_reading(self) -> Any:
        self._drift += self._random.normal(0, SETTINGS["gyro"]["rate_random_walk"] * STEP**0.5, 3)
        reading = self.imuInMsg()
        reading.DRFramePlatform = self.gyro_matrix @ reading.DRFramePlatform + self._drift * STEP
        reading.AngVelPlatform = self.gyro_matrix @ reading.AngVelPlatform + self._drift
        return reading

    def _tracker_sees(self) -> bool:
        spell = MEAN_BLIND_TIME if self._is_blind else MEAN_SEEING_TIME
        self._is_blind ^= self._random.random() < STEP / spell
        rate = np.linalg.norm(self.scStateInMsg().omega_BN_B)
        return bool(not self._is_blind and rate < TRACKER_MAX_RATE)


def _gyro(world: World, random: np.random.Generator) -> Any:
    gyro = imuSensor.ImuSensor()
    gyro.scStateInMsg.subscribeTo(world.state)
    gyro.senRotBias = random.normal(0, SETTINGS["gyro"]["bias_sigma"], 3)
    gyro.PMatrixGyro = np.eye(3) * SETTINGS["gyro"]["angle_random_walk"] / STEP**0.5
    gyro.setAMatrixGyro(WHITE)
    return gyro


def _magnetometer(world: World, random: np.random.Generator) -> Any:
    sensor, stated = magnetometer.Magnetometer(), SETTINGS["vector"]["mag"]
    sensor.stateInMsg.subscribeTo(world.state)
    sensor.magInMsg.subscribeTo(world.field.envOutMsgs[0])
    sensor.dcm_SB = np.eye(3) + random.normal(0, stated["matrix_sigma"], (3, 3))
    sensor.senBias = random.normal(0, stated["offset_sigma"], 3) * TESLA_PER_MICROTESLA
    sensor.senNoiseStd = [stated["noise"] * TESLA_PER_MICROTESLA] * 3
    sensor.setAMatrix(WHITE)
    return sensor


def _tracker(world: World) -> Any:
    tracker = starTracker.StarTracker()
    tracker.scStateInMsg.subscribeTo(world.state)
    tracker.PMatrix = np.eye(3) * SETTINGS["tracker"]["star"]["sigma"]
    tracker.setAMatrix(WHITE)
    return tracker


def _photodiode(world: World, stated: dict[str, Any]) -> Any:
    sensor = coarseSunSensor.CoarseSunSensor()
    sensor.nHat_B, sensor.fov = np.array(stated["normal"], float), np.pi / 2
    sensor.senNoiseStd, sensor.walkBounds = stated["sigma"], 0.0
    sensor.setAMatrix(WHITE[:1, :1])
    sensor.stateInMsg.subscribeTo(world.state)
    sensor.sunInMsg.subscribeTo(world.ephemeris.sunOutMsg)
    sensor.sunEclipseInMsg.subscribeTo(world.shadow.eclipseOutMsgs[0])
    world.albedo.addInstrumentConfig(sensor.fov, sensor.nHat_B, sensor.r_PB_B)
    sensor.albedoInMsg.subscribeTo(world.albedo.albOutMsgs[len(world.albedo.albOutMsgs) - 1])
    return sensor


def _receiver(world: World) -> Any:
    receiver = simpleNav.SimpleNav()
    receiver.scStateInMsg.subscribeTo(world.state)
    receiver.PMatrix, receiver.walkBounds = np.diag(FIX_STEPS), 3 * FIX_STEPS
    return receiver


def _tachometers(world: World) -> Any:
    tachometers = encoder.Encoder()
    tachometers.numRW, tachometers.clicksPerRotation = 3, CLICKS_PER_TURN
    tachometers.rwSpeedInMsg.subscribeTo(world.wheels.rwSpeedOutMsg)
    return tachometers
