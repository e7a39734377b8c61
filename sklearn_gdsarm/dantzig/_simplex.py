"""Dantzig paths by a dual simplex method, compiled with numba.

docs/solvers.md derives each step, in the same letters. With ``G = X'X`` and
``c = X'y``, a basis pairs the set A of nonzero coefficients (signs z) with an
equally large set C of tight constraints (signs s), and ``M = inv(G[C, A])``.

The kernel is one file because numba's cache does not notice edits to other files.
Its loops are written out: array expressions would allocate on every pivot.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from .._typing import BoolArray, FloatArray, IntArray
from ._batch import Batch

_VIOLATED = 1e-11
_SMALLEST_PIVOT = 1e-9
_CERTIFIED = 1e-9
_NONE = -1


def _compiled(function: Callable[..., Any]) -> Any:
    # Inlining lets numba drop its reference counting, which is a third of the time.
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "forceinline": True,
    }
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder for the cache can be written to
        return njit(**options)(function)


class _State(NamedTuple):
    """One path's arrays. Of those indexed by A or C, the first k entries count."""

    X: FloatArray  # (n_rows, p)
    c: FloatArray
    w: FloatArray
    r: FloatArray  # each constraint's bound, over delta
    A: IntArray
    z: FloatArray
    C: IntArray
    s: FloatArray
    GA: FloatArray  # the rows A of G
    GC: FloatArray  # the rows C of G
    M: FloatArray  # rows follow A, columns follow C
    b: FloatArray  # coefficients on A
    lam: FloatArray  # multipliers on C
    g: FloatArray  # c - G b
    q: FloatArray  # G lam
    d: FloatArray  # the direction of lam
    h: FloatArray  # the direction of q
    e: FloatArray  # scratch, on A or C


def simplex_paths(batch: Batch) -> tuple[FloatArray, BoolArray]:
    """Return the coefficients, and for each path whether it is proved optimal."""
    n_paths, p = batch.subsets.shape
    state = _allocate(len(batch.y), p)
    coef = np.zeros((n_paths, batch.deltas.shape[1], p))
    certified = np.zeros(n_paths, dtype=bool)
    # One layout for every argument means one compilation.
    columns, y, weights, reach, deltas = (
        np.require(array, np.float64, ["C", "W", "E"])
        for array in (batch.columns, batch.y, batch.weights, batch.reach, batch.deltas)
    )
    subsets = np.require(batch.subsets, np.int64, ["C", "W", "E"])
    _solve_all(state, columns, y, weights, reach, subsets, deltas, coef, certified)
    return coef, certified


def _allocate(n_rows: int, p: int) -> _State:
    size = min(n_rows, p) + 1  # the last place holds what is about to enter
    A, C = np.zeros((2, size), dtype=np.int64)
    z, s, b, lam, d, e = np.zeros((6, size))
    c, w, r, g, q, h = np.zeros((6, p))
    GA, GC = np.zeros((2, size, p))
    X, M = np.zeros((n_rows, p)), np.zeros((size, size))
    return _State(X, c, w, r, A, z, C, s, GA, GC, M, b, lam, g, q, d, h, e)


@_compiled
def _solve_all(
    state: _State,
    columns: FloatArray,
    y: FloatArray,
    weights: FloatArray,
    reach: FloatArray,
    subsets: IntArray,
    deltas: FloatArray,
    coef: FloatArray,
    certified: BoolArray,
) -> None:
    for path in range(len(subsets)):
        _load(state, columns, y, weights, reach, subsets[path])
        certified[path] = _solve_path(state, deltas[path], coef[path])


@_compiled
def _load(
    state: _State,
    columns: FloatArray,
    y: FloatArray,
    weights: FloatArray,
    reach: FloatArray,
    subset: IntArray,
) -> None:
    """Set up one path, at the empty basis."""
    for j in range(len(subset)):
        for run in range(len(y)):
            state.X[run, j] = columns[subset[j], run]
        state.w[j] = weights[subset[j]]
        state.r[j] = reach[subset[j]]
        state.q[j] = 0.0
    _combine_rows(state.c, state.X, y, len(y))


