"""Generic numbers that are the same on every machine and in every release."""

import numpy as np

from ._typing import FloatArray, IntArray

_ONE = np.uint64(1)
_FACTORS = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_ROUNDS = list(zip(map(np.uint64, _FACTORS), map(np.uint64, (30, 27, 31)), strict=True))


def scramble(keys: IntArray) -> IntArray:
    """Map 64-bit integers one-to-one to well-mixed ones (the SplitMix64 function).

    NumPy does not promise that its generators keep their streams, and results
    depend on these numbers, so the arithmetic is spelled out.
    """
    z = keys.astype(np.uint64)
    z += _ONE
    for factor, shift in _ROUNDS:
        z *= factor
        z ^= z >> shift
    return z


def generic_fractions(keys: IntArray) -> FloatArray:
    """Return a fixed number in (0, 1) for each key."""
    return ((scramble(keys) >> np.uint64(12)) + 0.5) / 2.0**52
