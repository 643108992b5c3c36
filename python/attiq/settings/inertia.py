"""Which inertia tensors a body can have."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from attiq.core.errors import SettingsError
from attiq.settings.schema import number, several

NO_INERTIA = ((0, 0, 0),) * 3

# Each limit is a little inside that of `attiq_inertia_is_usable`, so that rounding cannot pass it.
_LEAST_TRACE = 2e-7
_THINNEST = 2e-4
_FLAT_TOLERANCE = 5e-6


def inertia(value: Any, where: str) -> list[list[float]]:
    """Reads a tensor in kg m². The default, `NO_INERTIA`, cannot be given."""
    rows: list[list[float]] = several(3, several(3, number(-1e6, 1e6)))(value, where)
    if value is not NO_INERTIA and (reason := why_impossible(rows)):
        raise SettingsError(f"{where} is not one that a body can have: {reason}")
    return rows if value is NO_INERTIA else ((np.array(rows) + np.transpose(rows)) / 2).tolist()


def why_impossible(tensor: ArrayLike) -> str | None:
    matrix = np.asarray(tensor, dtype=np.float64)
    skew = np.abs(matrix - matrix.T)
    if skew.max() > 1e-9 * np.abs(matrix).max():
        i, j = np.unravel_index(skew.argmax(), skew.shape)
        return (
            f"it must be symmetric, but row {i + 1} has {matrix[i, j]:g} in column {j + 1}, "
            f"and row {j + 1} has {matrix[j, i]:g} in column {i + 1}"
        )
    least, middle, most = moments = np.linalg.eigvalsh(matrix)
    found = f"its principal moments are {least:.4g}, {middle:.4g} and {most:.4g} kg m²"
    if least <= 0:
        return f"{found}, and each must be positive"
    if most > (0.5 + _FLAT_TOLERANCE) * moments.sum():
        return f"{found}, and none may exceed the sum of the other two (the triangle inequality)"
    if least < _THINNEST * moments.sum() or moments.sum() < _LEAST_TRACE:
        return f"{found}, and the least is too small to work with"
    return None
