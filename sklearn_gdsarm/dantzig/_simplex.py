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
_SINGLE, _TINY = 2.0**-24, 1e-30
_NONE = -1
# A constraint is watched if it is broken by this share of the worst.
_WATCHED = 0.3


def _compiled(function: Callable[..., Any]) -> Any:
    # Inlining lets numba drop its reference counting, which is a third of the time.
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "forceinline": True,
        # Lets sums vectorise. NaN keeps its meaning, as the certificate needs.
        "fastmath": {"contract", "reassoc"},
    }
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder for the cache can be written to
        return njit(**options)(function)


class _State(NamedTuple):
    """One path's arrays. Of those indexed by A or C, the first k entries count."""

    X: FloatArray  # (n_rows, p) in single precision, for rough products with all
    y: FloatArray
    pool: FloatArray  # the batch's columns as rows, for products with a few
    subset: IntArray  # where this path's columns are in the pool
    w: FloatArray
    r: FloatArray  # each constraint's bound, over delta
    c: FloatArray  # X'y, on C
    A: IntArray
    z: FloatArray
    C: IntArray
    s: FloatArray
    XA: FloatArray  # the columns A, as rows
    XC: FloatArray  # the columns C, as rows
    M: FloatArray  # rows follow A, columns follow C
    b: FloatArray  # coefficients on A
    lam: FloatArray  # multipliers on C
    g: FloatArray  # c - G b, for the watched constraints
    t: FloatArray  # X lam, so that q = X't
    q: FloatArray  # G lam, roughly
    doubt: FloatArray  # one number: how far q may be off
    d: FloatArray  # the direction of lam
    h: FloatArray  # the direction of q, for the columns that the ratio test tried
    rough: FloatArray  # X'u, roughly
    watched: IntArray  # the constraints that were worst at the last look at all
    e: FloatArray  # scratch, on A or C
    u: FloatArray  # scratch, on the rows
    u32: FloatArray  # u in single precision
    v: FloatArray  # scratch, on the columns


def simplex_paths(batch: Batch) -> tuple[FloatArray, BoolArray]:
    """Return the coefficients, and for each path whether it is proved optimal."""
    n_paths, p = batch.subsets.shape
    state = _allocate(batch)
    coef = np.zeros((n_paths, batch.deltas.shape[1], p))
    certified = np.zeros(n_paths, dtype=bool)
    weights, reach, deltas = map(_floats, (batch.weights, batch.reach, batch.deltas))
    subsets = np.require(batch.subsets, np.int64, ["C", "W", "E"])
    _solve_all(state, weights, reach, subsets, deltas, coef, certified)
    return coef, certified


def _floats(array: FloatArray) -> FloatArray:
    """Give every argument one layout, which means one compilation."""
    return np.require(array, np.float64, ["C", "W", "E"])


