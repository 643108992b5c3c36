"""A clock that is not on UTC, and positions that are early or late."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.optimize import minimize_scalar

from attiq.analysis.check.case import Case
from attiq.analysis.check.cause import Cause
from attiq.analysis.check.finding import Finding
from attiq.analysis.check.invariants import Invariants
from attiq.analysis.check.trial import Trial
from attiq.analysis.fitting.given import Tables
from attiq.analysis.fitting.wording import duration
from attiq.core.errors import InputError
from attiq.core.time import NANOSECONDS_PER_SECOND, format_utc, parse_utc
from attiq.log import with_positions

# The seconds by which UTC has been behind GPS time since each date.
_LEAP_SECONDS = {"1999-01-01": 13, "2006-01-01": 14, "2009-01-01": 15, "2012-07-01": 16}
_LEAP_SECONDS |= {"2015-07-01": 17, "2017-01-01": 18}
_TAI_MINUS_GPS, _TT_MINUS_TAI = 19, 32.184
_GPS_EPOCH, _YEAR_2000 = 315_964_800, 946_684_800
_ZONES = [*range(-12, 0), *range(1, 15), 3.5, 5.5, 9.5]
_SMALL = [3.0, 10.0, 30.0]
_LARGE = [80.0, 160.0, *np.arange(300.0, 3000.0, 300.0)]
_NAMED_DOUBT, _SEARCHED_DOUBT = 4.0, 12.0
_LEAST_SECONDS = 1.0
_BEST_NAMED = 3
_IMPOSSIBLE = 1e3


def _leap_seconds(unix: float) -> int:
    dates = _LEAP_SECONDS.items()
    return max((n for date, n in dates if parse_utc(date) <= unix * 1e9), default=0)


def _time_scales(start: float) -> dict[float, str]:
    """By what is added to the clock to give UTC."""
    leaps = _leap_seconds(start)
    tai = leaps + _TAI_MINUS_GPS
    return (
        {}
        if not leaps
        else {
            -leaps: f"it is on GPS time, {leaps} s ahead of UTC",
            leaps: f"it is {leaps} s behind UTC, as if GPS time had been corrected twice",
            -tai: f"it is on TAI, {tai} s ahead of UTC",
        }
    )


def _epochs_and_zones(start: float, epoch: float) -> dict[float, str]:
    noon = _YEAR_2000 + 43200
    epochs = {
        _GPS_EPOCH - _leap_seconds(start + _GPS_EPOCH): "GPS seconds since 1980-01-06",
        _YEAR_2000: "seconds since 2000-01-01",
        noon: "seconds since noon on 2000-01-01",
        noon - _leap_seconds(start + noon) - _TAI_MINUS_GPS - _TT_MINUS_TAI: "TT since J2000",
    }
    found = {}
    for offset, name in epochs.items():
        date, zero = (_date(time + offset) for time in (start, epoch))
        found[offset] = (
            f"the date is wrong: it counts {name}, so the log starts on {date}. "
            f"--epoch {zero.removesuffix(' UTC').replace(' ', 'T')} mends that too"
        )
    return found | {-3600.0 * hours: f"it is on local time, UTC{hours:+g}" for hours in _ZONES}


def _date(unix: float) -> str:
    return format_utc(round(unix * NANOSECONDS_PER_SECOND))


def _offset_by(case: Case, seconds: float) -> Tables:
    stated = case.settings.table("orbit").get("clock_offset", 0)
    return {"orbit": {"clock_offset": round(float(stated + seconds), 3)}}


def _with_later_positions(seconds: float, case: Case) -> Case:
    (known, place), wanted = case.positions, case.log.seconds + seconds
    is_near = (wanted > known[0] - 60) & (wanted < known[-1] + 60)
    log = with_positions(case.log, np.where(is_near[:, None], place(wanted), np.nan))
    return replace(case, log=log, settings=case.settings.merged({"orbit": {"frame": "gcrf"}}))


def _least(surprise: Callable[[float], float], sizes: list[float]) -> float | None:
    """The best offset on a grid and then between its neighbours, unless that is hardly any."""
    grid = np.sort([0.0, *sizes, *(-size for size in sizes)])
    best = int(np.argmin([surprise(float(seconds)) for seconds in grid]))
    if grid[best] == 0:
        return None
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(surprise, bounds=bounds, options={"xatol": 0.2, "maxiter": 15})
    return round(float(found.x), 1) if abs(found.x) >= _LEAST_SECONDS else None


def _surprise(trial: Trial, change: Callable[[float], Case]) -> Callable[[float], float]:
    invariants = Invariants(trial.sensors)

    @cache
    def surprise(seconds: float) -> float:
        try:
            witnesses = trial.excerpt.sensors(change(seconds))[0].witnesses
        except InputError:
            return _IMPOSSIBLE
        return invariants.against_references(witnesses)

    return surprise


def _clocks(trial: Trial) -> Iterator[Cause]:
    case, is_white = trial.case, trial.is_white
    surprise = _surprise(trial, lambda seconds: case.mended(_offset_by(case, seconds)))
    epoch = trial.given.setup.utc_offset / NANOSECONDS_PER_SECOND
    start = case.log.time[0] / NANOSECONDS_PER_SECOND + epoch
    named = _time_scales(start) | ({} if is_white else _epochs_and_zones(start, epoch))
    for offset in sorted(named, key=surprise)[:_BEST_NAMED]:
        if surprise(offset) < surprise(0.0):
            yield Cause.of("clock", "offset", named[offset], _offset_by(case, offset), _NAMED_DOUBT)
    if seconds := _least(surprise, _SMALL if is_white else _SMALL + _LARGE):
        text = f"it is {duration(abs(seconds))} {'behind' if seconds > 0 else 'ahead of'} UTC"
        if case.tle:
            text += ", or else the orbit's elements are that far off along the track"
        yield Cause.of("clock", "offset", text, _offset_by(case, seconds), _SEARCHED_DOUBT)


def _late_positions(trial: Trial) -> Iterator[Cause]:
    surprise = _surprise(trial, lambda seconds: _with_later_positions(seconds, trial.case))
    if seconds := _least(surprise, _SMALL if trial.is_white else _SMALL + _LARGE[:2]):
        text = (
            f"the positions are those of {duration(abs(seconds))} "
            f"{'before' if seconds > 0 else 'after'} their samples. If they were computed from the "
            "log's clock, that is as far from UTC: give the elements with --tle, and check again"
        )
        undo = partial(_with_later_positions, seconds)
        yield Cause((Finding("pos", "late", text, True),), _SEARCHED_DOUBT, undo)


def propose(trial: Trial) -> Iterator[Cause]:
    if trial.given.modelled and not trial.subjects & {("clock", "offset"), ("pos", "late")}:
        yield from _clocks(trial)
        if "pos" in trial.case.log.series and not trial.case.tle:
            yield from _late_positions(trial)


def epochs(case: Case) -> Iterator[Cause]:
    """For a log at whose date the orbit cannot be found at all."""
    epoch = case.utc_offset / NANOSECONDS_PER_SECOND
    start = case.log.time[0] / NANOSECONDS_PER_SECOND + epoch
    for offset, text in _epochs_and_zones(start, epoch).items():
        if offset > _GPS_EPOCH / 2:
            yield Cause.of("clock", "offset", text, _offset_by(case, offset), _NAMED_DOUBT)
