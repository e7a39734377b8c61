"""Quantiles of many mixtures of Student's t at once."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import ndtri, stdtr

from .._typing import FloatArray, IntArray

# SciPy's t distribution takes thirty times as long as a table of this many steps,
# which is right to 1e-7.
_STEPS = 2**14
_TOLERANCE, _MOST_STEPS = 1e-5, 100


def t_cdf(df: int, t: FloatArray) -> FloatArray:
    t = np.clip(t, -1e9, 1e9)
    position = (t / (1 + np.abs(t)) + 1) * (_STEPS / 2)
    below = position.astype(np.intp)
    values, slopes = _table(df)
    return values[below] + slopes[below] * (position - below)


def find_quantiles(
    cdf: Callable[[FloatArray, IntArray], FloatArray],
    probability: float,
    low: FloatArray,
    high: FloatArray,
) -> FloatArray:
    """Solve ``cdf(y, rows) = probability`` in each row, by the Illinois method.

    It works on the normal quantile of the distribution, which is nearly linear in y.
    """

    def gap(y: FloatArray, rows: IntArray) -> FloatArray:
        return ndtri(np.clip(cdf(y, rows), 1e-12, 1 - 1e-12)) - ndtri(probability)

    rows = np.arange(len(low))
    gap_low, gap_high = gap(low, rows), gap(high, rows)
    found = np.where(gap_low >= 0, low, high)
    state = np.array([low, gap_low, high, gap_high])
    unsolved = (gap_low < 0) & (gap_high > 0)
    for _ in range(_MOST_STEPS):
        if not unsolved.any():
            break
        rows, (a, gap_a, b, gap_b) = rows[unsolved], state[:, unsolved]
        found[rows] = y = b - (b - a) * (gap_b / (gap_b - gap_a))
        gap_y = gap(y, rows)
        other_end = np.where(gap_y * gap_b < 0, [b, gap_b], [a, gap_a / 2])
        state = np.array([*other_end, y, gap_y])
        unsolved = np.abs(gap_y) > _TOLERANCE
    return found


@lru_cache(8)
def _table(df: int) -> tuple[FloatArray, FloatArray]:
    """Tabulate the distribution at even steps of ``t / (1 + |t|)``."""
    u = np.linspace(-1, 1, _STEPS + 1)[1:-1]
    values = np.concatenate([[0], stdtr(df, u / (1 - np.abs(u))), [1]])
    return values, np.diff(values)
