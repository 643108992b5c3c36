"""Put a log's usable samples on a clock that can be run either way.

The filter's own run says which samples were malformed or out of sequence, so that none of its
rules is repeated here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from attiq.analysis.smooth.nodes import Indices, Nodes, is_offered, was_frozen
from attiq.analysis.smooth.unsure import allowing_for
from attiq.core.arrays import Floats, Mask, Nanoseconds
from attiq.core.chunks import piled, spans
from attiq.core.codes import Role, Status
from attiq.core.time import GAP_PERIODS, NANOSECONDS_PER_SECOND
from attiq.engines.bridging import Places, find_places
from attiq.log import Log
from attiq.orbit import magnetic_field, sunlight_anywhere
from attiq.setup import Setup

Statuses = NDArray[np.uint8]

# The other refusals depend on the estimate or on the way in which time runs.
UNUSABLE = (
    Status.BAD_VALUE,
    Status.BAD_TIME,
    Status.TOO_LATE,
    Status.DISABLED,
    Status.INVALID,
    Status.ECLIPSED,
    Status.UNSUPPORTED,
    Status.NO_ORBIT,
)


@dataclass(frozen=True)
class Timeline:
    """Nodes at rising times, and each other sample at the time when it was taken."""

    gyro: Log
    """One row for each node, with the gyro's rate where it has one."""
    utc: Nanoseconds
    """The date of each node."""
    sensors: tuple[Log, ...]
    inputs: Mapping[str, Log]
    """What the body's model is told, by the name of its series."""

    @property
    def logs(self) -> tuple[Log, ...]:
        return (self.gyro, *self.sensors, *self.inputs.values())

    @property
    def needs_date(self) -> bool:
        """For the field that acts on the body, or for the Sun that lights the photodiodes."""
        return "pos" in self.inputs or any(log.photodiode_names for log in self.sensors)

    @cached_property
    def has_gyro(self) -> Mask:
        return self.gyro.has_sample("gyro")

    @cached_property
    def period(self) -> int:
        """The gyro's, or without one the nodes'."""
        steps, is_measured = np.diff(self.gyro.time), self.has_gyro[1:] & self.has_gyro[:-1]
        return int(np.median(steps[is_measured] if is_measured.any() else steps))

    @property
    def wait(self) -> float:
        """The seconds from the first node until a sample starts the filter's clock."""
        logs = (self.gyro[self.has_gyro], *self.sensors)
        first = min((log.time[0] for log in logs if len(log)), default=self.gyro.time[-1])
        return float(max(first - self.gyro.time[0], 0) / NANOSECONDS_PER_SECOND)

    def mirrored(self) -> Self:
        """The same motion with time running backward. Rates and momenta change sign."""
        inputs = dict(self.inputs)
        if wheels := inputs.get("wheels"):
            inputs["wheels"] = wheels.with_series(wheels=-wheels.series["wheels"])
        if dipole := inputs.get("dipole"):
            inputs["dipole"] = _held_before(dipole, self.gyro.time[-1])
        return type(self)(
            _reversed(self.gyro.with_series(gyro=-self._rates_after())),
            self.utc[::-1],
            tuple(map(_reversed, self.sensors)),
            {name: _reversed(log) for name, log in inputs.items()},
        )

    def _rates_after(self) -> Floats:
        """A rate belongs to the interval that ends at its stamp, which in reverse is the one after.

        The sample that ends a gap is the one beyond it, in either direction.
        """
        rates = self.gyro.series["gyro"]
        ends_gap = np.diff(self.gyro.time) > GAP_PERIODS * self.period
        ends_gap |= ~(self.has_gyro[1:] & self.has_gyro[:-1])
        return np.vstack([np.where(ends_gap[:, None], rates[:-1], rates[1:]), rates[-1:]])


def _reversed(log: Log) -> Log:
    return replace(log, time=-log.time)[::-1]


def _held_before(dipole: Log, end: int) -> Log:
    """Each command stamped with the time at which it ceased. Before the first there was none."""
    commands = np.vstack([np.zeros(3), dipole.series["dipole"]])
    ceased = Log(np.append(dipole.time, end), {"dipole": commands})
    return ceased[np.r_[True, np.diff(ceased.time) > 0]]


