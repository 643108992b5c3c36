"""Each photodiode against the estimate."""

from typing import NamedTuple

from attiq.core.codes import Cause, Use
from attiq.core.types import Real
from attiq.reference.light_state import Light, PhotodiodeWatch
from attiq.reference.math.counts import count_down, count_up
from attiq.reference.math.scalar import (
    real_flush,
    real_max,
    real_min,
    real_seconds,
    real_sqrt,
    time_between,
)
from attiq.reference.monitor.evidence import MEAN_WEIGHT
from attiq.reference.monitor.frozen import CHANGES_OF_NOISE
from attiq.reference.monitor.health import HealthReport, health_of
from attiq.reference.monitor.sensors import LONGEST_TESTIMONY, PHOTODIODE_ARRAY
from attiq.reference.state import Monitor

WELL_LIT = 0.3
STRIKES_TO_DROP = 4
READINGS_TO_FORGIVE = 32
LARGEST_WAVERING = 8
BIASED = 1.5
FORGOTTEN = 0.25
LASTING_DECAY = 0.998
NOISIEST = 0.01


class GatedReading(NamedTuple):
    innovation: Real
    variance: Real
    stated: Real
    is_outlier: bool
    is_sunlit: bool


def is_stale(watch: PhotodiodeWatch) -> bool:
    return watch.repeats and watch.changes >= CHANGES_OF_NOISE


def may_be_right(watch: PhotodiodeWatch) -> bool:
    return not watch.is_dropped or watch.cause not in (Cause.FROZEN, Cause.SATURATED)


def photodiode_noise_scale(watch: PhotodiodeWatch) -> Real:
    return watch.excess + 1 if watch.excess > 2 else type(watch.excess)(1)


def note_photocurrent(watch: PhotodiodeWatch, share: Real) -> None:
    repeats = bool(abs(share - watch.share) <= 0)
    if not repeats:
        watch.changes = 0 if watch.repeats else count_up(watch.changes, CHANGES_OF_NOISE)
    watch.repeats, watch.share = repeats, share


def note_photodiode_noise(watch: PhotodiodeWatch, reading: GatedReading) -> None:
    step, scatter = real_flush(reading.innovation - watch.innovation), watch.excess + 1
    white = scatter * reading.stated
    expected = real_max(reading.variance, white)
    ratio = real_min((step * step) / (expected + expected), LARGEST_WAVERING)
    growth = 1 + (MEAN_WEIGHT * (white / expected)) * (ratio - 1)
    most = real_min(NOISIEST / reading.stated, 1e4)
    watch.excess = real_max(real_min(scatter * growth, most), 0.5) - 1
    watch.innovation = reading.innovation


def note_mean(watch: PhotodiodeWatch, reading: GatedReading) -> None:
    white = photodiode_noise_scale(watch) * reading.stated
    weighed = reading.innovation * real_min(white / reading.variance, 1)
    watch.mean = real_flush(watch.mean + MEAN_WEIGHT * (weighed - watch.mean))
    square, kept = real_flush(watch.mean * watch.mean), LASTING_DECAY * watch.lasting
    if square > BIASED * white:
        watch.lasting = real_max(square, kept)
    else:
        watch.lasting = kept if kept > FORGOTTEN * white else type(kept)(0)


def strike(watch: PhotodiodeWatch, cause: Cause, error: Real) -> None:
    watch.error = real_max(abs(error), 0.9 * watch.error)
    if not watch.is_dropped or cause != Cause.DISPUTED:
        watch.cause = cause
    watch.strikes = count_up(watch.strikes, READINGS_TO_FORGIVE)
    if watch.strikes >= STRIKES_TO_DROP:
        watch.strikes, watch.is_dropped = READINGS_TO_FORGIVE, True


def cause_of(watch: PhotodiodeWatch, reading: GatedReading, is_refuted: bool) -> Cause:
    if watch.repeats and watch.share * watch.share > 25 * reading.stated:
        return Cause.FROZEN
    if reading.innovation < 0:
        return Cause.DARK
    return Cause.OUTVOTED if is_refuted else Cause.DISPUTED


def speaks_for_it(watch: PhotodiodeWatch, reading: GatedReading) -> bool:
    if not watch.is_dropped:
        return reading.is_sunlit or watch.cause != Cause.DARK
    square = real_max(reading.innovation * reading.innovation, reading.variance)
    needs_sun = watch.cause == Cause.DARK or watch.error < WELL_LIT
    could_tell = reading.is_sunlit or not needs_sun
    return not watch.repeats and could_tell and bool(9 * square < watch.error * watch.error)


def judge_photodiode(watch: PhotodiodeWatch, reading: GatedReading, is_refuted: bool) -> bool:
    if reading.is_outlier:
        strike(watch, cause_of(watch, reading, is_refuted), reading.innovation)
        return watch.is_dropped and watch.cause == Cause.DISPUTED
    note_mean(watch, reading)
    if speaks_for_it(watch, reading):
        watch.strikes = count_down(watch.strikes)
        watch.is_dropped = watch.is_dropped and watch.strikes > 0
    return False


def light_bears_out(light: Light, now: int) -> bool:
    age = real_seconds(type(light.down.x), time_between(light.sighted, now))
    is_recent = light.sighted != 0 and bool(abs(age) < LONGEST_TESTIMONY)
    return is_recent and not any(watch.is_dropped and may_be_right(watch) for watch in light.watch)


def acquit_photodiodes(light: Light) -> None:
    for watch in light.watch:
        if may_be_right(watch):
            watch.is_dropped, watch.strikes = False, 0
        watch.mean = watch.lasting = type(watch.mean)(0)


def photodiode_health(monitor: Monitor, watch: PhotodiodeWatch) -> HealthReport:
    noise = real_sqrt(photodiode_noise_scale(watch))
    health = health_of(monitor, PHOTODIODE_ARRAY)._replace(noise=noise)
    if watch.is_dropped:
        return HealthReport(Use.DROPPED, watch.cause, noise, watch.error)
    if health.use != Use.DROPPED and watch.lasting > 0:
        return HealthReport(Use.DOWN_WEIGHTED, Cause.DISPUTED, noise, real_sqrt(watch.lasting))
    if health.cause > Cause.NOISY:
        return health
    if noise > 1:
        return health._replace(use=Use.DOWN_WEIGHTED, cause=Cause.NOISY)
    return health._replace(use=Use.USED, cause=Cause.NONE)
