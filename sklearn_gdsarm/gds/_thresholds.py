"""Which Dantzig estimates are large enough to keep."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from .._validation import is_number, refuse

# Quantities closer than this, in proportion, are equal: solvers differ by less.
_TIE = 1e-6
_SHARE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*\*\s*max\s*")


@dataclass(frozen=True)
class Threshold:
    kind: Literal["cluster", "share", "absolute"]
    value: float = 0.0


def parse_threshold(threshold: Any) -> Threshold:
    if isinstance(threshold, str):
        if threshold == "cluster":
            return Threshold("cluster")
        if (match := _SHARE.fullmatch(threshold)) and float(match[1]) < 1:
            return Threshold("share", float(match[1]))
    elif is_number(threshold) and 0 <= threshold < np.inf:
        return Threshold("absolute", float(threshold))
    expected = "'cluster', a share below 1 such as '0.1*max', or a number of at least 0"
    raise refuse("threshold", threshold, expected, is_number(threshold))


def above_threshold(
    coef: FloatArray, counts: IntArray, threshold: Threshold, unit: float
) -> BoolArray:
    """Mark the estimates to keep, along the last axis.

    `counts` says how many estimates there are, since any number of zeros may have been
    added or left out. `unit` is an estimate of 1 in the units of y.
    """
    size = np.abs(coef)
    if threshold.kind == "cluster":
        return (size >= two_means_cut(size, counts)) & (size > 0)
    largest = size.max(axis=-1, keepdims=True)
    cut = (
        threshold.value * largest
        if threshold.kind == "share"
        else threshold.value / unit
    )
    return size > cut + _TIE * largest


def two_means_cut(size: FloatArray, counts: IntArray) -> FloatArray:
    """Return the smallest member of the upper cluster of an exact two-means split.

    Every cut of the sorted values is tried. Of equally good cuts the one with the
    smaller upper cluster wins, and values that are all equal are one cluster.
    """
    # An optimal cut never puts a zero in the upper cluster, so absent ones are no loss.
    # The cuts go along the first axis, over which NumPy reduces fastest.
    falling = np.sort(size, axis=-1).T[::-1].copy()
    upper = np.arange(1, len(falling) + 1).reshape(-1, *[1] * (size.ndim - 1))
    share = upper / counts.T
    between = np.tensordot(np.tri(len(falling)), falling, 1)  # a quick cumulative sum
    between -= between[-1] * share
    between *= between
    between *= (share < 1) / np.maximum(upper * (counts.T - upper), 1)
    best = between >= between.max(axis=0) * (1 - _TIE)
    cut = (falling * best).max(axis=0, keepdims=True).T
    return cut * (1 - _TIE)
