"""Carry a basis down the deltas of each path."""

from typing import Any

import numpy as np

from ..._typing import BoolArray, FloatArray, IntArray
from .._batch import Batch
from .._solution import ZERO, Solution
from .._vectors import borrowed
from ._certificate import has_no_gap, is_dual_feasible
from ._compile import cached, compiled, source_stamp
from ._pivot import pivot
from ._pricing import update_primal, watch, worst_violation
from ._state import NONE, ZERO_COUNT, State, allocate, load_path


def simplex_paths(batch: Batch) -> tuple[Solution, BoolArray]:
    """Return the solution, and for each path whether it is proved optimal."""
    state = allocate(batch)
    (n_paths, n_deltas), width = batch.deltas.shape, len(state.active) - 1
    found = Solution.zero(n_paths, n_deltas, width)
    certified = np.zeros(n_paths, dtype=bool)
    weights, reach, deltas = map(_floats, (batch.weights, batch.reach, batch.deltas))
    subsets = np.require(batch.subsets, np.int64, ["C", "W", "E"])
    if _failures:
        raise _failures[0]
    try:
        with np.errstate(all="ignore"):  # as when compiled, for NUMBA_DISABLE_JIT
            _solve_all(
                state,
                weights,
                reach,
                subsets,
                deltas,
                found.columns,
                found.coef,
                certified,
            )
    except Exception as error:
        _failures.append(error)
        raise
    return found, certified


def _floats(array: FloatArray) -> FloatArray:
    """Give every argument one layout, which means one compilation."""
    return np.require(array, np.float64, ["C", "W", "E"])


def _make_kernel(stamp: int) -> Any:
    @cached
    def solve_all(
        state: State,
        weights: FloatArray,
        reach: FloatArray,
        subsets: IntArray,
        deltas: FloatArray,
        columns: IntArray,
        coef: FloatArray,
        certified: BoolArray,
    ) -> int:
        uncounted = borrowed(state)  # counting references takes a third of the time
        for path in range(len(subsets)):
            load_path(uncounted, weights, reach, subsets[path])
            certified[path] = _solve_path(
                uncounted, deltas[path], columns[path], coef[path]
            )
        return stamp

    return solve_all


_solve_all = _make_kernel(source_stamp())
# A failure to compile is remembered, since each attempt is slow.
_failures: list[Exception] = []


@compiled
def _solve_path(
    state: State, deltas: FloatArray, columns: IntArray, coef: FloatArray
) -> bool:
    """Carry one basis down the deltas; it stays dual feasible as delta falls."""
    k = n_watched = ZERO_COUNT
    for step in range(len(deltas)):
        delta, pivots = deltas[step], 0
        for j in range(len(state.reach)):
            state.bound[j] = delta * state.reach[j]
        while True:
            update_primal(state, k)
            constraint, position = worst_violation(state, k, n_watched)
            if constraint == NONE and position == NONE:
                n_watched = watch(state)
                constraint, position = worst_violation(state, k, n_watched)
                if constraint == NONE:
                    break
            k, pivots = pivot(state, k, constraint, position), pivots + 1
            cycling = pivots > 100 * len(state.active) + 1000
            if k == NONE or cycling:
                return False
        if (pivots and not is_dual_feasible(state, k)) or not has_no_gap(state, k):
            return False
        n_watched = ZERO_COUNT
        _record(state, k, columns[step], coef[step])
    return True


@compiled
def _record(state: State, k: int, columns: IntArray, coef: FloatArray) -> None:
    """Write the coefficients, with zero for those that only rounding keeps from it."""
    most = 0.0
    for a in range(k):
        most = max(most, abs(state.coef[a]))
    for a in range(k):
        columns[a] = state.active_rows[a]
        coef[a] = state.coef[a] if abs(state.coef[a]) > ZERO * most else 0.0
