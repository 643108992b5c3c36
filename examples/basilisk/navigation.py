"""attiq as a Basilisk module, in the place of `simpleNav`. This file needs no other of the example.

Basilisk's inertial frame must be GCRF, with its origin at the Earth's centre.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from Basilisk.architecture import messaging, sysModel
from Basilisk.utilities.RigidBodyKinematics import EP2MRP

import attiq

MICROTESLA_PER_TESLA = 1e6


class AttiqNavigation(sysModel.SysModel):
    """Each step reads the messages that were written at that very time. Any may be left unlinked.

    `epoch` is the UTC date of the simulation's time zero. `settings` are attiq's, and give the
    sensors' mountings. They call the magnetometer `mag` and the star tracker `star`. `photodiodes`
    are their names for the coarse Sun sensors, in the constellation's order.
    """

    def __init__(
        self, epoch: np.datetime64, settings: Any, photodiodes: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self.ModelTag = "attiq"
        self.imuInMsg = messaging.IMUSensorMsgReader()
        self.tamInMsg = messaging.TAMSensorMsgReader()
        self.starTrackerInMsg = messaging.STSensorMsgReader()
        self.cssInMsg = messaging.CSSArraySensorMsgReader()
        self.gnssInMsg = messaging.NavTransMsgReader()
        self.rwSpeedsInMsg = messaging.RWSpeedMsgReader()
        self.rwParamsInMsg = messaging.RWArrayConfigMsgReader()
        self.attOutMsg = messaging.NavAttMsg()
        self.transOutMsg = messaging.NavTransMsg()
        self._epoch, self._settings, self._photodiodes = epoch, settings, photodiodes

    def Reset(self, now: int) -> None:
        self.estimator = attiq.Estimator(
            mag=self.tamInMsg.isLinked(),
            trackers=["star"] if self.starTrackerInMsg.isLinked() else [],
            orbit=True,
            settings=self._settings,
        )
        self._previous = now
        if self.rwSpeedsInMsg.isLinked():
            wheels = self.rwParamsInMsg()
            axes = np.reshape(wheels.GsMatrix_B, (-1, 3))[: wheels.numRW]
            self._momentum_by_speed = axes.T * wheels.JsList[: wheels.numRW]

    def UpdateState(self, now: int) -> None:
        """Keeps `samples`, `estimate` and `prediction`, which say more than the messages can."""
        time = self._epoch + np.timedelta64(now, "ns")
        self.samples = self._read(now)
        self.estimate = self.estimator.step(time, **self.samples)
        self.prediction = self.estimator.predict(time)
        self._write(now)
        self._previous = now

    def _read(self, now: int) -> dict[str, Any]:
        samples: dict[str, Any] = {}
        if now > self._previous and (imu := _fresh(self.imuInMsg, now)):
            samples["gyro"] = np.divide(imu.DRFramePlatform, (now - self._previous) / 1e9)
        if magnetometer := _fresh(self.tamInMsg, now):
            samples["mag"] = np.multiply(magnetometer.tam_S, MICROTESLA_PER_TESLA)
        if tracker := _fresh(self.starTrackerInMsg, now):
            scalar, *vector = tracker.qInrtl2Case
            samples["trackers"] = {"star": [*vector, scalar]}
        if constellation := _fresh(self.cssInMsg, now):
            readings = constellation.CosValue[: len(self._photodiodes)]
            samples["photodiodes"] = dict(zip(self._photodiodes, readings, strict=True))
        if fix := _fresh(self.gnssInMsg, now):
            samples |= {"position": fix.r_BN_N, "velocity": fix.v_BN_N}
        if wheels := _fresh(self.rwSpeedsInMsg, now):
            speeds = wheels.wheelSpeeds[: self._momentum_by_speed.shape[1]]
            samples["wheels"] = self._momentum_by_speed @ speeds
        return samples

    def _write(self, now: int) -> None:
        body, sun, place = self.prediction.inertial, self.prediction.sun, self.prediction.place
        attitude = messaging.NavAttMsgPayload(timeTag=now / 1e9)
        x, y, z, scalar = body.quaternion.tolist()
        attitude.sigma_BN = EP2MRP(np.array([scalar, x, y, z]))
        attitude.omega_BN_B = body.rate.tolist()
        if sun:
            attitude.vehSunPntBdy = sun.direction.tolist()
        self.attOutMsg.write(attitude, now, self.moduleID)
        if place:
            orbit = messaging.NavTransMsgPayload(timeTag=now / 1e9)
            orbit.r_BN_N, orbit.v_BN_N = place.position.tolist(), place.velocity.tolist()
            self.transOutMsg.write(orbit, now, self.moduleID)


def _fresh(reader: Any, now: int) -> Any:
    is_fresh = reader.isLinked() and reader.isWritten() and reader.timeWritten() == now
    return reader() if is_fresh else None
