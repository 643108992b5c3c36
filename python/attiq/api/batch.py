"""Estimate the attitude over a whole recording."""

import sys
import traceback
import warnings
from collections.abc import Mapping
from itertools import takewhile

from numpy.typing import ArrayLike

from attiq.api.arrays import Vectors, check_actuators, log_of_arrays
from attiq.core.arrays import as_switch
from attiq.core.chunks import spans
from attiq.core.errors import InputError
from attiq.core.result import Result
from attiq.engines import Wanted, make_engine
from attiq.engines.calibration import upload_settings
from attiq.engines.compare import Mismatch, first_mismatch
from attiq.log import Log
from attiq.orbit import Epoch, Whereabouts
from attiq.orbit.published import TleSource
from attiq.settings import Settings, SettingsSource, load_settings
from attiq.setup import Setup, plan


def estimate(
    time: ArrayLike,
    gyro: ArrayLike | None = None,
    accel: ArrayLike | None = None,
    mag: ArrayLike | None = None,
    *,
    vectors: Vectors | None = None,
    trackers: Mapping[str, ArrayLike] | None = None,
    photodiodes: Mapping[str, ArrayLike] | None = None,
    position: ArrayLike | None = None,
    velocity: ArrayLike | None = None,
    wheels: ArrayLike | None = None,
    dipole: ArrayLike | None = None,
    valid: Mapping[str, ArrayLike] | None = None,
    sigmas: Mapping[str, ArrayLike] | None = None,
    settings: SettingsSource = None,
    filter: str = "qkf",
    precision: str = "f32",
    engine: str = "c",
    frame: str | None = None,
    tle: TleSource | None = None,
    epoch: Epoch | None = None,
    smooth: bool = False,
    details: bool = False,
    covariance: bool = False,
) -> Result:
    """Estimate the attitude at each of N rows. A row of NaN, or a masked one, is no sample.

    Args:
        time: (N,) seconds, or dates. In orbit it is UTC: Unix seconds, but see `epoch`.
        gyro: (N, 3) rad/s: the mean rate over the interval that ends at the row.
        accel: (N, 3) m/s², reading upward at rest.
        mag: (N, 3) µT.
        vectors: by name, (N, 3) directions in the body and their (N, 3) or (3,) references.
            Given the date, `sun` needs no reference.
        trackers: by name, (N, 4) attitudes of either sign.
        photodiodes: by name, (N,) readings. Each needs its `normal` in the settings.
        position: (N, 3) metres in GCRF, for the on-board field and Sun models and the torques.
            Rows without one, or with one that does not fit the orbit, are bridged.
        velocity: (N, 3) m/s in GCRF, on any of the rows that have a position.
        wheels: (N, 3) N m s: the wheels' angular momentum in body axes. It needs a `[body]`.
        dipole: (N, 3) A m²: the magnetorquers' command, held until the next. Likewise.
        valid: by sensor, "pos" or "wheels", (N,) marks; a false one has that sample not used.
        sigmas: by sensor, (N,) sigmas in place of its `noise` (µT), or else its `sigma` (rad; of
            a tracker's three, the least; of a photodiode, a share of its full scale). Zero or NaN
            means the setting.
        settings: the path of a TOML file, or its tables as a dict.
        filter: "qkf", "hqf", or one of the papers' other filters.
        precision: "f32" or "f64".
        engine: "c", or "reference" for the Python model, which gives the same bits slowly.
        frame: "enu" or "ned", with an accelerometer.
        tle: the path of the orbit as a TLE, an OMM or an OEM, in place of `position`.
        epoch: the UTC date at which `time` is zero, such as "2026-03-01T12:00:00".
        smooth: use the later samples too.
        details: also give the rate, its sigma and the bias's, reports, health and what is learnt.
        covariance: also give the covariance.

    Raises:
        InputError: an argument or a setting cannot be used.
    """
    plain = {"gyro": gyro, "accel": accel, "mag": mag, "pos": position, "vel": velocity}
    plain |= {"wheels": wheels, "dipole": dipole}
    log = log_of_arrays(time, plain, vectors, trackers, valid, sigmas, photodiodes)
    settings = load_settings(settings)
    check_actuators(log, vectors or (), settings.table("vector"))
    return estimate_log(
        log,
        settings=settings,
        filter=filter,
        precision=precision,
        engine=engine,
        frame=frame,
        tle=tle,
        epoch=epoch,
        smooth=smooth,
        details=details,
        covariance=covariance,
    )


def estimate_log(
    log: Log,
    *,
    settings: SettingsSource = None,
    filter: str = "qkf",
    precision: str = "f32",
    engine: str = "c",
    frame: str | None = None,
    tle: TleSource | None = None,
    epoch: Epoch | None = None,
    smooth: bool = False,
    details: bool = False,
    covariance: bool = False,
) -> Result:
    """As `estimate`, for a log that was read or simulated."""
    log, setup = _planned(log, settings, filter, precision, frame, tle, epoch)
    wanted = Wanted(
        details=as_switch("details", details), covariance=as_switch("covariance", covariance)
    )
    if as_switch("smooth", smooth):
        from attiq.analysis import smooth as smoothing  # it needs SciPy

        return smoothing.smooth(log, setup, engine, wanted)
    return make_engine(engine, setup).process(log, wanted)


def learnt_settings(
    log: Log,
    *,
    settings: SettingsSource = None,
    filter: str = "qkf",
    precision: str = "f32",
    engine: str = "c",
    frame: str | None = None,
    tle: TleSource | None = None,
    epoch: Epoch | None = None,
) -> Settings:
    """The settings for the next upload: these, with what the filter learns over the log.

    Raises:
        InputError: the filter learns nothing, or is neither tracking nor coasting at the end.
    """
    log, setup = _planned(log, settings, filter, precision, frame, tle, epoch)
    estimator = make_engine(engine, setup)
    for rows in spans(len(log)):
        estimator.process(log[rows])
    return upload_settings(estimator)


def compare_engines(
    log: Log,
    *,
    settings: SettingsSource = None,
    filter: str = "qkf",
    precision: str = "f32",
    frame: str | None = None,
    tle: TleSource | None = None,
    epoch: Epoch | None = None,
) -> Mismatch | None:
    """The first bit of state or output in which the C (left) and the model (right) differ."""
    log, setup = _planned(log, settings, filter, precision, frame, tle, epoch)
    return first_mismatch(log, make_engine("c", setup), make_engine("reference", setup))


def _planned(
    log: Log,
    settings: SettingsSource,
    filter: str,
    precision: str,
    frame: str | None,
    tle: TleSource | None,
    epoch: Epoch | None,
) -> tuple[Log, Setup]:
    if not isinstance(log, Log):
        raise InputError(f"log must be a Log, as from attiq.read_log, not {type(log).__name__}")
    if not (log.measurements or "gyro" in log.series):
        raise InputError("there is no sensor to estimate from")
    whereabouts = Whereabouts(tle, epoch)
    setup = plan(
        whereabouts.series(log.widths),
        load_settings(settings),
        filter=filter,
        precision=precision,
        frame=frame,
        utc_offset=whereabouts.utc_offset,
        first_time=int(log.time[0]) if len(log) else None,
    )
    for note in setup.notes:
        warnings.warn(note, stacklevel=_depth_in_this_module() + 1)
    return whereabouts.locate(log, setup), setup


def _depth_in_this_module() -> int:
    """So that a warning points at the caller's own line."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return len(list(takewhile(lambda frame: frame.f_globals is globals(), frames)))