@_compiled
def _solve_path(state: _State, deltas: FloatArray, coef: FloatArray) -> bool:
    """Carry one basis down the deltas; it stays dual feasible as delta falls."""
    k = len(state.A[:0])  # not the literal 0, for which numba would compile all again
    for step in range(len(deltas)):
        for _ in range(100 * len(state.A) + 1000):  # a bound, in case of cycling
            _update_primal(state, k, deltas[step])
            constraint, position = _worst_violation(state, k, deltas[step])
            if constraint == _NONE and position == _NONE:
                break
            k = _pivot(state, k, constraint, position)
            if k == _NONE:
                return False
        if not _is_certified(state, k, deltas[step]):
            return False
        for a in range(k):
            coef[step, state.A[a]] = state.b[a]
    return True


@_compiled
def _update_primal(state: _State, k: int, delta: float) -> None:
    """Set ``b = M (c[C] - delta r[C] s)`` and ``g = c - G b``."""
    for i in range(k):
        state.e[i] = state.c[state.C[i]] - delta * state.r[state.C[i]] * state.s[i]
    for a in range(k):
        total = 0.0
        for i in range(k):
            total += state.M[a, i] * state.e[i]
        state.b[a] = total
    _combine_rows(state.g, state.GA, state.b, k)
    for j in range(len(state.g)):
        state.g[j] = state.c[j] - state.g[j]


@_compiled
def _worst_violation(state: _State, k: int, delta: float) -> tuple[int, int]:
    """Find a broken constraint, or the position in A of a wrong sign."""
    worst, constraint, position = _VIOLATED, _NONE, _NONE
    for j in range(len(state.g)):
        if abs(state.g[j]) - delta * state.r[j] > worst:
            worst, constraint = abs(state.g[j]) - delta * state.r[j], j
    for a in range(k):
        if -state.z[a] * state.b[a] > worst:
            worst, constraint, position = -state.z[a] * state.b[a], _NONE, a
    return constraint, position


@_compiled
def _pivot(state: _State, k: int, constraint: int, position: int) -> int:
    """Mend one violation. Return the new size of the basis, or _NONE if stuck."""
    if constraint != _NONE:
        _aim_at_constraint(state, k, constraint)
    else:
        _aim_at_sign(state, k, position)
    moving = k + (constraint != _NONE)
    _combine_rows(state.h, state.GC, state.d, moving)
    for a in range(k):  # exactly zero in theory, so these must not block the step
        if a != position:
            state.h[state.A[a]] = 0.0

    step, column, released = _ratio_test(state, k)
    if step == np.inf:
        return _NONE
    for i in range(moving):
        state.lam[i] += step * state.d[i]
    for j in range(len(state.q)):
        state.q[j] += step * state.h[j]

    if constraint != _NONE and column != _NONE:
        if k + 1 == len(state.A):
            return _NONE
        _grow(state, k, column)
        return k + 1
    if constraint != _NONE:
        _swap_constraint(state, k, released)
        return k
    if column != _NONE:
        _swap_column(state, k, position, column)
        return k
    _shrink(state, k, position, released)
    return k - 1


@_compiled
def _aim_at_constraint(state: _State, k: int, constraint: int) -> None:
    """Give the constraint a multiplier, in place k, leaving ``q[A]`` as it is."""
    sign = 1.0 if state.g[constraint] > 0 else -1.0
    state.C[k], state.s[k], state.lam[k] = constraint, sign, 0.0
    _gram_row(state.GC[k], state.X, constraint)
    for a in range(k):
        state.e[a] = -sign * state.GA[a, constraint]
    _combine_rows(state.d[:k], state.M, state.e, k)
    state.d[k] = sign


@_compiled
def _aim_at_sign(state: _State, k: int, position: int) -> None:
    """Move one column's q off its weight, leaving the rest of ``q[A]`` as it is."""
    for i in range(k):
        state.d[i] = -state.z[position] * state.M[position, i]


@_compiled
def _ratio_test(state: _State, k: int) -> tuple[float, int, int]:
    """Find the step at which a column's |q| reaches its weight or a multiplier 0."""
    step, column, released = np.inf, _NONE, _NONE
    for j in range(len(state.h)):
        speed = abs(state.h[j])
        room = state.w[j] - state.q[j] * np.copysign(1.0, state.h[j])
        if room < step * speed and speed > _SMALLEST_PIVOT:
            step, column = room / speed, j
    for i in range(k):
        speed = -state.s[i] * state.d[i]
        room = state.s[i] * state.lam[i]
        if room < step * speed and speed > _SMALLEST_PIVOT:
            step, column, released = room / speed, _NONE, i
    return max(step, 0.0), column, released


