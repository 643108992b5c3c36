"""Basilisk's guidance and control, fed by nothing but attiq's messages and the tachometers."""

from typing import Any

import numpy as np
from Basilisk.architecture import messaging, sysModel
from Basilisk.fswAlgorithms import (
    attTrackingError,
    hillPoint,
    mrpSteering,
    rateServoFullNonlinear,
    rwMotorTorque,
)
from scipy.spatial.transform import Rotation

from examples.basilisk.mission import SETTINGS, Timeline
from examples.basilisk.navigation import AttiqNavigation
from examples.basilisk.world import any_direction

# From the body to Hill's frame, which is outward, ahead and along the orbit's momentum.
NADIR = Rotation.from_matrix([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
SLEW_ANGLE, TOP_RATE = np.radians(60), np.radians(1)
STEERING_GAIN = 0.2  # rad/s for each unit of MRP, which makes a time constant of 20 s
RATE_GAIN = 0.02  # N m s


class Commander(sysModel.SysModel):
    """Damps the rate at first, and whenever attiq does not trust its attitude. Otherwise it points
    at nadir, and later turns to and fro between that and a target 60° away."""

    def __init__(
        self, navigation: AttiqNavigation, timeline: Timeline, random: np.random.Generator
    ) -> None:
        super().__init__()
        self.error, self.steering = attTrackingError.attTrackingError(), mrpSteering.mrpSteering()
        self.steering.K1, self.steering.omega_max = STEERING_GAIN, TOP_RATE
        self.steering.ignoreOuterLoopFeedforward = True
        self._navigation, self._timeline, self._random = navigation, timeline, random
        self._aim(0, NADIR)

    def UpdateState(self, now: int) -> None:
        seconds, timeline = now / 1e9, self._timeline
        slews = max(1 + (seconds - timeline.slews) // timeline.slew_period, 0)
        if slews > self._slews:
            away = Rotation.from_rotvec(SLEW_ANGLE * any_direction(self._random))
            self._aim(slews, NADIR * away if slews % 2 else NADIR)
        may_point = seconds >= timeline.nadir and self._navigation.prediction.inertial.is_trusted
        self.steering.K1 = STEERING_GAIN if may_point else 0.0

    def _aim(self, slews: float, target: Rotation) -> None:
        self._slews, self.target = slews, target.as_quat()
        self.error.sigma_R0R = target.inv().as_mrp()


class Controller:
    """`modules` are in the order in which they run."""

    def __init__(self, navigation: AttiqNavigation, commander: Commander, wheels: Any) -> None:
        vehicle = messaging.VehicleConfigMsgPayload()
        vehicle.ISCPntB_B = np.ravel(SETTINGS["body"]["inertia"]).tolist()
        self.vehicle = messaging.VehicleConfigMsg().write(vehicle)

        guidance = hillPoint.hillPoint()
        guidance.transNavInMsg.subscribeTo(navigation.transOutMsg)
        error, steering = commander.error, commander.steering
        error.attRefInMsg.subscribeTo(guidance.attRefOutMsg)
        error.attNavInMsg.subscribeTo(navigation.attOutMsg)
        steering.guidInMsg.subscribeTo(error.attGuidOutMsg)

        self.servo = rateServoFullNonlinear.rateServoFullNonlinear()
        self.servo.P, self.servo.Ki = RATE_GAIN, -1.0
        self.servo.guidInMsg.subscribeTo(error.attGuidOutMsg)
        self.servo.rateSteeringInMsg.subscribeTo(steering.rateCmdOutMsg)
        self.servo.vehConfigInMsg.subscribeTo(self.vehicle)
        self.servo.rwParamsInMsg.subscribeTo(wheels)

        self.motors = rwMotorTorque.rwMotorTorque()
        self.motors.controlAxes_B = np.eye(3).ravel().tolist()
        self.motors.vehControlInMsg.subscribeTo(self.servo.cmdTorqueOutMsg)
        self.motors.rwParamsInMsg.subscribeTo(wheels)
        self.modules = [commander, guidance, error, steering, self.servo, self.motors]
