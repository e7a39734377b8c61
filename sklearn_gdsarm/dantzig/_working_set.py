"""A Dantzig path solved on the few columns that matter, and checked on all.

At the usual deltas few coefficients are nonzero and few constraints are tight. An
optimum on some of the columns, under their constraints alone, is that of the whole LP
if it is primal and dual feasible there. docs/solvers.md has the conditions.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._typing import FloatArray, IntArray

# Up to this many cells, the whole LP is solved sooner than it is restated.
_SMALL = 2_000
# The set starts with the first number of columns, and grows by half, up to the second
# at a time. Few sizes recur, so a compiled problem can be kept for each.
_FIRST, _MOST_ADDED = 24, 80
# The solver's own tolerance, on columns and a response of length 1.
_SLACK = 1e-10


class Lp(Protocol):
    def solve(self, bound: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the coefficients, and the multipliers of the constraints."""


def working_set_path(
    X: FloatArray,
    y: FloatArray,
    weights: FloatArray,
    bounds: FloatArray,
    state: Callable[[IntArray, Lp | None], Lp],
) -> FloatArray:
    """Return the coefficients at each row of `bounds`.

    `state` gives the LP on some columns. It is passed the LP on the first of them,
    if there was one, to start from.
    """
    p = X.shape[1]
    working: IntArray = np.arange(p)
    if X.size > _SMALL:
        working = _highest(np.abs(y @ X) - bounds[0], _FIRST)
    lp, part = state(working, None), X[:, working]
    path = np.zeros((len(bounds), p))
    for row, bound in zip(path, bounds, strict=True):
        while True:
            coef, multipliers = lp.solve(bound[working])
            if len(working) == p:
                break
            primal = np.abs((y - part @ coef) @ X) - bound
            dual = np.abs(part @ multipliers @ X) - weights
            primal[working] = dual[working] = -np.inf
            if max(primal.max(), dual.max()) <= _SLACK:
                break
            # Those that nearly break a constraint are the next to break it.
            excess = np.maximum(primal / max(bound.max(), _SLACK), dual / weights)
            count = min(len(working) // 2, _MOST_ADDED, p - len(working))
            working = np.append(working, _highest(excess, count))
            lp, part = state(working, lp), X[:, working]
        row[working] = coef
    return path


def _highest(values: FloatArray, count: int) -> IntArray:
    return np.sort(np.argsort(-values, kind="stable")[:count])
