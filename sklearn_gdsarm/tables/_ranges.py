"""The low and high of numeric columns, many at once. Each column is a row here."""

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray

# Values closer than this share of a column's range are one level.
SAME_LEVEL = 1e-6


def learn_ranges(
    numbers: FloatArray, noise: FloatArray
) -> tuple[BoolArray, FloatArray, FloatArray]:
    """Mark the columns of over three levels, and give the values coded -1 and +1.

    Those are a standard deviation about the mean for the marked columns, and else the
    extremes. They are equal if a column varies by no more than its `noise`.
    """
    low, high = numbers.min(axis=1), numbers.max(axis=1)
    high = np.where(high - low <= noise, low, high)
    span = high - low
    tolerance = np.maximum(SAME_LEVEL * span, noise)
    middle = (low + tolerance < numbers.T) & (high - tolerance > numbers.T)
    lowest = np.where(middle.T, numbers, np.inf).min(axis=1)
    many = np.where(middle.T, numbers, -np.inf).max(axis=1) - lowest > tolerance
    # On the unit interval, squares neither overflow nor vanish.
    unit = (numbers[many] - low[many, None]) / span[many, None]
    mean = low[many] + unit.mean(axis=1) * span[many]
    deviation = np.maximum(unit.std(axis=1) * span[many], noise[many] / 2)
    low[many], high[many] = mean - deviation, mean + deviation
    return many, low, high


def code_ranges(
    numbers: FloatArray, many: BoolArray, low: FloatArray, high: FloatArray
) -> FloatArray:
    with np.errstate(over="ignore", invalid="ignore"):
        coded = (numbers - low[:, None]) / ((high - low) / 2)[:, None] - 1
        # Exact levels make every way of recording a design give identical numbers.
        few = coded[~many]
        nearest = np.round(few)
        coded[~many] = np.where(np.abs(few - nearest) <= 4 * SAME_LEVEL, nearest, few)
    return coded


def count_levels(columns: FloatArray) -> IntArray:
    """Count the values of each coded column, without those due to rounding."""
    rising = np.sort(columns, axis=1)
    least = SAME_LEVEL * (rising[:, -1:] - rising[:, :1])
    return 1 + np.count_nonzero(np.diff(rising, axis=1) > least, axis=1)
