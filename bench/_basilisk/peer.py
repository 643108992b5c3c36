"""Basilisk's `inertialUKF`, on the samples of a recorded flight.

It filters the tracker's samples by the wheels' torque. While the tracker is blind it adds up the
gyro's readings, for whose errors it has no state. It would be degrees wrong after such a gap, and
when the parameters of its attitude switch to their shadow set. So it is started anew at both.
"""

from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import inertialUKF
from scipy.spatial.transform import Rotation

from attiq.core.arrays import Floats
from bench._basilisk.score import Errors, errors_of
from examples.basilisk.flight import Flight
from examples.basilisk.mission import SETTINGS, STEP

MRP_PER_RADIAN = 0.25
RATE_FILTER_CUTOFF = 2 / STEP  # rad/s. More would make Tustin's filter ring.


def _new_filter(process_noise: tuple[float, float]) -> Any:
    ukf = inertialUKF.inertialUKF()
    ukf.alpha, ukf.beta, ukf.kappa, ukf.switchMag = 0.02, 2.0, 0.0, 1.2
    ukf.stateInit = [0.0] * 6
    ukf.covarInit = np.diag([1e-8] * 3 + [1e-6] * 3).ravel().tolist()
    ukf.qNoise = np.diag(np.repeat(process_noise, 3) ** 2).ravel().tolist()
    tracker = inertialUKF.STMessage()
    sigma = MRP_PER_RADIAN * SETTINGS["tracker"]["star"]["sigma"]
    tracker.noise = (sigma**2 * np.eye(3)).ravel().tolist()
    ukf.STDatasStruct.STMessages, ukf.STDatasStruct.numST = [tracker], 1
    smoothing = inertialUKF.LowPassFilterData()
    smoothing.hStep, smoothing.omegCutoff = STEP, RATE_FILTER_CUTOFF
    ukf.gyroFilt = [smoothing] * 3
    return ukf


def _gyro_packet(now: int, rate: Floats) -> Any:
    packet, buffer = messaging.AccPktDataMsgPayload(), messaging.AccDataMsgPayload()
    packet.measTime, packet.gyro_B = now, rate.tolist()
    buffer.accPkts = [packet]
    return buffer


def _sighting(samples: dict[str, Any]) -> Floats:
    if "trackers" not in samples:
        return np.full(3, np.nan)
    return np.asarray(Rotation.from_quat(samples["trackers"]["star"]).as_mrp())


def replay(flight: Flight, process_noise: tuple[float, float], *, is_calibrated: bool) -> Errors:
    """`is_calibrated` takes the true matrix and initial bias out of the gyro's readings."""
    ukf = _new_filter(process_noise)
    tracker = messaging.STAttMsg().write(messaging.STAttMsgPayload())
    gyro = messaging.AccDataMsg().write(messaging.AccDataMsgPayload())
    wheels = messaging.RWSpeedMsg()
    inertia = np.ravel(SETTINGS["body"]["inertia"]).tolist()
    vehicle = messaging.VehicleConfigMsg().write(
        messaging.VehicleConfigMsgPayload(ISCPntB_B=inertia)
    )
    ukf.STDatasStruct.STMessages[0].stInMsg.subscribeTo(tracker)
    ukf.gyrBuffInMsg.subscribeTo(gyro)
    ukf.rwSpeedsInMsg.subscribeTo(wheels)
    ukf.rwParamsInMsg.subscribeTo(flight.world.wheel_parameters)
    ukf.massPropsInMsg.subscribeTo(vehicle)
    ukf.SelfInit()
    ukf.Reset(0)

    times, speeds = flight.truth.times().tolist(), flight.wheel_speeds.wheelSpeeds
    attitude, rate = np.zeros((2, len(times), 3))
    for row, (now, samples) in enumerate(zip(times, flight.rows["samples"], strict=True)):
        wheels.write(messaging.RWSpeedMsgPayload(wheelSpeeds=speeds[row].tolist()), now)
        if (reading := samples.get("gyro")) is not None:
            if is_calibrated:
                reading = np.linalg.solve(flight.gyro_matrix, reading) - flight.gyro_bias
            gyro.write(_gyro_packet(now, reading), now)
        if "trackers" in samples:
            seen = _sighting(samples).tolist()
            if not np.linalg.norm(seen - _sighting(flight.rows["samples"][row - 1])) < 1:
                ukf.stateInit = [*seen, *reading]
                ukf.Reset(now)
            tracker.write(messaging.STAttMsgPayload(timeTag=now, MRP_BdyInrtl=seen), now)
        ukf.UpdateState(now)
        attitude[row], rate[row] = ukf.sigma_BNOut, ukf.omega_BN_BOut
    return errors_of(flight, Rotation.from_mrp(attitude).as_quat(), rate)