@_compiled
def _grow(state: _State, k: int, column: int) -> None:
    """Add a column to A and the waiting constraint to C: M gains a border."""
    _express_column(state, k, column)
    for i in range(k + 1):
        state.M[k, i] = state.d[i] / state.h[column]
    for a in range(k):
        state.M[a, k] = 0.0
        _subtract_row(state.M, a, k, state.e[a], k + 1)
    _enter_column(state, k, column)


@_compiled
def _swap_constraint(state: _State, k: int, released: int) -> None:
    """Put the waiting constraint in the place of one whose multiplier is zero."""
    for a in range(k):
        ratio = state.M[a, released] / state.d[released]
        for i in range(k):
            state.M[a, i] -= ratio * state.d[i]
        state.M[a, released] = -ratio * state.d[k]
    _move_constraint(state, k, released)


@_compiled
def _swap_column(state: _State, k: int, position: int, column: int) -> None:
    """Put a column in the place of one whose coefficient had the wrong sign."""
    _express_column(state, k, column)
    for i in range(k):
        state.M[position, i] /= state.e[position]
    for a in range(k):
        if a != position:
            _subtract_row(state.M, a, position, state.e[a], k)
    _enter_column(state, position, column)


@_compiled
def _shrink(state: _State, k: int, position: int, released: int) -> None:
    """Remove a column and a constraint, and fill their places with the last ones."""
    last = k - 1
    for a in range(k):
        if a != position:
            ratio = state.M[a, released] / state.M[position, released]
            _subtract_row(state.M, a, position, ratio, k)
    for a in range(k):
        state.M[a, released] = state.M[a, last]
    _copy_row(state.M, last, position)
    _copy_row(state.GA, last, position)
    state.A[position], state.z[position] = state.A[last], state.z[last]
    _move_constraint(state, last, released)


@_compiled
def _is_certified(state: _State, k: int, delta: float) -> bool:
    """Check primal and dual feasibility and a zero gap, from b and lam alone.

    M is not trusted: g was computed from b, and q is computed afresh here.
    """
    _combine_rows(state.q, state.GC, state.lam, k)
    for j in range(len(state.q)):
        primal = abs(state.g[j]) <= delta * state.r[j] + _CERTIFIED
        if not (primal and abs(state.q[j]) <= state.w[j] * (1 + _CERTIFIED)):
            return False
    cost, bound = 0.0, 0.0
    for i in range(k):
        cost += state.w[state.A[i]] * abs(state.b[i])
        j, lam = state.C[i], state.lam[i]
        bound += state.c[j] * lam - delta * state.r[j] * abs(lam)
    return abs(cost - bound) <= _CERTIFIED * cost + _VIOLATED


@_compiled
def _express_column(state: _State, k: int, column: int) -> None:
    """Set ``e = M G[C, column]``."""
    for a in range(k):
        total = 0.0
        for i in range(k):
            total += state.M[a, i] * state.GC[i, column]
        state.e[a] = total


@_compiled
def _enter_column(state: _State, position: int, column: int) -> None:
    state.A[position] = column
    state.z[position] = 1.0 if state.h[column] > 0 else -1.0
    _gram_row(state.GA[position], state.X, column)


@_compiled
def _move_constraint(state: _State, source: int, target: int) -> None:
    state.C[target], state.s[target] = state.C[source], state.s[source]
    state.lam[target] = state.lam[source]
    _copy_row(state.GC, source, target)


@_compiled
def _gram_row(out: FloatArray, X: FloatArray, j: int) -> None:
    """Compute one row of G. No other part of G is ever formed."""
    _combine_rows(out, X, X[:, j], len(X))


@_compiled
def _combine_rows(out: FloatArray, rows: FloatArray, by: FloatArray, k: int) -> None:
    """Set ``out = by[:k] @ rows[:k]``."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(k):
        factor = by[i]
        for j in range(len(out)):
            out[j] += factor * rows[i, j]


@_compiled
def _subtract_row(M: FloatArray, target: int, source: int, by: float, k: int) -> None:
    for i in range(k):
        M[target, i] -= by * M[source, i]


@_compiled
def _copy_row(rows: FloatArray, source: int, target: int) -> None:
    for j in range(rows.shape[1]):
        rows[target, j] = rows[source, j]
