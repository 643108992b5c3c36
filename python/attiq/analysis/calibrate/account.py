"""A calibration in words."""

import math
from collections.abc import Iterator

import numpy as np

from attiq.analysis.calibrate.calibration import Calibration
from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.calibrate.residuals import Residual
from attiq.analysis.fitting.wording import degrees, numbers

_DEGREES = 180 / math.pi
# What to multiply each quantity by, and its unit then.
_SHOWN_AS = {
    "bias": (_DEGREES, "°/s"),
    "bias_sigma": (_DEGREES, "°/s"),
    "alignment": (_DEGREES, "°"),
    "sigma": (_DEGREES, "°"),
    "gain": (100, " %"),
    "scale": (100, " %"),
    "skew": (100, " %"),
    "delay": (1000, " ms"),
    "angle_random_walk": (1, " rad/√s"),
    "rate_random_walk": (1, " rad/s^1.5"),
    "scale_sigma": (1, " √s"),
    "max_acceleration": (1, " rad/s²"),
}
_OF_PHOTODIODE = {
    "sigma": (100, " %"),
    "calibration_sigma": (100, " %"),
    "field_of_view": (_DEGREES, "°"),
}


def _text(estimate: Parameter, is_photodiode: bool) -> str:
    factor, unit = (_OF_PHOTODIODE if is_photodiode else _SHOWN_AS).get(estimate.quantity, (1, ""))
    value, sigma = estimate.value * factor, estimate.sigma * factor
    if estimate.outcome == "kept":
        amount = "as given"
    elif estimate.outcome == "none":
        amount = f"no error, within ± {numbers(np.nanmax(sigma), 2)}{unit}"
    elif np.isnan(value).all():
        amount = ""
    elif estimate.quantity in ("quaternion", "normal"):
        amount = f"{numbers(value, 3)} ± {degrees(sigma[0])}"
    else:
        doubt = "" if np.isnan(sigma).all() else f" ± {numbers(sigma, 2)}"
        digits = 4 if estimate.quantity in ("offset", "bias") else 3
        amount = f"{numbers(value, digits)}{doubt}{unit}"
    return "; ".join(filter(None, (amount, estimate.remark)))


def _residual_rows(name: str, left: Residual) -> Iterator[tuple[str, ...]]:
    if not math.isnan(left.strength):
        after, before = numbers(left.strength), numbers(left.strength_before)
        text = f"{after} RMS in the field's unit, from {before}"
        yield "residual", name, "strength", text
    if not math.isnan(left.direction):
        yield "residual", name, "direction", f"{degrees(left.direction)} per axis against the gyro"
    if not math.isnan(left.innovation):
        text = f"median {degrees(left.innovation)}; normalised square {left.normalised:.2f}"
        yield "residual", name, "innovation", text


def rows_of(calibration: Calibration) -> Iterator[tuple[str, ...]]:
    """The outcome, the sensor, the quantity and what there is to say of it."""
    for estimate in calibration.estimates:
        is_photodiode = estimate.sensor in calibration.settings.table("photodiode")
        yield estimate.outcome, estimate.sensor, estimate.quantity, _text(estimate, is_photodiode)
    for name, left in calibration.residuals.items():
        yield from _residual_rows(name, left)