def lay_out(
    log: Log, setup: Setup, statuses: Mapping[str, Statuses], nodes: Nodes
) -> tuple[Timeline, Indices]:
    """The timeline of the `nodes`, and the place on it of each of the log's rows.

    A row has the place of the latest node, or −1 if that is not recent.
    """
    every, rows, corrections = np.arange(len(log)), nodes.rows, nodes.corrections
    latest = np.maximum(np.searchsorted(rows, every, side="right") - 1, 0)
    following = np.minimum(np.searchsorted(rows, every), len(rows) - 1)
    is_timed = corrections[latest] == corrections[following]
    time = log.time + corrections[following]
    gyro = Log(time[rows], {"gyro": gyro_rates(log, setup, nodes)})
    places = find_places(log, setup)
    usable = {
        name: _usable(log, time, is_timed, setup.series_of(name), statuses[name])
        for name in (*setup.trackers, *setup.vectors, *setup.photodiodes)
        if setup.series_of(name) in log.series
    }
    lit = {name: usable.pop(name) for name in setup.photodiodes if name in usable}
    sensors = [_samples(log, time, own, places, setup, name) for name, own in usable.items()]
    sensors += [_scans(log, time, lit, places, setup)] if lit else []
    told = (name for name in (*setup.actuators, "pos") if setup.has_body and name in log.series)
    is_within = is_timed & (time <= gyro.time[-1])
    placed = log.with_series(pos=places.position, pos_valid=np.ones((len(log), 1)))
    inputs = {name: _inputs(placed, time, is_within, name) for name in told}
    timeline = Timeline(gyro, log.time[rows] + setup.utc_offset, tuple(sensors), inputs)
    is_recent = np.abs(time - gyro.time[latest]) <= GAP_PERIODS * timeline.period
    return timeline, np.where(is_timed & is_recent, latest, -1)


def _inputs(log: Log, time: Nanoseconds, is_timed: Mask, name: str) -> Log:
    values = log.series[name]
    rows = np.flatnonzero(is_offered(log, name) & is_timed & np.isfinite(values).all(axis=1))
    rows = rows[np.unique(time[rows], return_index=True)[1]]
    return Log(time[rows], {name: values[rows]})


def gyro_rates(log: Log, setup: Setup, nodes: Nodes) -> Floats:
    """One for each node, and NaN where it has none."""
    rates = np.full((len(nodes), 3), np.nan)
    if nodes.has_gyro.any():
        rates[nodes.has_gyro] = _rates_at(log, setup, nodes.rows[nodes.has_gyro])
    return rates


def _rates_at(log: Log, setup: Setup, rows: Indices) -> Floats:
    readings = log.series["gyro"][rows]
    if not setup.core.gyro.increments:
        return readings
    offered = np.flatnonzero(is_offered(log, "gyro"))
    before = offered[np.maximum(np.searchsorted(offered, rows) - 1, 0)]
    seconds = (log.time[rows] - log.time[before]) / NANOSECONDS_PER_SECOND
    return readings / np.where(seconds > 0, seconds, np.median(np.abs(seconds)))[:, None]


def _usable(log: Log, time: Nanoseconds, is_timed: Mask, key: str, status: Statuses) -> Indices:
    rows = np.flatnonzero(log.has_sample(key) & is_timed & ~np.isin(status, UNUSABLE))
    rows = rows[~was_frozen(log.series[key][rows], status[rows] == Status.FROZEN)]
    return rows[np.argsort(time[rows], kind="stable")]


def _samples(
    log: Log, time: Nanoseconds, rows: Indices, places: Places, setup: Setup, name: str
) -> Log:
    key = setup.series_of(name)
    series = {key: log.series[key][rows]}
    if (sigmas := log.sigmas(name)) is not None:
        series[f"{name}_sigma"] = sigmas[rows]
    if name in setup.roles and setup.roles[name] not in (Role.GRAVITY, Role.COMPASS):
        series[f"{name}_ref"] = piled(
            _references(log, rows[span], places, setup, name) for span in spans(len(rows))
        )
    samples = Log(time[rows] - _delay(setup, name), series)
    if setup.roles.get(name) == Role.FIELD and (variance := places.field_variance(rows)).any():
        return allowing_for(variance, samples, setup, name)
    return samples


def _scans(
    log: Log, time: Nanoseconds, usable: Mapping[str, Indices], places: Places, setup: Setup
) -> Log:
    """The photodiodes' readings, which stay together since they judge each other."""
    rows = np.unique(np.concatenate(list(usable.values())))
    rows = rows[np.argsort(time[rows], kind="stable")]
    series = {"pos": places.position[rows]}
    for name, own in usable.items():
        key = setup.series_of(name)
        series[key] = np.where(np.isin(rows, own)[:, None], log.series[key][rows], np.nan)
        if (sigmas := log.sigmas(name)) is not None:
            series[f"{name}_sigma"] = sigmas[rows]
    return Log(time[rows] - setup.core.photodiodes.sensor.delay, series)


def _delay(setup: Setup, name: str) -> int:
    core = setup.core
    return [each.sensor.delay for each in core.vector + core.tracker][setup.slots[name]]


def _references(log: Log, rows: Indices, places: Places, setup: Setup, name: str) -> Floats:
    """The on-board models need the date, which a mirrored clock no longer tells."""
    if setup.roles[name] == Role.DIRECTION or not len(rows):
        return log.series_or_blank(f"{name}_ref", 3)[rows]
    before = _delay(setup, name) / NANOSECONDS_PER_SECOND
    given = places.position[rows] - places.velocity[rows] * before
    utc = (log.time[rows] - _delay(setup, name) + setup.utc_offset).astype("datetime64[ns]")
    if setup.roles[name] == Role.FIELD:
        return magnetic_field(utc, given, precision=setup.precision)
    return sunlight_anywhere(utc, given, setup.precision).direction
