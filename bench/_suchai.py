"""SUCHAI-3's photodiodes, which the estimator never sees, as a check on its attitude."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from attiq import estimate_log
from attiq.analysis.calibrate import calibrate
from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Mode
from attiq.log import Log
from attiq.logs import read_log
from attiq.orbit import sunlight, with_orbit
from attiq.settings import Settings, load_settings
from bench._data import ROOT, recording

_NAME = "orbit/suchai3_2023-09-04"
FACES = {"sun3": (1, [-1, 0, 0]), "sun4": (2, [0, 0, -1])}
_SETTLED_AFTER = 2400.0


@dataclass(frozen=True)
class Outcome:
    strength: float
    """µT RMS from IGRF."""
    correlations: dict[str, float]
    shadow: tuple[float, float]
    """The predicted eclipse, in seconds since the first row."""
    darkness: tuple[float, float]
    tracking: float


def _longest(seconds: Floats, marked: Mask) -> tuple[float, float]:
    runs = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    start, stop = runs[np.argmax(runs[:, 1] - runs[:, 0])]
    return float(seconds[start]), float(seconds[stop - 1])


def telemetry() -> tuple[Log, Settings, Floats]:
    """The log with its orbit, the settings that name its columns, and the photodiodes' counts."""
    path, settings = recording(f"{_NAME}.xlsx"), load_settings(ROOT / "examples/logs/suchai3.toml")
    log = read_log(path, columns=settings.columns)
    diodes = {"columns": {"vector": {"light": {"columns": ["sun2", "sun3", "sun4"]}}}}
    counts = read_log(path, columns=settings.merged(diodes).columns).series["light"]
    return with_orbit(log, recording(f"{_NAME}.tle")), settings, counts


def with_light(log: Log, counts: Floats, *names: str) -> Log:
    """With those of the photodiodes as sensors."""
    return log.with_series(**{f"{name}_light": counts[:, [FACES[name][0]]] for name in names})


def against_photodiodes(
    log: Log, counts: Floats, quaternion: Floats, after: float = _SETTLED_AFTER
) -> dict[str, float]:
    sun = sunlight(log.time.astype("datetime64[ns]"), log.series["pos"])
    in_body = Rotation.from_quat(quaternion).inv().apply(sun.direction)
    lit = ~sun.eclipsed & (log.seconds > after)
    return {
        name: float(np.corrcoef(np.maximum(in_body[lit] @ normal, 0), counts[lit, column])[0, 1])
        for name, (column, normal) in FACES.items()
    }


def shadow_and_darkness(log: Log, counts: Floats) -> tuple[tuple[float, float], ...]:
    sun = sunlight(log.time.astype("datetime64[ns]"), log.series["pos"])
    brightest = counts.max(axis=1)
    dark = brightest < brightest.min() + 0.1 * np.ptp(brightest)
    return _longest(log.seconds, sun.eclipsed), _longest(log.seconds, dark)


def calibrate_and_run() -> Outcome:
    log, settings, counts = telemetry()
    found = calibrate(log, settings)
    result = estimate_log(log, settings=found.settings)
    shadow, darkness = shadow_and_darkness(log, counts)
    return Outcome(
        found.residuals["mag"].strength,
        against_photodiodes(log, counts, result.quaternion.astype(np.float64)),
        shadow,
        darkness,
        float(np.mean(result.mode == Mode.TRACKING)),
    )
