"""Generic numbers that are the same on every machine and in every release."""

import numpy as np

from ._typing import FloatArray, IntArray


def scramble(keys: IntArray) -> IntArray:
    """Map 64-bit integers one-to-one to well-mixed ones (the SplitMix64 function).

    NumPy does not promise that its generators keep their streams, and results
    depend on these numbers, so the arithmetic is spelled out.
    """
    z = (keys.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def generic_fractions(keys: IntArray) -> FloatArray:
    """Return a fixed number in (0, 1) for each key."""
    return ((scramble(keys) >> np.uint64(12)) + 0.5) / 2.0**52
