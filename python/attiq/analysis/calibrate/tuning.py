"""The noise levels under which the filter's innovations are likeliest."""

from dataclasses import dataclass

import numpy as np

from attiq.analysis.calibrate.innovations import Replay, run
from attiq.analysis.calibrate.likelihood import Optimum, costs, maximise
from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.fitting.examination import Examination
from attiq.analysis.fitting.given import Given, Tables, nested, rounded
from attiq.analysis.fitting.sensors import GyroRates, Kind, white_noise
from attiq.analysis.fitting.terms import Term
from attiq.core.arrays import Floats
from attiq.settings import Settings

Levels = dict[tuple[str, str], Floats]

ANGLE_WALK, RATE_WALK = ("gyro", "angle_random_walk"), ("gyro", "rate_random_walk")
_WITH_RATE = "gyro", "scale_sigma"

MOST_ROWS = 200_000
# The sigma of a level's logarithm, above which it is only a guess.
VAGUE = 0.35
# In log-likelihood: what a level more must gain, or one attitude over another.
WORTHWHILE = 8.0
_TWO_SIGMA = 2.0
_HALVINGS = 5
_LEAST_LEVEL = 1e-9


@dataclass(frozen=True)
class _Tuned:
    levels: Levels
    log_sigmas: Levels
    cost: float


def tables_of(given: Given, levels: Levels, digits: int = 15) -> Tables:
    settings = Settings()
    for (name, key), level in levels.items():
        values = [rounded(max(value, _LEAST_LEVEL), digits) for value in level]
        table = {key: values if len(values) > 1 else values[0]}
        settings = settings.merged(nested(given.path(name), table))
    return dict(settings.tables)


def _tune(replay: Replay, start: Levels) -> _Tuned:
    ends = np.cumsum([len(level) for level in start.values()])[:-1]

    def named(values: Floats) -> Levels:
        return dict(zip(start, np.split(values, ends), strict=True))

    best: Optimum = maximise(
        lambda values: replay.innovations(tables_of(replay.given, named(values))),
        np.concatenate(list(start.values())),
    )
    return _Tuned(named(best.levels), named(best.log_sigma), best.cost)


def _first_levels(found: Examination, gyro: GyroRates) -> Levels:
    given = found.recording.given
    walk = max(white_noise(gyro.rate[gyro.sound]) * np.sqrt(np.median(gyro.steps)), 1e-7)
    levels = {ANGLE_WALK: np.array([walk]), RATE_WALK: np.array([walk / 300])}
    for name, witness in found.corrected.witnesses.items():
        scatter = found.fits[name].scatter
        if scatter and (sigma := given.sigma(name)):
            start = max(sigma if np.isnan(scatter.across) else scatter.across, 1e-6)
            levels[name, "sigma"] = np.full(3 if witness.kind is Kind.TRACKER else 1, start)
    return levels


def _best_scaled(replay: Replay, levels: Levels) -> Levels:
    """The gyro's white noise is only a floor for what the filter must allow for."""
    trials = [
        {key: level * (factor if key[0] == "gyro" else 1) for key, level in levels.items()}
        for factor in (0.1, 1, 4, 16)
    ]
    return min(trials, key=lambda t: costs(replay.innovations(tables_of(replay.given, t))).sum())


def _with_more_levels(replay: Replay, tuned: _Tuned, gyro: GyroRates) -> _Tuned:
    """Try a noise that grows with the rate, and a noise of its own for each axis."""
    if ANGLE_WALK not in tuned.levels:
        return tuned
    walk = tuned.levels[ANGLE_WALK]
    trials = [{ANGLE_WALK: np.repeat(walk, 3)}]
    rates = np.linalg.norm(gyro.rate, axis=1)
    if "scale_sigma" not in replay.given.table("gyro") and rates.std() > 0.3 * rates.mean() > 1e-3:
        trials.append({ANGLE_WALK: walk / 2, _WITH_RATE: walk / gyro.usual_rate})
    best = min((_tune(replay, tuned.levels | more) for more in trials), key=lambda t: t.cost)
    is_clear = best.log_sigmas.get(_WITH_RATE, best.log_sigmas[ANGLE_WALK]).min() < VAGUE
    return best if is_clear and best.cost < tuned.cost - WORTHWHILE else tuned


