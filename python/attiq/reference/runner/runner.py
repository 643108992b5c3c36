"""Drives an estimator and the ahrs front end from the rows of a log."""

from functools import reduce
from operator import xor
from typing import Any

from attiq.core.codes import Flag, Status
from attiq.core.record import Layout, record_digest, record_leading, record_write
from attiq.core.types import VECTORS, RealType
from attiq.reference.ahrs import records
from attiq.reference.ahrs.samples import ahrs_add_vector
from attiq.reference.ahrs.start import ahrs_configure, started_ahrs
from attiq.reference.ahrs.state import is_terrestrial
from attiq.reference.estimator import checkpoint
from attiq.reference.estimator.body import add_dipole, add_wheels
from attiq.reference.estimator.configure import configure
from attiq.reference.estimator.estimator import start
from attiq.reference.estimator.gyro import add_gyro
from attiq.reference.estimator.report import Estimate, clear_flags, get_estimate, predict_estimate
from attiq.reference.estimator.sensors import add_tracker_with_sigma
from attiq.reference.estimator.settings import check_settings
from attiq.reference.estimator.timeline import add_time
from attiq.reference.math.scalar import real_seconds, time_between
from attiq.reference.orbit.orbit import orbit_start
from attiq.reference.orbit.records import orbit_layout, orbit_restore
from attiq.reference.runner.bridging import (
    Place,
    add_placed_scan,
    add_placed_vector,
    place_body,
    take_fix,
)
from attiq.reference.runner.row import Row, Runner, sigma_in
from attiq.reference.state import Estimator
from attiq.settings.structs import AhrsSettings, CoreSettings, default_settings, uses_front_end


def read_blob(real: RealType, blob: bytes) -> tuple[AhrsSettings, CoreSettings] | Status:
    settings = default_settings(real)
    if isinstance(front := records.ahrs_load_settings(settings, blob), Status):
        return front
    status = check_settings(settings) or records.ahrs_check_settings(front)
    return (front, settings) if status == Status.OK else status


def runner_start(real: RealType, blob: bytes) -> Runner | Status:
    if isinstance(read := read_blob(real, blob), Status):
        return read
    front, settings = read
    estimator = start(settings)
    if isinstance(estimator, Status):
        return estimator
    return Runner(estimator, started_ahrs(front), orbit_start(real))


def runner_configure(runner: Runner, blob: bytes) -> Status:
    if isinstance(read := read_blob(runner.estimator.real, blob), Status):
        return read
    front, settings = read
    if settings.filter.kind != runner.estimator.settings.filter.kind:
        return Status.INCOMPATIBLE
    if not (uses_front_end(runner.estimator.settings) and uses_front_end(settings)):
        runner.ahrs = started_ahrs(front)
    elif (status := ahrs_configure(runner.ahrs, front)) != Status.OK:
        return status
    return configure(runner.estimator, settings)


def add_row_vector(runner: Runner, row: Row, place: Place, vector: int) -> None:
    estimator, sample = runner.estimator, row.vectors[vector]
    if is_terrestrial(estimator.settings.vector[vector].role):
        ahrs_add_vector(runner.ahrs, estimator, vector, sample)
    else:
        add_placed_vector(runner, row, place, vector)


def add_measurements(runner: Runner, row: Row, place: Place) -> None:
    for slot, attitude in sorted(row.trackers.items()):
        sigma = sigma_in(runner, row, VECTORS + slot)
        add_tracker_with_sigma(runner.estimator, slot, attitude, sigma)
    for slot in sorted(row.vectors):
        add_row_vector(runner, row, place, slot)
    if row.scan.readings:
        add_placed_scan(runner, row, place)


def read_without_gyro(estimator: Estimator, time: int) -> Estimate:
    period = estimator.motion.gyro.period
    add_time(estimator, time)
    lead = real_seconds(estimator.real, time_between(estimator.monitor.clock.now, time))
    if 0 < period <= lead and not estimator.monitor.flags & Flag.CLOCK:
        return predict_estimate(estimator, time)[0]
    return get_estimate(estimator)


def runner_step(runner: Runner, row: Row) -> Estimate:
    estimator, gyro = runner.estimator, runner.estimator.motion.gyro
    if row.wheels is not None:
        add_wheels(estimator, row.time, row.wheels)
    is_timed = (
        row.gyro is not None
        and not row.gyro_invalid
        and add_gyro(estimator, row.time, row.gyro) != Status.BAD_VALUE
    )
    place = take_fix(runner, row)
    add_measurements(runner, row, place)
    place_body(runner, row, place)
    if row.dipole is not None:
        add_dipole(estimator, row.time, row.dipole)
    estimate = get_estimate(estimator) if is_timed else read_without_gyro(estimator, row.time)
    if row.gyro is not None or gyro.period <= 0 or gyro.silence > 0:
        clear_flags(estimator)
    return estimate


def runner_records(runner: Runner) -> list[tuple[Layout, Any]]:
    """What a checkpoint is made of, in order."""
    own = (
        checkpoint.checkpoint_layout(runner.estimator),
        checkpoint.checkpoint_of(runner.estimator),
    )
    front = [(records.ahrs_layout(runner.ahrs), runner.ahrs)]
    orbit = [(orbit_layout(runner.orbit), runner.orbit)]
    return [*front * uses_front_end(runner.estimator.settings), own, *orbit * runner.has_orbit]


def runner_save(runner: Runner) -> bytes:
    return b"".join(record_write(*record) for record in runner_records(runner))


def restore_with_orbit(runner: Runner, saved: bytes) -> Status:
    own, orbit = checkpoint.estimator_record(saved), orbit_start(runner.estimator.real)
    status = orbit_restore(orbit, saved[own:]) if own < len(saved) else Status.OK
    status = status or checkpoint.restore(runner.estimator, saved[:own])
    if status == Status.OK:
        runner.orbit, runner.has_orbit = orbit, own < len(saved)
    return status


def runner_restore(runner: Runner, saved: bytes) -> Status:
    ahrs = started_ahrs(runner.ahrs.settings)
    leading = record_leading(records.ahrs_layout(ahrs), saved)
    status = records.ahrs_restore(ahrs, saved[:leading]) if leading else Status.OK
    status = status or restore_with_orbit(runner, saved[leading:])
    if status == Status.OK:
        runner.ahrs = ahrs
    return status


def runner_digest(runner: Runner) -> int:
    return reduce(xor, (record_digest(*record) for record in runner_records(runner)))
