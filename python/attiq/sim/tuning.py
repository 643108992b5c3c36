"""The estimator's settings for a scenario."""

import math
from copy import deepcopy
from typing import Any

import numpy as np

from attiq.core.codes import FilterKind
from attiq.settings import Settings, load_settings
from attiq.settings.typical import MAGNETOMETER_KEYS
from attiq.setup import filter_named
from attiq.sim.keys import GyroSensor, Scenario, VectorSensor, magnitude
from attiq.sim.scenario import ScenarioSource, load_scenario

# rad. No filter can be told that a sensor is perfect.
LEAST_SIGMA = 1e-6
DEFAULT_MAX_DELAY = 0.5
TYPICAL_FIELD = 30.0  # µT


def matching_settings(scenario: Scenario | ScenarioSource = None) -> dict[str, Any]:
    """Tables that tell the estimator the true noises, delays and stated calibrations, and the sigma
    of each error that the seed draws. They hold nothing of what was drawn, or of the faults. The
    scenario's own `[settings]` are laid over them."""
    scenario = load_scenario(scenario)
    tables: dict[str, Any] = {"gyro": _gyro_table(scenario.gyro)} if scenario.gyro.enabled else {}
    for name, vector in scenario.vector.items():
        given = _given(vector, "delay", "mounting", "matrix", "offset", "mounting_sigma")
        given = _vector_errors(vector) | given
        if vector.needs_orbit and scenario.references != "vectors":
            given["role"] = vector.source
        tables.setdefault("vector", {})[name] = given
    for name, tracker in scenario.tracker.items():
        given = _given(tracker, "sigma", "delay", "mounting", "mounting_sigma")
        tables.setdefault("tracker", {})[name] = given
    for name, photodiode in scenario.photodiode.items():
        given = _given(photodiode, "normal", "full_scale", "offset", "sigma", "calibration_sigma")
        view = _given(photodiode, "field_of_view") if photodiode.field_of_view < math.pi / 2 else {}
        tables.setdefault("photodiode", {})[name] = given | view
    if scenario.body:
        sigmas = {key: getattr(scenario.body, key) for key in ("inertia_sigma", "dipole_sigma")}
        tables["body"] = _given(scenario.body, "inertia") | sigmas
    if estimator := _history(scenario) | _field_model(scenario):
        tables["estimator"] = estimator
    return dict(load_settings(tables).merged(scenario.settings).tables)


def suited(settings: Settings, filter: str) -> Settings:
    return settings if filter_named(filter) == FilterKind.QKF else without_learning(settings)


def without_learning(settings: Settings) -> Settings:
    """For a filter that learns nothing, has no body and no photodiodes, and takes a magnetometer
    for a direction."""
    tables = deepcopy(dict(settings.tables))
    for table in ("body", "photodiode", "photodiodes"):
        tables.pop(table, None)
    sensors = [table for group in ("vector", "tracker") for table in tables.get(group, {}).values()]
    for table in (tables.get("gyro", {}), *sensors):
        if table.get("noise"):
            table["sigma"] = table["noise"] / TYPICAL_FIELD
        for key in (*MAGNETOMETER_KEYS, "mounting_sigma"):
            table.pop(key, None)
    return load_settings(tables)


def _vector_errors(vector: VectorSensor) -> dict[str, Any]:
    """The estimator takes `noise` in place of `sigma`, and only for a magnetometer."""
    if vector.source != "field":
        length = magnitude(vector.direction) if vector.source == "fixed" else 1
        return {"sigma": max(math.hypot(vector.sigma, vector.noise / length), LEAST_SIGMA)}
    given = _given(vector, *MAGNETOMETER_KEYS)
    if vector.noise:
        return given | {"noise": math.hypot(vector.noise, vector.sigma * TYPICAL_FIELD)}
    return _given(vector, "sigma") | given


def _history(scenario: Scenario) -> dict[str, float]:
    delays = (sensor.delay for sensor in (*scenario.vector.values(), *scenario.tracker.values()))
    longest = max(map(abs, delays), default=0.0)
    return {"max_delay": longest + scenario.gyro.interval} if longest > DEFAULT_MAX_DELAY else {}


def _field_model(scenario: Scenario) -> dict[str, float]:
    """Given even if it is zero, or the estimator would assume a typical one."""
    fields = [vector for vector in scenario.vector.values() if vector.source == "field"]
    if not any(_given(vector, *MAGNETOMETER_KEYS) for vector in fields):
        return {}
    environment = scenario.environment
    return {"field_sigma": environment.field_sigma, "field_time": environment.field_time}


def _gyro_table(gyro: GyroSensor) -> dict[str, Any]:
    noises = ("angle_random_walk", "rate_random_walk", "angle_noise")
    given = _given(gyro, *noises, "range", "increments", "mounting", "matrix", "matrix_sigma")
    return given | {"bias_sigma": math.hypot(magnitude(gyro.bias) / math.sqrt(3), gyro.bias_sigma)}


def _given(sensor: object, *keys: str) -> dict[str, Any]:
    """Those of a sensor's values that are set, as TOML has them."""
    table = {}
    for key in keys:
        value = getattr(sensor, key)
        if key == "sigma":
            value = np.maximum(value, LEAST_SIGMA)
        if key in ("sigma", "angle_random_walk", "rate_random_walk"):
            table[key] = np.squeeze(np.unique(value) if np.ptp(value) == 0 else value).tolist()
        elif value:
            table[key] = np.asarray(value).tolist()
    return table
