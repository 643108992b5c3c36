"""The calibrations that an engine has reached, and the settings that would start from them."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from attiq.core.arrays import Floats, Reals
from attiq.core.codes import Mode
from attiq.core.errors import InputError
from attiq.core.result import Learnt, LearntBody
from attiq.engines.engine import Engine, body_dtype, calibration_dtype, slots_with_gyro
from attiq.engines.model import calibration_of, model_of
from attiq.reference.estimator.body import get_body
from attiq.settings import Settings, load_settings, merged_tables
from attiq.settings.inertia import why_impossible
from attiq.settings.start import without_start
from attiq.setup import Setup

# s. An upload is used some time after the log's end, and an offset walks on meanwhile.
UPLOAD_AGE = 86_400.0


def calibrations(engine: Engine) -> dict[str, Learnt]:
    """Of each sensor and the gyro, learnt or not, and with no axis for the rows."""
    estimator, dtype = model_of(engine).runner.estimator, calibration_dtype(engine.setup.real)
    with np.errstate(all="ignore"):
        rows = {
            name: np.array([calibration_of(estimator, slot)], dtype)[0]
            for name, slot in slots_with_gyro(engine.setup).items()
        }
    return {name: Learnt(*row.item()) for name, row in rows.items()}


def learnt_body(engine: Engine) -> LearntBody | None:
    """With no axis for the rows."""
    if not engine.setup.learns_of_body:
        return None
    with np.errstate(all="ignore"):
        report = get_body(model_of(engine).runner.estimator)
    return LearntBody(*np.array([report], body_dtype(engine.setup.real))[0].item())


def is_sound(engine: Engine) -> bool:
    return model_of(engine).runner.estimator.monitor.modes.mode in (Mode.TRACKING, Mode.COASTING)


def check_learns(setup: Setup) -> None:
    if not (setup.filter.estimates_bias and setup.filter.has_covariance):
        raise InputError(f"the filter {setup.filter.label} learns no calibration: choose qkf")


def upload_settings(engine: Engine) -> Settings:
    """The engine's settings with all that it has learnt, the gyro's bias too."""
    check_learns(engine.setup)
    if not is_sound(engine):
        raise InputError(
            "the filter ended neither tracking nor coasting, so what it has learnt is not fit for "
            "settings: end the log where the attitude is known"
        )
    setup = replace(engine.setup, has_gyro=engine.setup.has_gyro and _has_heard_gyro(engine))
    learnt = calibrations(engine)
    settings = without_start(with_learnt(setup, learnt, age=UPLOAD_AGE))
    if body := learnt_body(engine):
        settings = settings.merged({"body": _body_table(setup, body)})
    if not setup.has_gyro:
        return settings
    no_bias = {"initial": {"bias": np.zeros(3)}} if "bias" in settings.table("initial") else {}
    return settings.merged({"gyro": {"offset": learnt["gyro"].offset}, **no_bias})


def _has_heard_gyro(engine: Engine) -> bool:
    return bool(model_of(engine).runner.estimator.motion.gyro.period > 0)


def _body_table(setup: Setup, body: LearntBody) -> dict[str, Any]:
    """Narrowed as a sensor's priors are. An inertia that no body can have stays as it was."""
    stated = merged_tables(setup.defaults.table("body"), setup.settings.table("body"))
    moments = np.diag(body.inertia).astype(np.float64)
    shares = np.triu(body.inertia_sigma / np.sqrt(np.outer(moments, moments)))
    table: dict[str, Any] = {}
    for part in setup.learns_of_body:
        if part == "dipole" or not why_impossible(body.inertia):
            left = np.linalg.norm(shares if part == "inertia" else body.dipole_sigma)
            table[part] = getattr(body, part)
            table[f"{part}_sigma"] = min(float(left), stated[f"{part}_sigma"])
    return table


def with_learnt(
    setup: Setup, learnt: Mapping[str, Learnt], *, widening: float = 1.0, age: float = 0.0
) -> Settings:
    """The settings with each learnt block folded in, and its prior narrowed to what is left open.

    The run's defaults are written out, since a table that states one error is assumed no others.
    """
    assumed = {**setup.defaults.tables, **({} if setup.has_gyro else {"gyro": {}})}
    tables = deepcopy(merged_tables(assumed, setup.settings.tables))
    for name, parts in setup.learns.items():
        own, group = learnt[name], "tracker" if name in setup.trackers else "vector"
        table = tables["gyro"] if name == "gyro" else tables[group][name]
        table |= {f"{part}_sigma": _narrowed(part, own, table, widening, age) for part in parts}
        table.pop("mounting", None)
        table |= {"mounting": own.mounting} if group == "tracker" else {"matrix": own.matrix}
        if "offset" in parts:
            table["offset"] = own.offset
    return load_settings({name: table for name, table in tables.items() if table})


def gain_of(matrix: Reals) -> float:
    """Body units for each of the sensor's own."""
    return float(np.linalg.norm(matrix.astype(np.float64)) / np.sqrt(3))


def _narrowed(
    part: str, learnt: Learnt, table: Mapping[str, Any], widening: float, age: float
) -> float:
    """A prior is one sigma for a block, whose errors are correlated. The root of the sum of their
    variances bounds the worst direction, and so does the prior that they began with."""
    gain = gain_of(learnt.matrix)
    scale = {"offset": gain, "matrix": 1 / gain, "mounting": 1.0}[part]
    sigmas: Floats = scale * getattr(learnt, f"{part}_sigma").astype(np.float64)
    ceiling = max(table.get(f"{part}_sigma", 0.0), sigmas.max() if part == "offset" else 0.0)
    walk = table.get("offset_walk", 0.0) * np.sqrt(age) if part == "offset" else 0.0
    return float(np.hypot(min(widening * np.linalg.norm(sigmas), ceiling), walk))