def _bound(replay: Replay, levels: Levels, key: tuple[str, str]) -> Parameter:
    """For a level that the innovations leave vague: the nearest to its default that they allow."""

    def cost(level: Floats) -> float:
        return float(
            costs(replay.innovations(tables_of(replay.given, levels | {key: level}))).sum()
        )

    level, allowed = levels[key], cost(levels[key]) + _TWO_SIGMA
    default = np.full(len(level), replay.given.default(*key))
    if cost(default) <= allowed:
        remark = "the innovations hardly depend on it, and its default suits them"
        return Parameter(*key, "declined", remark=remark)
    for _ in range(_HALVINGS):
        middle = np.sqrt(level * default)
        level, default = (middle, default) if cost(middle) <= allowed else (level, middle)
    return Parameter(
        *key, "bound", level, remark="the nearest to its default that the innovations allow"
    )


def _estimate(replay: Replay, tuned: _Tuned, key: tuple[str, str]) -> Parameter:
    level, log_sigma = tuned.levels[key], tuned.log_sigmas[key]
    if log_sigma.min() < VAGUE:
        return Parameter(*key, "set", level, level * log_sigma, "from the innovations")
    return _bound(replay, tuned.levels, key)


def _bias_sigma(replay: Replay, noise: Tables, bias: Floats) -> Floats:
    """Wide enough for what the filter still found, and for a hundredth of the bias to change."""
    result = run(replay.given, replay.log, replay.settings.merged(noise))
    assert result.bias_sigma is not None
    late = slice(len(replay.log) // 2, None)
    left = np.sqrt(np.mean(result.bias[late] ** 2 + result.bias_sigma[late] ** 2, axis=0))
    return np.array([max(2 * left.max(), 0.01 * np.abs(bias).max())])


def _fitted_bias(found: Examination) -> Term | None:
    """If all of it was found, and the settings leave its sigma open."""
    bias = found.fits["gyro"].terms.get("offset")
    is_open = "bias_sigma" not in found.recording.given.table("gyro")
    return bias if bias and bias.observed.all() and is_open else None


def _replay(found: Examination, settings: Settings, levels: Levels) -> Replay | None:
    given = found.recording.given
    if bias := _fitted_bias(found):
        settings = settings.merged({"gyro": {"bias_sigma": min(3 * bias.sigma.max(), 0.01)}})
    log = found.recording.log[:MOST_ROWS]
    return Replay.after(given, log, settings.merged(tables_of(given, levels)))


def rough_levels(found: Examination, settings: Settings) -> tuple[Replay, Levels] | None:
    """A first pass, for `settings` that hold the calibration. None if the filter never settles."""
    given, gyro = found.recording.given, found.corrected.gyro
    assert gyro is not None
    first = _first_levels(found, gyro)
    levels = {key: level for key, level in first.items() if key[1] not in given.table(key[0])}
    replay = _replay(found, settings, {key: 2 * level for key, level in levels.items()})
    if replay is None:
        return None
    return replay, _tune(replay, _best_scaled(replay, levels)).levels if levels else {}


def final_levels(found: Examination, settings: Settings, rough: Levels) -> list[Parameter] | None:
    given, gyro = found.recording.given, found.corrected.gyro
    replay, estimates = _replay(found, settings, rough), []
    if replay is None or gyro is None:
        return None
    if rough:
        tuned = _with_more_levels(replay, _tune(replay, rough), gyro)
        estimates = [_estimate(replay, tuned, key) for key in tuned.levels]
    if bias := _fitted_bias(found):
        levels = {(e.sensor, e.quantity): e.value for e in estimates if e.is_written}
        sigma = _bias_sigma(replay, tables_of(given, levels), bias.value)
        estimates.append(
            Parameter("gyro", "bias_sigma", "set", sigma, remark="what the bias may still be")
        )
    return estimates
