"""Say why a sensor was down-weighted or dropped, and which setting to change."""

import math
from collections.abc import Iterable, Iterator
from typing import SupportsFloat

from attiq.analysis.health import DISAGREEMENTS, HealthTally, Trouble
from attiq.core.codes import Cause, FilterKind, Rank, Role
from attiq.setup import Setup

# µT: the strongest field in low orbit, which turns an angle into an offset.
STRONGEST_FIELD = 50.0
# rad. A larger error is no tolerance of a mounting, and too large to learn.
LARGEST_MOUNTING = 0.2

REASONS = {
    Cause.NOISY: "it is noisier than its settings say",
    Cause.WILD: "most of its samples are wild",
    Cause.FROZEN: "its reading is frozen",
    Cause.POSITION: "the position that came with it leapt",
    Cause.STRENGTH: "the field's strength does not fit the model",
    Cause.OUTVOTED: "the other sensors contradict it",
    Cause.OUTRANKED: "a sensor that outranks it contradicts it",
    Cause.DISPUTED: "it is contradicted, and nothing shows who is right",
    Cause.SILENT: "it gave no samples",
    Cause.DARK: "it reads less light than falls on it",
    Cause.SATURATED: "it reads more than any light there could give",
}
GYRO_REASONS = REASONS | {
    Cause.WILD: "its rate has spikes",
    Cause.OUTVOTED: "the sensors show more drift than its settings allow",
}
WHEEL_REASONS = {
    Cause.SILENT: "they gave no usable samples",
    Cause.FROZEN: "their reading is frozen",
    Cause.WILD: "their momentum leaps by more than the body could follow",
}
POSITION_ADVICE = "give fresh fixes in metres and check frame under [orbit], or use --tle"
PULLS = (*DISAGREEMENTS, Cause.STRENGTH, Cause.POSITION)
EARTH_KEYS = {Role.GRAVITY: "gravity_noise", Role.COMPASS: "field_noise"}


def reason(setup: Setup, sensor: str, cause: Cause) -> str:
    if _is_wheels(setup, sensor):
        return WHEEL_REASONS[cause]
    return (GYRO_REASONS if sensor == "gyro" else REASONS)[cause]


def health_warnings(tally: HealthTally) -> Iterator[str]:
    """A sensor that pulls the estimate away makes the gyro seem to drift, so it is mended first."""
    found = list(tally.lasting())
    pulling = [name for name, cause, _ in found if name != "gyro" and cause in PULLS]
    for name, cause, trouble in found:
        advice = _advice(tally.setup, name, cause, trouble)
        if (name, cause) == ("gyro", Cause.OUTVOTED) and pulling:
            advice = f"mend {pulling[0]} first and, if this remains, {advice}"
        extent = (
            f"{min(trouble.seconds / tally.seconds, 1):.0%} of the run"
            if trouble.seconds >= 0.01 * tally.seconds
            else f"{trouble.seconds:,.0f} s"
        )
        size = _size(cause, trouble, name in tally.setup.photodiodes)
        subject = "the wheels were" if _is_wheels(tally.setup, name) else f"{name} was"
        yield (
            f"{subject} {_treatment(trouble)} for {extent}, first at {trouble.first:,.0f} s: "
            f"{reason(tally.setup, name, cause)}{size}; {advice}"
        )
    if (share := tally.bad_positions) and all(cause != Cause.POSITION for _, cause, _ in found):
        yield (
            f"the position was stale, wrong or unknown for {share:.0%} of the field's samples; "
            f"{POSITION_ADVICE}"
        )


def _is_wheels(setup: Setup, name: str) -> bool:
    return name == "wheels" and setup.has_wheels


def _treatment(trouble: Trouble) -> str:
    dropped = trouble.dropped_seconds / trouble.seconds if trouble.seconds else 0.0
    if 0.1 < dropped < 0.9:
        return "down-weighted or dropped"
    return "dropped" if dropped >= 0.9 else "down-weighted"


def _size(cause: Cause, trouble: Trouble, is_photodiode: bool) -> str:
    if cause == Cause.NOISY:
        return f" ({trouble.noise:.1f} times)"
    if is_photodiode:
        return (
            f" (by about {trouble.error:.0%} of its full scale)" if cause in DISAGREEMENTS else ""
        )
    is_turned = cause in DISAGREEMENTS and trouble.error > 0
    return f" (by about {_figure(math.degrees(trouble.error))}°)" if is_turned else ""


