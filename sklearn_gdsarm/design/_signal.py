"""How far a few columns explain the response, which decides how long the LPs take."""

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray
from ._aliases import unit_columns, variations
from ._effects import Effects

# The columns that are fitted: at most this many, and one for so many runs.
_MOST_FITTED = 20
_RUNS_FOR_EACH = 10


@dataclass(frozen=True)
class Signal:
    """The largest correlation of a column with y, and what the best few leave of y."""

    largest: float
    unexplained: float


def measure_signal(
    mains: Effects, coded: FloatArray, y: FloatArray, known: FloatArray
) -> Signal:
    """The orthonormal, centred columns of `known` are projected out first."""
    y = unit_columns(y[:, None], known)[:, 0]
    strength = np.abs(y @ coded) / np.sqrt(variations(mains, coded, known))
    count = min(_MOST_FITTED, len(y) // _RUNS_FOR_EACH + 1)
    best = unit_columns(coded[:, np.argsort(-strength)[:count]], known)
    residual = y - best @ np.linalg.lstsq(best, y, rcond=None)[0]
    return Signal(float(strength.max(initial=0)), float(residual @ residual))
