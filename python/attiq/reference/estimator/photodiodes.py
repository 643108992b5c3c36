"""The photodiodes' public calls, and all that can refuse a reading with no need of the attitude."""

from typing import NamedTuple

from attiq.core.codes import Cause, Status
from attiq.core.fields import real_screened
from attiq.core.types import Real, RealType
from attiq.reference.environment.daylight import Daylight, TimeOfDay, find_daylight
from attiq.reference.environment.sun import sun_dimming
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.learning import block_variance
from attiq.reference.estimator.samples import Scan
from attiq.reference.estimator.scan import LitScan, close_reading, fuse_scan
from attiq.reference.estimator.step import step_covariance
from attiq.reference.estimator.timeline import carry_from, reach_stamp
from attiq.reference.math.factor_states import factor_triple
from attiq.reference.math.scalar import (
    real_flush,
    real_max,
    real_seconds,
    real_sqrt,
    real_within,
    time_between,
)
from attiq.reference.math.vector import mat3_apply, vec3_dot, vec3_square
from attiq.reference.monitor.health import HealthReport
from attiq.reference.monitor.photodiode_watch import note_photocurrent, photodiode_health, strike
from attiq.reference.monitor.sensors import PHOTODIODE_ARRAY
from attiq.reference.motion.motion import Carry
from attiq.reference.sensors.calibration import first_of
from attiq.reference.sensors.photodiode import Photocurrent, Scene, albedo_of
from attiq.reference.sensors.reference import utc_at
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_ALBEDO, BLOCK_NORMALS, has_block, is_fitted

BRIGHTEST = 1.8
BRIGHTEST_NIGHT = 0.3
ABSURD = 100


class Albedo(NamedTuple):
    albedo: Real
    sigma: Real


def read_photodiode(estimator: Estimator, given: Scan, i: int) -> Photocurrent | Status:
    array, zero = estimator.settings.photodiodes, estimator.real(0)
    settings = array.each[i]
    if not is_fitted(settings) or not array.sensor.enabled:
        return Status.DISABLED
    if i in given.invalid:
        return Status.INVALID
    own = real_screened(given.sigmas.get(i, zero))
    sigma = real_max(own if own > 0 else settings.sigma, 1e-6)
    above = real_flush(real_screened(given.readings[i]) - settings.offset)
    if not abs(above) < ABSURD * settings.full_scale or not real_within(own, 0, ABSURD):
        return Status.BAD_VALUE
    read = Photocurrent(i, real_flush(above / settings.full_scale), sigma * sigma)
    note_photocurrent(estimator.light.watch[i], read.share)
    return read


def reach_scan(estimator: Estimator, given: Scan, sky: Daylight) -> Carry | Status:
    if sky.time is not TimeOfDay.DAY:
        return Status.ECLIPSED
    if (status := reach_stamp(estimator, PHOTODIODE_ARRAY, given.time)) != Status.OK:
        return status
    step_covariance(estimator, estimator.real(0))
    return carry_from(estimator, given.time, estimator.settings.photodiodes.sensor.delay)


def is_impossible(read: Photocurrent, brightest: float) -> bool:
    return bool(read.share > brightest + 5 * real_sqrt(read.noise))


def may_be_night(estimator: Estimator, scan: LitScan, sky: Daylight) -> bool:
    return bool(vec3_square(sky.down) <= 0) and not any(
        is_impossible(read, BRIGHTEST_NIGHT) and not estimator.light.watch[i].is_dropped
        for i, read in scan.usable.items()
    )


def refuse_impossible(estimator: Estimator, scan: LitScan, of_all: Status, is_night: bool) -> None:
    for i, read in list(scan.usable.items()):
        is_saturated = is_impossible(read, BRIGHTEST_NIGHT if is_night else BRIGHTEST)
        if is_saturated:
            strike(estimator.light.watch[i], Cause.SATURATED, read.share)
        if is_saturated or of_all != Status.OK:
            close_reading(estimator, scan, i, Status.OUTLIER if is_saturated else of_all)
            del scan.usable[i]


def set_scene(estimator: Estimator, time: int, sky: Daylight, since: Carry) -> Scene:
    light, real = estimator.light, estimator.real
    interval = abs(real_seconds(real, time_between(light.stamp, time)))
    light.stamp, light.down = time, sky.down
    mounting = real(0) if estimator.learnt.is_open else block_variance(estimator, BLOCK_NORMALS)
    return Scene(estimator, sky, since, interval, block_variance(estimator, BLOCK_ALBEDO), mounting)


def allow_for_distance(real: RealType, scan: LitScan, utc: int) -> None:
    dimming = sun_dimming(real, utc)
    for i, read in scan.usable.items():
        scan.usable[i] = read._replace(share=real_flush(dimming * read.share))


def take_scan(estimator: Estimator, given: Scan, scan: LitScan) -> None:
    settings = estimator.settings
    utc = utc_at(settings, time_between(settings.photodiodes.sensor.delay, given.time))
    allow_for_distance(estimator.real, scan, utc)
    if isinstance(sky := find_daylight(utc, given.position), Status):
        refuse_impossible(estimator, scan, sky, is_night=False)
    elif isinstance(since := reach_scan(estimator, given, sky), Status):
        refuse_impossible(estimator, scan, since, sky.time is TimeOfDay.NIGHT)
    else:
        of_all = Status.ECLIPSED if may_be_night(estimator, scan, sky) else Status.OK
        refuse_impossible(estimator, scan, of_all, is_night=False)
        if scan.usable:
            fuse_scan(set_scene(estimator, given.time, sky, since), scan)


def add_photodiodes(estimator: Estimator, given: Scan) -> Status:
    if not has_block(estimator.blocks, BLOCK_ALBEDO):
        return Status.DISABLED
    scan = LitScan()
    for i in sorted(given.readings):
        if isinstance(read := read_photodiode(estimator, given, i), Status):
            close_reading(estimator, scan, i, read)
        else:
            scan.usable[i] = read
    if scan.usable:
        take_scan(estimator, given, scan)
    return scan.status


def get_photodiode_health(estimator: Estimator, photodiode: int) -> HealthReport:
    return photodiode_health(estimator.monitor, estimator.light.watch[photodiode])


def get_albedo(estimator: Estimator) -> Albedo | None:
    if not has_block(estimator.blocks, BLOCK_ALBEDO):
        return None
    covariance = factor_triple(qkf_of(estimator).factor, first_of(estimator, BLOCK_ALBEDO))
    down = estimator.light.down
    is_placed = vec3_square(down) > 0
    variance = vec3_dot(down, mat3_apply(covariance, down)) if is_placed else covariance.z.z
    return Albedo(albedo_of(estimator), real_sqrt(abs(variance)))
