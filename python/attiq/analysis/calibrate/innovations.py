"""Run the filter with trial noise levels, and collect what it did not expect."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.fitting.given import Given, Tables, nested, without
from attiq.analysis.fitting.sensors import Indices, lengths
from attiq.core.arrays import Floats
from attiq.core.codes import Status
from attiq.core.result import Result, SensorReports
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import Settings

_OPEN_GATE = 1000.0
# rad. With a larger sigma the filter is too far from linear for its variances to be believed.
_SETTLED = 0.35
_FEWEST = 30


@dataclass(frozen=True)
class Innovations:
    """Angles about single axes, each with the variance that the filter expected of it.

    A direction's innovation lies in a plane and has three numbers, so each has `freedom` ⅔.
    """

    angle: Floats
    variance: Floats
    freedom: Floats


def run(given: Given, log: Log, settings: Settings, covariance: bool = False) -> Result:
    """Without the body's model, which would take over from a gyro that fits badly."""
    engine = make_engine("c", without(replace(given.setup, settings=settings), "body"))
    return engine.process(log, Wanted(details=True, covariance=covariance))


def heard(reports: SensorReports) -> Indices:
    """The rows in which a sample of the sensor reached the gate."""
    is_new = np.diff(reports.accepted + reports.refused, prepend=0) > 0
    return np.flatnonzero(is_new & np.isin(reports.status, (Status.OK, Status.OUTLIER)))


def _wild(reports: SensorReports, rows: Indices) -> Indices:
    normalised = reports.normalised[rows].astype(np.float64)
    usual = float(np.median(normalised)) if len(rows) else 0.0
    return rows[normalised > max(16.0, 20 * usual)]


@dataclass(frozen=True)
class Replay:
    """A log from where a first run had settled, without the samples that it refused as wild.

    Every trial starts from that run's estimate and is judged on the same `rows`, so that its
    likelihood is smooth in the noise levels.
    """

    given: Given
    log: Log
    settings: Settings
    rows: Mapping[str, Indices]

    @classmethod
    def after(cls, given: Given, log: Log, settings: Settings) -> "Replay | None":
        """None if the filter never settles."""
        pilot = run(given, log, settings)
        doubt = lengths(pilot.sigma.astype(np.float64))
        settled = doubt < max(_SETTLED, 1.2 * np.quantile(doubt, 0.5))
        settled &= (doubt < 1) & (np.arange(len(log)) >= len(log) // 50)
        start, rows, series = int(settled.argmax()) + 1, {}, {}
        for name, reports in pilot.sensors.items():
            key = f"{name}_q" if name in given.setup.trackers else name
            at = heard(reports)
            wild = _wild(reports, at)
            kept = np.setdiff1d(at[(at >= start) & settled[at - 1]], wild)
            if key in log.series:
                series[key] = log.series[key].copy()
                series[key][wild] = np.nan
            if len(kept) >= _FEWEST:
                rows[name] = kept - start
        if not rows:
            return None
        initial = {
            "quaternion": pilot.quaternion[start - 1].tolist(),
            "sigma": float(doubt[start - 1]) + 1e-6,
            "bias": pilot.bias[start - 1].tolist(),
        }
        assert pilot.bias_sigma is not None
        bias_sigma = (2 * pilot.bias_sigma[start - 1]).tolist()
        settings = settings.merged({"initial": initial, "gyro": {"bias_sigma": bias_sigma}})
        for name in pilot.sensors:
            settings = settings.merged(nested(given.path(name), {"gate": _OPEN_GATE}))
        return cls(given, log.with_series(**series)[start:], settings, rows)

    def innovations(self, noise: Tables) -> Innovations:
        settings, trackers = self.settings.merged(noise), self.given.setup.trackers
        result = run(self.given, self.log, settings, covariance=bool(trackers))
        parts: list[tuple[Floats, Floats, Floats]] = []
        for name, rows in self.rows.items():
            angle = result.sensors[name].innovation[rows].astype(np.float64)
            total = result.sensors[name].variance[rows, None].astype(np.float64) + 1e-30
            if name in trackers:
                parts.append(
                    _by_tracker_axis(
                        result, rows, angle, total, dict(settings.table("tracker", name))
                    )
                )
            else:
                parts.append((angle, np.tile(total / 2, 3), np.full_like(angle, 2 / 3)))
        return Innovations(*(np.concatenate(part).ravel() for part in zip(*parts, strict=True)))


def _by_tracker_axis(
    result: Result, rows: Indices, angle: Floats, total: Floats, table: Tables
) -> tuple[Floats, Floats, Floats]:
    """The filter reports only the sum of the three variances. The row before has most of it by
    axis, and the gyro's noise since then is shared evenly."""
    assert result.covariance is not None
    mounting = Rotation.from_quat(table.get("mounting", [0, 0, 0, 1]))
    axes = (Rotation.from_quat(result.quaternion[rows]) * mounting).as_matrix()
    earlier = result.covariance[np.maximum(rows - 1, 0), :3, :3]
    noise = np.resize(table["sigma"], 3) ** 2
    predicted = np.sum(axes * (earlier @ axes), axis=1)
    ratio = np.maximum(total - noise.sum(), 0) / (predicted.sum(axis=1, keepdims=True) + 1e-300)
    predicted = (
        predicted * np.minimum(ratio, 1)
        + np.maximum(ratio - 1, 0) * predicted.mean(axis=1)[:, None]
    )
    return angle @ mounting.as_matrix(), noise + predicted, np.ones(angle.shape)
