"""Arithmetic that belongs to no one method."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ._typing import FloatArray, IntArray

_CHUNK_CELLS = 250_000


def chunks(count: int, cells_each: int) -> Iterator[slice]:
    """Cut `count` items into pieces whose arrays stay in the processor's cache."""
    step = max(1, _CHUNK_CELLS // max(1, cells_each))
    return (slice(start, start + step) for start in range(0, count, step))


def log_choose(n: IntArray | int, k: IntArray | int) -> FloatArray:
    """Return the log of the number of ways to choose k of n; -inf if there is none."""
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def log_sum(logs: FloatArray, axis: int) -> FloatArray:
    """SciPy's `logsumexp` takes far longer to start than these arrays take to add."""
    top = np.maximum(logs.max(axis=axis, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        return np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis)


def shortest(value: float, tolerance: float) -> str:
    """Write a number with the fewest digits that are within the tolerance."""
    for digits in range(15):
        if abs((short := float(f"{value:.{digits}e}")) - value) <= tolerance:
            break
    return f"{short if abs(value) > tolerance else 0.0:.15g}"