def _advice(setup: Setup, name: str, cause: Cause, trouble: Trouble) -> str:
    if name == "gyro":
        return _for_gyro(setup, cause, trouble)
    if _is_wheels(setup, name):
        return _for_wheels(setup, cause)
    table = f"[{setup.table_of(name)}.{name}]"
    if name in setup.photodiodes and cause != Cause.NOISY:
        return _for_photodiode(table, cause)
    if cause in (Cause.FROZEN, Cause.WILD):
        return (
            f"check the sensor, and mark such samples invalid or set enabled = false under {table}"
        )
    if cause == Cause.POSITION:
        return POSITION_ADVICE
    if (role := setup.roles.get(name)) in EARTH_KEYS:
        return f"run `attiq calibrate`, or raise {EARTH_KEYS[role]} under [ahrs]"
    if cause == Cause.NOISY:
        return f"set {_noise_setting(setup, name, trouble.noise)} under {table}"
    learning = _learning_setting(setup, name, cause, trouble.error)
    if cause == Cause.STRENGTH:
        return f"run `attiq calibrate`{f', or under {table} {learning}' if learning else ''}"
    steps = [learning or "check mounting", "check delay", *_rank_setting(setup, name, cause)]
    return f"run `attiq check`, or under {table} {', '.join(steps[:-1])}, or {steps[-1]}"


def _for_photodiode(table: str, cause: Cause) -> str:
    if cause in (Cause.FROZEN, Cause.WILD):
        return "check the sensor, and mark such samples invalid"
    if cause == Cause.SATURATED:
        return f"check the sensor, and full_scale and offset under {table}"
    if cause == Cause.DARK:
        return f"it may be dead or shadowed, or need a field_of_view under {table}"
    return f"run `attiq calibrate`, or raise calibration_sigma under {table}"


def _for_wheels(setup: Setup, cause: Cause) -> str:
    if cause == Cause.WILD:
        return (
            "check the tachometers and their unit or, if the wheels do turn the body so fast, "
            f"raise max_acceleration under [gyro] from {_figure(setup.core.gyro.max_acceleration)}"
        )
    return "check the tachometers, since [body] cannot be used without them"


def _for_gyro(setup: Setup, cause: Cause, trouble: Trouble) -> str:
    gyro = setup.core.gyro
    if cause == Cause.SILENT:
        body = "" if setup.has_body else ", and to do better without it give a [body]"
        return f"check the gyro unless it was switched off{body}"
    if cause == Cause.FROZEN:
        return "check the gyro, since no setting mends that"
    if cause == Cause.WILD:
        return (
            "check the gyro or, if the body does shake so, raise max_acceleration under [gyro] "
            f"from {_figure(gyro.max_acceleration)}"
        )
    stated = gyro.noise.angle_random_walk
    walk = f"set angle_random_walk = {_times(stated, trouble.noise)}"
    walk = walk if any(stated) else "set angle_random_walk"
    if not setup.filter.estimates_bias:
        return f"{setup.filter.label} learns no bias, so under [gyro] give it as offset, or {walk}"
    scale = "raise matrix_sigma" if gyro.matrix_sigma else "set matrix_sigma = 0.01"
    return (
        f"under [gyro] {walk}, or raise "
        f"rate_random_walk from {_times(gyro.noise.rate_random_walk, 1)} if its bias wanders"
        + (f", or {scale} if it errs in turns" if _can_learn(setup) else "")
    )


def _noise_setting(setup: Setup, name: str, factor: float) -> str:
    if name in setup.trackers:
        return f"sigma = {_times(setup.core.tracker[setup.trackers.index(name)].sigma, factor)}"
    key, stated = setup.noise_setting(name)
    return f"{key} = {_times([stated], factor)}"


def _learning_setting(setup: Setup, name: str, cause: Cause, error: float) -> str:
    """What would let the filter learn an error of this size. Empty if nothing would."""
    if not _can_learn(setup):
        return ""
    learnt = setup.learns.get(name, ())
    if cause == Cause.STRENGTH or setup.roles.get(name) == Role.FIELD:
        if "offset" in learnt:
            return "raise offset_sigma, offset_walk or matrix_sigma"
        offset = _figure(max(STRONGEST_FIELD * min(error, 1), 1))
        return f"set offset_sigma = {offset} (and matrix_sigma for soft iron)"
    if error > LARGEST_MOUNTING:
        return ""
    if "mounting" in learnt or not error:
        return "raise mounting_sigma"
    return f"set mounting_sigma = {_figure(error)}"


def _rank_setting(setup: Setup, name: str, cause: Cause) -> Iterator[str]:
    sensors = [own.sensor for own in setup.core.vector] + [own.sensor for own in setup.core.tracker]
    if sensors[setup.slots[name]].rank != Rank.HIGH:
        low = ' and "low" if it is not' if cause == Cause.DISPUTED else ""
        yield f'set rank = "high" if it is the one to believe{low}'


def _can_learn(setup: Setup) -> bool:
    return setup.filter == FilterKind.QKF and not setup.frame


def _times(stated: Iterable[SupportsFloat], factor: float) -> str:
    figures = [_figure(factor * float(value)) for value in stated]
    return figures[0] if len(set(figures)) == 1 else f"[{', '.join(figures)}]"


def _figure(value: SupportsFloat) -> str:
    """To two digits, as TOML reads it."""
    return f"{float(f'{float(value):.2g}'):g}"
