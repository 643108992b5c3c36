"""The bit-exact model, which never calls C."""

from dataclasses import astuple

import numpy as np

from attiq.core.codes import Status
from attiq.core.types import VECTORS, quat_from, vec3_of
from attiq.engines.engine import (
    GYRO_SLOT,
    PHOTODIODE_SLOT,
    VELOCITY_SLOT,
    WHEELS_SLOT,
    Engine,
    Feed,
    Records,
    require_ok,
)
from attiq.log import Log
from attiq.reference.estimator import calibration
from attiq.reference.estimator.body import get_body, get_wheel_health
from attiq.reference.estimator.health import get_gyro_health, get_tracker_health, get_vector_health
from attiq.reference.estimator.photodiodes import get_albedo, get_photodiode_health
from attiq.reference.estimator.rate import get_rate, get_rate_sigma
from attiq.reference.estimator.report import get_bias_sigma, get_covariance
from attiq.reference.estimator.samples import Scan, TrackerSample, VectorSample
from attiq.reference.monitor.health import HealthReport
from attiq.reference.runner import runner
from attiq.reference.runner.row import Row
from attiq.reference.sensor_report import SensorReport
from attiq.reference.state import Estimator
from attiq.setup import Setup


class ModelEngine(Engine):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        started = runner.runner_start(setup.real, setup.blob)
        if isinstance(started, Status):
            require_ok(started, "settings blob")
        else:
            self.runner = started

    def fill(self, log: Log, records: Records) -> None:
        feeds = self.feeds(log)
        # As in C, an overflow gives an infinity, which the model's own checks then refuse.
        with np.errstate(all="ignore"):
            for index, time in enumerate(log.time.tolist()):
                row = self._row(feeds, index, time)
                records.estimate[index] = runner.runner_step(self.runner, row)
                self._record_extras(records, index)

    def save(self) -> bytes:
        return runner.runner_save(self.runner)

    def try_restore(self, checkpoint: bytes) -> Status:
        with np.errstate(all="ignore"):
            return runner.runner_restore(self.runner, checkpoint)

    def try_configure(self, blob: bytes) -> Status:
        with np.errstate(all="ignore"):
            return runner.runner_configure(self.runner, blob)

    def _row(self, feeds: list[Feed], index: int, time: int) -> Row:
        real = self.setup.real
        gyro, gyro_invalid, trackers, vectors, others, sigmas = None, False, {}, {}, {}, {}
        for feed in (feed for feed in feeds if feed.slot < PHOTODIODE_SLOT):
            values = feed.measured[index]
            if np.isnan(values).all():
                continue
            invalid = feed.valid is not None and bool(feed.valid[index, 0] == 0)
            if feed.sigma is not None and not np.isnan(feed.sigma[index, 0]):
                sigmas[feed.slot] = real(feed.sigma[index, 0])
            if feed.slot == GYRO_SLOT:
                gyro, gyro_invalid = vec3_of(real, values), invalid
            elif feed.slot > GYRO_SLOT:
                others[feed.slot] = None if invalid else vec3_of(real, values)
            elif feed.slot >= VECTORS:
                trackers[feed.slot - VECTORS] = TrackerSample(
                    time, quat_from(real, values), invalid
                )
            else:
                given = (0, 0, 0) if feed.reference is None else feed.reference[index]
                measured, reference = vec3_of(real, values), vec3_of(real, given)
                vectors[feed.slot] = VectorSample(time, measured, reference, invalid)
        wheels, dipole, position, fix, velocity = map(
            others.get, range(WHEELS_SLOT, VELOCITY_SLOT + 1)
        )
        return Row(
            time,
            gyro,
            gyro_invalid,
            trackers,
            vectors,
            wheels,
            dipole,
            position,
            fix,
            velocity,
            sigmas,
            self._scan(feeds, index, time),
        )

    def _scan(self, feeds: list[Feed], index: int, time: int) -> Scan:
        real = self.setup.real
        lit = {
            feed.slot - PHOTODIODE_SLOT: feed
            for feed in feeds
            if feed.slot >= PHOTODIODE_SLOT and not np.isnan(feed.measured[index, 0])
        }
        sigmas = {i: feed.sigma[index, 0] for i, feed in lit.items() if feed.sigma is not None}
        return Scan(
            time,
            vec3_of(real, (0, 0, 0)),
            {i: real(feed.measured[index, 0]) for i, feed in lit.items()},
            {i for i, feed in lit.items() if feed.valid is not None and feed.valid[index, 0] == 0},
            {i: real(sigma) for i, sigma in sigmas.items() if not np.isnan(sigma)},
        )

    def _record_extras(self, records: Records, index: int) -> None:
        estimator = self.runner.estimator
        details = (
            (records.rate, get_rate),
            (records.rate_sigma, get_rate_sigma),
            (records.bias_sigma, get_bias_sigma),
            (records.body, get_body),
            (records.albedo, get_albedo),
        )
        for rows, read in details:
            if rows is not None:
                rows[index] = read(estimator) or 0
        for slot, reports in records.report.items():
            reports[index] = astuple(report_in(estimator, slot))
        for slot, calibrations in records.calibration.items():
            calibrations[index] = calibration_of(estimator, slot)
        for slot, healths in records.health.items():
            healths[index] = health_in(estimator, slot) or 0
        if records.covariance is not None:
            records.covariance[index] = get_covariance(estimator) or 0
        if records.digest is not None:
            records.digest[index] = runner.runner_digest(self.runner)


def model_of(engine: Engine) -> ModelEngine:
    """Any engine's state can be read through its checkpoint, which the model can restore."""
    model = ModelEngine(engine.setup)
    model.restore(engine.save())
    return model


def report_in(estimator: Estimator, slot: int) -> SensorReport:
    if slot >= PHOTODIODE_SLOT:
        return estimator.light.watch[slot - PHOTODIODE_SLOT].report
    return estimator.monitor.sensor[slot].report


def health_in(estimator: Estimator, slot: int) -> HealthReport | None:
    if slot >= PHOTODIODE_SLOT:
        return get_photodiode_health(estimator, slot - PHOTODIODE_SLOT)
    if slot == WHEELS_SLOT:
        return get_wheel_health(estimator)
    if slot == GYRO_SLOT:
        return get_gyro_health(estimator)
    if slot >= VECTORS:
        return get_tracker_health(estimator, slot - VECTORS)
    return get_vector_health(estimator, slot)


def calibration_of(estimator: Estimator, slot: int) -> calibration.CalibrationReport:
    if slot == GYRO_SLOT:
        return calibration.get_gyro_calibration(estimator)
    if slot >= VECTORS:
        return calibration.get_tracker_calibration(estimator, slot - VECTORS)
    return calibration.get_vector_calibration(estimator, slot)
