"""One step of a beam search over models of equal size."""

import numpy as np

from .._hashing import scramble
from .._typing import FloatArray, IntArray
from ._criteria import SCORE_TIE


def best_few(merit: FloatArray, count: int) -> IntArray:
    """Return the positions of up to `count` of the highest finite merits.

    Tied merits are taken together or not at all, so neither rounding nor the order
    of the columns decides between interchangeable models. Only where that would
    leave nothing are the first of them taken.
    """
    if len(merit) <= count:
        return np.flatnonzero(merit > -np.inf)
    best_left_out = np.partition(merit, -count - 1)[-count - 1]
    taken = np.flatnonzero(merit > best_left_out + SCORE_TIE)
    if taken.size or best_left_out == -np.inf:
        return taken
    return np.flatnonzero(merit >= best_left_out - SCORE_TIE)[:count]


def extend(models: IntArray, effects: IntArray) -> tuple[IntArray, IntArray]:
    """Add an effect to each model. Return the distinct results and their first rows."""
    larger = np.concatenate([models, effects[:, None]], axis=1)
    first = np.sort(np.unique(model_keys(larger), return_index=True)[1])
    return np.sort(larger[first], axis=1), first


def model_keys(models: IntArray) -> IntArray:
    """Give each model (a row) a 64-bit key that ignores the order of its effects."""
    return scramble(models).sum(axis=1)
