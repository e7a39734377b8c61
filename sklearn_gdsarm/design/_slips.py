"""A setting that was probably mistyped: met in one run, far outside all the others."""

from collections.abc import Iterator

import numpy as np

from .._typing import FloatArray
from ..tables._coding import MOST_DESIGNED_LEVELS, decode, distinct_levels, is_numeric
from ._effects import Effects
from ._runs import Runs

# A slip is this many times their range from the other settings. An axial run of a
# central composite is less than once, even if the opposite one was lost.
_FAR = 1.5
# The others are set levels if they have this many runs each, and none has this share.
_RUNS_A_LEVEL = 2
_COMMONEST = 0.75


def find_slips(runs: Runs, mains: Effects) -> Iterator[tuple[int, str, list[float]]]:
    """Yield the run, the factor, and its value there with the others' ends."""
    for i in np.flatnonzero((np.abs(runs.coded) != 1).any(axis=0)):
        name = mains.factors[mains.owner[i]]
        column = runs.coded[:, i]
        if not is_numeric(runs.coding[name]):
            continue
        for run in int(column.argmin()), int(column.argmax()):
            others = np.delete(column, run)
            low = others.min()
            high = others.max()
            beyond = max(low - column[run], column[run] - high)
            if beyond > _FAR * (high - low) and _are_set_levels(others):
                values = np.array([column[run], low, high])
                yield run, name, decode(runs.coding[name], values)


def _are_set_levels(column: FloatArray) -> bool:
    most = min(MOST_DESIGNED_LEVELS, len(column) / _RUNS_A_LEVEL)
    commonest = np.unique(column, return_counts=True)[1].max()
    return len(distinct_levels(column)) <= most and commonest <= _COMMONEST * len(
        column
    )