def _allocate(batch: Batch) -> _State:
    n_rows, p = len(batch.y), batch.subsets.shape[1]
    size = min(n_rows, p) + 1  # the last place holds what is about to enter
    padded = -(-p // 8) * 8  # whole vector registers
    arrays: dict[str, Any] = {
        **{name: np.zeros(size, dtype=np.int64) for name in ("A", "C")},
        **{name: np.zeros(p, dtype=np.int64) for name in ("subset", "watched")},
        **{name: np.zeros(size) for name in ("z", "s", "c", "b", "lam", "d", "e")},
        **{name: np.zeros(p) for name in ("w", "r", "g", "q", "h", "v")},
        **{name: np.zeros(n_rows) for name in ("t", "u")},
        **{name: np.zeros((size, n_rows)) for name in ("XA", "XC")},
    }
    return _State(
        X=np.zeros((n_rows, padded), dtype=np.float32),
        rough=np.zeros(padded, dtype=np.float32),
        u32=np.zeros(n_rows, dtype=np.float32),
        y=_floats(batch.y),
        pool=_floats(batch.columns),
        M=np.zeros((size, size)),
        doubt=np.zeros(1),
        **arrays,
    )


@_compiled
def _solve_all(
    state: _State,
    weights: FloatArray,
    reach: FloatArray,
    subsets: IntArray,
    deltas: FloatArray,
    coef: FloatArray,
    certified: BoolArray,
) -> None:
    for path in range(len(subsets)):
        _load(state, weights, reach, subsets[path])
        certified[path] = _solve_path(state, deltas[path], coef[path])


@_compiled
def _load(
    state: _State, weights: FloatArray, reach: FloatArray, subset: IntArray
) -> None:
    """Set up one path, at the empty basis."""
    for j in range(len(subset)):
        state.subset[j], state.q[j] = subset[j], 0.0
        state.w[j], state.r[j] = weights[subset[j]], reach[subset[j]]
        for run in range(len(state.y)):
            state.X[run, j] = state.pool[subset[j], run]
    for run in range(len(state.y)):
        state.t[run] = 0.0
    state.doubt[0] = 0.0


@_compiled
def _solve_path(state: _State, deltas: FloatArray, coef: FloatArray) -> bool:
    """Carry one basis down the deltas; it stays dual feasible as delta falls."""
    k = n_watched = len(state.A[:0])  # for a literal 0, numba would compile all again
    for step in range(len(deltas)):
        delta, pivots = deltas[step], 0
        while True:
            _update_primal(state, k, delta)
            constraint, position = _worst_violation(state, k, n_watched, delta)
            if constraint == _NONE and position == _NONE:
                n_watched = _watch(state, delta)
                constraint, position = _worst_violation(state, k, n_watched, delta)
                if constraint == _NONE:
                    break
            k, pivots = _pivot(state, k, constraint, position), pivots + 1
            if k == _NONE or pivots > 100 * len(state.A) + 1000:  # stuck, or cycling
                return False
        if (pivots and not _is_dual_feasible(state, k)) or not _has_no_gap(
            state, k, delta
        ):
            return False
        n_watched *= 0
        for a in range(k):
            coef[step, state.A[a]] = state.b[a]
    return True


@_compiled
def _update_primal(state: _State, k: int, delta: float) -> None:
    """Set ``b = M (c[C] - delta r[C] s)``, and u to the residual."""
    for i in range(k):
        state.e[i] = state.c[i] - delta * state.r[state.C[i]] * state.s[i]
    for a in range(k):
        state.b[a] = _dot(state.M, a, state.e[:k])
    _combine_rows(state.u, state.XA, state.b, k)
    for run in range(len(state.u)):
        state.u[run] = state.y[run] - state.u[run]


@_compiled
def _watch(state: _State, delta: float) -> int:
    """List the worst broken constraints, or else all that may be broken."""
    doubt = _screen(state)
    worst, count = 0.0, len(state.A[:0])
    for j in range(len(state.g)):
        state.v[j] = abs(state.rough[j]) - delta * state.r[j]
        worst = max(worst, state.v[j])
    bar = _WATCHED * worst if worst > 2 * doubt + _VIOLATED else -doubt
    for j in range(len(state.g)):
        state.watched[count] = j
        count += state.v[j] >= bar
    return count


@_compiled
def _worst_violation(
    state: _State, k: int, n_watched: int, delta: float
) -> tuple[int, int]:
    """Find a broken watched constraint, or the position in A of a wrong sign."""
    worst, constraint, position = _VIOLATED, _NONE, _NONE
    for i in range(n_watched):
        j = state.watched[i]
        state.g[j] = _dot(state.pool, state.subset[j], state.u)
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
    _combine_rows(state.u, state.XC, state.d, moving)
    doubt = _screen(state)

    step, column, released = _ratio_test(state, k, position, doubt)
    if step == np.inf:
        return _NONE
    for i in range(moving):
        state.lam[i] += step * state.d[i]
    for run in range(len(state.t)):
        state.t[run] += step * state.u[run]
    for j in range(len(state.q)):
        state.q[j] += step * state.rough[j]
    state.doubt[0] += step * doubt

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
    _copy_row(state.pool, state.subset[constraint], state.XC, k)
    state.c[k] = _dot(state.XC, k, state.y)
    for a in range(k):
        state.e[a] = -sign * _dot(state.XA, a, state.XC[k])
    _combine_rows(state.d[:k], state.M, state.e, k)
    state.d[k] = sign


@_compiled
def _aim_at_sign(state: _State, k: int, position: int) -> None:
    """Move one column's q off its weight, leaving the rest of ``q[A]`` as it is."""
    for i in range(k):
        state.d[i] = -state.z[position] * state.M[position, i]


@_compiled
def _ratio_test(
    state: _State, k: int, position: int, doubt: float
) -> tuple[float, int, int]:
    """Find the step at which a multiplier reaches 0, or a column's |q| its weight."""
    step, column, released = np.inf, _NONE, _NONE
    for i in range(k):
        speed = -state.s[i] * state.d[i]
        room = state.s[i] * state.lam[i]
        if room < step * speed and speed > _SMALLEST_PIVOT:
            step, released = room / speed, i

    # A lower bound on each column's step says which are worth computing exactly.
    q_doubt = state.doubt[0]
    for j in range(len(state.q)):
        rough, q = state.rough[j], state.q[j]
        ahead = q * np.copysign(1.0, rough) if abs(rough) > doubt else abs(q)
        state.v[j] = (state.w[j] - ahead - q_doubt) / (abs(rough) + doubt)
    for a in range(k):  # their h is zero in theory, so they must not block the step
        if a != position:
            state.v[state.A[a]] = np.inf
    for j in range(len(state.q)):
        if state.v[j] < step:
            h = state.h[j] = _dot(state.pool, state.subset[j], state.u)
            room = state.w[j] - _dot(
                state.pool, state.subset[j], state.t
            ) * np.copysign(1.0, h)
            if room < step * abs(h) and abs(h) > _SMALLEST_PIVOT:
                step, column, released = room / abs(h), j, _NONE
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
    _copy_row(state.M, last, state.M, position)
    _copy_row(state.XA, last, state.XA, position)
    state.A[position], state.z[position] = state.A[last], state.z[last]
    _move_constraint(state, last, released)


@_compiled
def _is_dual_feasible(state: _State, k: int) -> bool:
    """Check ``|q| <= w``, with q computed afresh from lam. M is not trusted."""
    _combine_rows(state.u, state.XC, state.lam, k)
    state.doubt[0] = doubt = _screen(state)
    for run in range(len(state.t)):
        state.t[run] = state.u[run]
    feasible = True
    for j in range(len(state.q)):
        state.q[j] = state.rough[j]
        if not abs(state.q[j]) + doubt <= state.w[j]:
            q = _dot(state.pool, state.subset[j], state.t)
            feasible &= abs(q) <= state.w[j] * (1 + _CERTIFIED)
    return feasible


@_compiled
def _has_no_gap(state: _State, k: int, delta: float) -> bool:
    """Check that b and lam have the same objective: if feasible, both are optimal."""
    cost, bound = 0.0, 0.0
    for i in range(k):
        lam = state.lam[i]
        cost += state.w[state.A[i]] * abs(state.b[i])
        bound += state.c[i] * lam - delta * state.r[state.C[i]] * abs(lam)
    return abs(cost - bound) <= _CERTIFIED * cost + _VIOLATED


@_compiled
def _express_column(state: _State, k: int, column: int) -> None:
    """Set ``e = M G[C, column]``."""
    for i in range(k):
        state.v[i] = _dot(state.XC, i, state.pool[state.subset[column]])
    for a in range(k):
        state.e[a] = _dot(state.M, a, state.v[:k])


@_compiled
def _enter_column(state: _State, position: int, column: int) -> None:
    state.A[position] = column
    state.z[position] = 1.0 if state.h[column] > 0 else -1.0
    _copy_row(state.pool, state.subset[column], state.XA, position)


@_compiled
def _move_constraint(state: _State, source: int, target: int) -> None:
    state.C[target], state.s[target] = state.C[source], state.s[source]
    state.lam[target], state.c[target] = state.lam[source], state.c[source]
    _copy_row(state.XC, source, state.XC, target)


@_compiled
def _screen(state: _State) -> float:
    """Set `rough` to X'u in single precision, and bound its error.

    This is the only pass over all of X, and half the bytes are twice as fast. The
    bound is that of a sum of n products, for columns no longer than 1.
    """
    squares = 0.0
    for run in range(len(state.u)):
        state.u32[run] = state.u[run]
        squares += state.u[run] ** 2
    _combine_rows(state.rough, state.X, state.u32, len(state.u))
    return (len(state.u) + 4) * _SINGLE * np.sqrt(squares) + _TINY


@_compiled
def _combine_rows(out: FloatArray, rows: FloatArray, by: FloatArray, k: int) -> None:
    """Set ``out = by[:k] @ rows[:k]``, four rows to a pass over `out`."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(0, k - 3, 4):
        f0, f1, f2, f3 = by[i], by[i + 1], by[i + 2], by[i + 3]
        r0, r1, r2, r3 = rows[i], rows[i + 1], rows[i + 2], rows[i + 3]
        for j in range(len(out)):
            out[j] += f0 * r0[j] + f1 * r1[j] + f2 * r2[j] + f3 * r3[j]
    for i in range(k - k % 4, k):
        factor, row = by[i], rows[i]
        for j in range(len(out)):
            out[j] += factor * row[j]


@_compiled
def _dot(rows: FloatArray, i: int, by: FloatArray) -> float:
    """Multiply `by` with as much of row i as it is long."""
    total, row = 0.0, rows[i]
    for j in range(len(by)):
        total += row[j] * by[j]
    return total


@_compiled
def _subtract_row(M: FloatArray, target: int, source: int, by: float, k: int) -> None:
    for i in range(k):
        M[target, i] -= by * M[source, i]


@_compiled
def _copy_row(rows: FloatArray, source: int, to: FloatArray, target: int) -> None:
    for j in range(rows.shape[1]):
        to[target, j] = rows[source, j]
