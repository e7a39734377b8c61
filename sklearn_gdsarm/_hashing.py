"""Generic numbers that are the same on every machine and in every release."""

import numpy as np

from ._typing import FloatArray, IntArray

_ROUNDS = np.array(
    [(0x9E3779B97F4A7C15, 30), (0xBF58476D1CE4E5B9, 27), (0x94D049BB133111EB, 31)],
    dtype=np.uint64,
)


def scramble(keys: IntArray) -> IntArray:
    """Map 64-bit integers one-to-one to well-mixed ones (the SplitMix64 function).

    NumPy does not promise that its generators keep their streams, and results
    depend on these numbers, so the arithmetic is spelled out.
    """
    z = keys.astype(np.uint64)
    z += np.uint64(1)
    for factor, shift in _ROUNDS:
        z *= factor
        z ^= z >> shift
    return z


def generic_fractions(keys: IntArray) -> FloatArray:
    """Return a fixed number in (0, 1) for each key."""
    return ((scramble(keys) >> np.uint64(12)) + 0.5) / 2.0**52
