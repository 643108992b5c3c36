"""Flights of the standard mission on an orbit that is bridged, or unsure."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from attiq.core.codes import Role
from attiq.core.rotations import turn_between
from attiq.engines.c import CEngine
from attiq.engines.engine import estimate_dtype
from attiq.engines.native import Library
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import Setup, plan
from attiq.sim import simulate
from attiq.sim.campaign.misleading import is_misleading, is_trusted
from bench._integrity_flights import scenario, trace

OUTAGE_START, OUTAGE, JUDGED = 12_000.0, 2400.0, 300.0


def through_outage(motion: str, suite: str, seed: int, has_velocity: bool) -> tuple[float, float]:
    """The RMS error at the end of the outage: with a fix every 10 s throughout, and with none."""
    end = OUTAGE_START + OUTAGE
    gnss = {"interval": 10, "has_velocity": has_velocity}
    flight = simulate(scenario(motion, suite) | {"duration": end, "gnss": gnss}, seed)
    fixes = np.where((flight.seconds < OUTAGE_START)[:, None], flight.log.series["pos"], np.nan)
    cut = replace(flight, log=flight.log.with_series(pos=fixes))
    steady, bridged = (trace(each, flight.settings) for each in (flight, cut))
    rows = steady.between(end - JUDGED)
    return steady.rms(rows), bridged.rms(rows)


class Honesty(NamedTuple):
    error: float
    """RMS, over the second half."""
    in_sigmas: float
    """The RMS of each axis's error over its sigma, on the trusted rows of the second half."""
    trusted: float
    misleading: float
    """Seconds, over the whole flight."""


def off_along_the_track(
    motion: str, suite: str, seed: int, distance: float, duration: float = 15_000, start: float = 0
) -> Honesty:
    """From `start` on, the orbit is as old elements give it: that far behind, and saying so."""
    gnss = {"sigma": 0, "velocity_sigma": 0}
    flight = simulate(scenario(motion, suite) | {"duration": duration, "gnss": gnss}, seed)
    log, lags = flight.log, np.where(flight.seconds >= start, distance, 0.0)
    radius = np.linalg.norm(log.series["pos"], axis=1, keepdims=True)
    ahead = log.series["vel"] / np.linalg.norm(log.series["vel"], axis=1, keepdims=True)
    angle = lags[:, None] / radius
    log = log.with_series(pos=log.series["pos"] * np.cos(angle) - radius * ahead * np.sin(angle))
    found = fly_by_the_calls(log, plan(log.widths, load_settings(flight.settings)), lags)
    error, trusted = (
        turn_between(log.series["true_q"], found["quaternion"]),
        is_trusted(found["mode"]),
    )
    late = flight.seconds > duration / 2
    ratios = (error / found["sigma"])[late & trusted]
    return Honesty(
        float(np.sqrt(3 * np.mean(error[late] ** 2))),
        float(np.sqrt(np.mean(ratios**2))) if len(ratios) else 0.0,
        float(trusted[late].mean()),
        float(is_misleading(error, found["sigma"], trusted).sum()),
    )


def fly_by_the_calls(log: Log, setup: Setup, sigmas: Any) -> Any:
    """Through the C's own calls, with an orbit that knows only each row's fix and its sigma."""
    c, runner = Library(setup.precision), CEngine(setup).runner
    estimator, orbit = c.ffi.addressof(runner, "estimator"), c.new("attiq_orbit")
    estimates = np.zeros(len(log), estimate_dtype(setup.real))
    rows = {name: values.tolist() for name, values in log.series.items()}
    has = {name: log.has_sample(name) for name in log.series}
    assert set(setup.roles.values()) <= {Role.FIELD, Role.SUN}
    for row, time in enumerate(log.time.tolist()):
        c.lib.attiq_orbit_start(orbit)
        fix = [time, rows["pos"][row], rows["vel"][row], sigmas[row] / np.sqrt(3), True, False]
        c.lib.attiq_add_fix(estimator, orbit, [fix])
        c.lib.attiq_add_gyro(estimator, time, rows["gyro"][row])
        for slot, key in enumerate(f"{name}_q" for name in setup.trackers):
            if has[key][row]:
                c.lib.attiq_add_tracker(estimator, slot, [[time, rows[key][row], False]])
        for slot, name in enumerate(setup.vectors):
            if has[name][row]:
                sample = [time, rows[name][row], [0, 0, 0], False]
                c.lib.attiq_add_vector_in_orbit(estimator, orbit, slot, [sample], 0)
        c.call("get_estimate", estimator, estimates[row : row + 1])
    return estimates
