"""A scan of the photodiodes on its way into the filter."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from attiq.core.codes import Cause, Flag, Rank, Status
from attiq.core.types import Real
from attiq.reference.estimator.filtering import restart
from attiq.reference.estimator.fuse import fuse, fuse_row
from attiq.reference.estimator.standby import is_in_dispute
from attiq.reference.math.scalar import real_flush, real_min
from attiq.reference.math.vector import vec3_flush, vec3_scale, vec3_square
from attiq.reference.monitor.doubt import raised_doubt, sun_is_vouched_for
from attiq.reference.monitor.evidence import is_wild
from attiq.reference.monitor.frozen import note_reading
from attiq.reference.monitor.gate import count_acceptance, count_refusal, raise_flag
from attiq.reference.monitor.modes import may_restart
from attiq.reference.monitor.photodiode_watch import (
    WELL_LIT,
    GatedReading,
    is_stale,
    judge_photodiode,
    may_be_right,
    note_photodiode_noise,
    photodiode_noise_scale,
)
from attiq.reference.monitor.sensors import PHOTODIODE_ARRAY, is_current, is_trusted
from attiq.reference.sensors.photodiode import (
    Photocurrent,
    PhotodiodeModel,
    Scene,
    innovation_variance,
    is_bright,
    model_photodiode,
    observe_photodiode,
    variance_across,
)
from attiq.reference.sensors.sun_fit import SunFit, find_sun, observe_sun, refine_sun
from attiq.reference.state import Estimator, Monitor

UNFOUND_SUN = 0.1
HIDDEN_BIAS = 4

Models = Mapping[int, PhotodiodeModel]


@dataclass
class LitScan:
    usable: dict[int, Photocurrent] = field(default_factory=dict)
    status: Status = Status.DISABLED


@dataclass
class Census:
    sound: set[int]
    credible: set[int]
    outliers: set[int]
    too_bright: set[int]
    sunlit: set[int]


def close_reading(estimator: Estimator, scan: LitScan, photodiode: int, status: Status) -> None:
    watch = estimator.light.watch[photodiode]
    if status == Status.OK:
        count_acceptance(watch.report)
    else:
        count_refusal(estimator.monitor, watch.report, status)
    if watch.is_dropped or photodiode_noise_scale(watch) > 1 or watch.lasting > 0:
        raise_flag(estimator.monitor, Flag.PHOTODIODES)
    scan.status = Status.OK if scan.status == Status.OK else status


def model_reading(seen: Scene, read: Photocurrent) -> PhotodiodeModel:
    scale = photodiode_noise_scale(seen.estimator.light.watch[read.slot])
    return model_photodiode(seen, read._replace(noise=read.noise * scale))


def gate_reading(seen: Scene, read: Photocurrent, model: PhotodiodeModel) -> GatedReading:
    gate, variance = seen.estimator.settings.photodiodes.sensor.gate, innovation_variance(model)
    room = 0.25 * (seen.estimator.monitor.doubt.lasting * vec3_square(model.by_turn))
    is_outlier = bool(model.innovation * model.innovation > (gate * gate) * (variance + room))
    is_sunlit = is_bright(model) and bool(model.direct - model.innovation > WELL_LIT)
    return GatedReading(
        model.innovation, variance, read.noise, is_outlier and not model.is_undecided, is_sunlit
    )


def take_census(seen: Scene, scan: LitScan, models: Models) -> Census:
    watch = seen.estimator.light.watch
    readings = {i: gate_reading(seen, scan.usable[i], model) for i, model in models.items()}
    sound = {i for i in models if not watch[i].is_dropped}
    outliers = {i for i in models if readings[i].is_outlier}
    return Census(
        sound,
        sound | {i for i in models if may_be_right(watch[i]) and is_bright(models[i])},
        outliers,
        {i for i in outliers if readings[i].innovation > 0},
        {i for i in models if readings[i].is_sunlit},
    )


def in_order(models: Models, chosen: Iterable[int]) -> list[PhotodiodeModel]:
    return [models[i] for i in sorted(chosen)]


def show_turn(seen: Scene, models: Models, found: Census) -> SunFit | None:
    outliers = found.outliers & found.credible
    are_enough = len(outliers) > 1 or not is_trusted(seen.estimator.monitor)
    if not (are_enough and found.too_bright & outliers):
        return None
    fit = find_sun(seen, in_order(models, found.credible))
    is_whole = len(found.credible) == len(models)
    return fit._replace(unseen=seen.estimator.real(0)) if fit and is_whole else fit


def fit_direction(seen: Scene, models: Models, found: Census) -> SunFit | None:
    fit = find_sun if variance_across(seen, seen.sky.sun) > UNFOUND_SUN else refine_sun
    return fit(seen, in_order(models, found.sound - found.outliers))


def report_reading(estimator: Estimator, i: int, reading: GatedReading) -> None:
    report = estimator.light.watch[i].report
    normal = vec3_flush(estimator.settings.photodiodes.each[i].normal)
    report.innovation = vec3_flush(vec3_scale(normal, reading.innovation))
    report.variance = reading.variance
    square = reading.innovation * reading.innovation
    report.normalised = real_flush(real_min(square / reading.variance, 1e12))


def heed_dispute(estimator: Estimator, reading: GatedReading) -> None:
    monitor = estimator.monitor
    raise_flag(monitor, Flag.SENSOR_FAILING)
    if estimator.settings.photodiodes.sensor.rank == Rank.LOW:
        return
    square = reading.innovation * reading.innovation
    monitor.doubt.disputed = raised_doubt(monitor.doubt.disputed, square)
    if not is_trusted(monitor) and not monitor.modes.was_trusted and may_restart(monitor):
        restart(estimator, keep_bias=False)


def judge_each(
    seen: Scene, scan: LitScan, models: Models, excused: set[int], is_vouched_for: bool
) -> None:
    estimator, is_acquiring = seen.estimator, not is_trusted(seen.estimator.monitor)
    for i, model in models.items():
        if not model.is_undecided:
            watch, reading = estimator.light.watch[i], gate_reading(seen, scan.usable[i], model)
            if is_acquiring and is_bright(model):
                reading = reading._replace(is_sunlit=True)
            report_reading(estimator, i, reading)
            note_photodiode_noise(watch, reading)
            if i not in excused and judge_photodiode(watch, reading, is_vouched_for):
                heed_dispute(estimator, reading)


def fuse_direction(seen: Scene, scan: LitScan) -> Status:
    monitor = seen.estimator.monitor
    models = {i: model_reading(seen, read) for i, read in scan.usable.items()}
    found, attempts = take_census(seen, scan, models), monitor.modes.attempts
    turn = show_turn(seen, models, found)
    if is_sighted := bool(found.sunlit & found.sound - found.outliers):
        seen.estimator.light.sighted = seen.estimator.light.stamp
    excused = found.outliers & found.credible if turn else set()
    judge_each(seen, scan, models, excused, is_sighted or sun_is_vouched_for(monitor))
    if attempts != monitor.modes.attempts:
        return Status.OK
    if not (fit := turn or fit_direction(seen, models, found)):
        return Status.OK
    direction = observe_sun(seen, fit)
    note_reading(monitor.repetition[PHOTODIODE_ARRAY], direction.pair)
    return fuse(seen.estimator, PHOTODIODE_ARRAY, direction)


def may_blame(monitor: Monitor, innovation: Real) -> bool:
    return is_trusted(monitor) or bool(innovation < 0)


def fuse_reading(seen: Scene, read: Photocurrent) -> Status:
    estimator, watch = seen.estimator, seen.estimator.light.watch[read.slot]
    model = model_reading(seen, read)
    is_outlier = gate_reading(seen, read, model).is_outlier
    if watch.is_dropped:
        return Status.FROZEN if watch.cause == Cause.FROZEN else Status.OUTLIER
    if is_outlier and may_blame(estimator.monitor, model.innovation):
        return Status.OUTLIER
    if not model.is_undecided and not is_stale(watch) and not is_in_dispute(estimator):
        model.lasting += (
            HIDDEN_BIAS * watch.lasting if may_blame(estimator.monitor, watch.mean) else 0
        )
        fuse_row(estimator, observe_photodiode(seen, model), is_outlier)
    return Status.OK


def fuse_scan(seen: Scene, scan: LitScan) -> None:
    of_all = fuse_direction(seen, scan)
    array = seen.estimator.monitor.sensor[PHOTODIODE_ARRAY]
    is_out = of_all != Status.OK or (
        is_current(array) and (array.standing.is_dropped or is_wild(array.evidence))
    )
    for i, read in scan.usable.items():
        status = Status.OUTLIER if is_out else fuse_reading(seen, read)
        close_reading(seen.estimator, scan, i, status)
