"""Dantzig paths by a dual simplex method, compiled with numba.

docs/solvers.md derives each step, in the same letters. With ``G = X'X`` and
``c = X'y``, a basis pairs the set A of nonzero coefficients (signs z) with an
equally large set C of tight constraints (signs s), and ``M = inv(G[C, A])``.

The method is one file because numba's cache does not notice edits to other files.
Its loops are written out: array expressions would allocate on every pivot. They go a
vector at a time, so every row is padded with zeros, and so is M past column k.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from .._typing import BoolArray, FloatArray, IntArray
from ._batch import Batch
from ._solution import ZERO, Solution
from ._vectors import (
    DOUBLES,
    SINGLES,
    borrowed,
    exceeding,
    largest,
    load,
    lowest_bit,
    maximum,
    padded_zeros,
    pair_sums,
    store,
    total,
    vectors,
    zeros,
)

_VIOLATED = 1e-11
_SMALLEST_PIVOT = 1e-9
_CERTIFIED = 1e-9
_SINGLE, _TINY = 2.0**-24, 1e-30
_NONE = -1
# Unsigned, so that numba does not test each one for counting from the end.
_INDEX = np.uint32
# A step that nothing stops. It is finite so that it can multiply a zero.
_ENDLESS = 1e100
# A constraint is watched if it is broken by this share of the worst.
_WATCHED = 0.3
# Coefficients are on a larger scale than correlations. Discounting their violations
# saves a fifth of the pivots on large problems.
_SIGN_DISCOUNT = 0.3


def _compiled(function: Callable[..., Any]) -> Any:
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

    X: FloatArray  # in single precision: all rows of a vector of columns, then the next
    y: FloatArray
    pool: FloatArray  # the batch's columns as rows, for products with a few
    subset: IntArray  # where this path's columns are in the pool
    w: FloatArray
    limit: FloatArray  # w, but infinite on A, whose columns must not block a step
    r: FloatArray  # each constraint's bound, over delta
    bound: FloatArray  # delta r
    c: FloatArray  # X'y, on C
    A: IntArray
    z: FloatArray
    C: IntArray
    s: FloatArray
    XA: IntArray  # where the columns A are in the pool
    XC: IntArray  # and the columns C
    XW: IntArray  # and the watched ones
    order: IntArray  # 0, 1, 2, ...
    M: FloatArray  # rows follow A, columns follow C
    b: FloatArray  # coefficients on A
    lam: FloatArray  # multipliers on C
    g: FloatArray  # c - G b, on the watched constraints
    t: FloatArray  # X lam, so that q = X't
    q: FloatArray  # G lam, roughly
    doubt: FloatArray  # one number: how far q may be off
    d: FloatArray  # the direction of lam
    h: FloatArray  # the direction of q, for the columns that the ratio test tried
    rough: FloatArray  # X'u, roughly
    watched: IntArray  # the constraints that were worst at the last look at all
    e: FloatArray  # scratch, on A or C
    f: FloatArray  # more scratch, on C
    u: FloatArray  # scratch, on the rows
    u32: FloatArray  # u in single precision


def simplex_paths(batch: Batch) -> tuple[Solution, BoolArray]:
    """Return the solution, and for each path whether it is proved optimal."""
    state = _allocate(batch)
    (n_paths, n_deltas), width = batch.deltas.shape, len(state.A) - 1
    found = Solution.zero(n_paths, n_deltas, width)
    certified = np.zeros(n_paths, dtype=bool)
    weights, reach, deltas = map(_floats, (batch.weights, batch.reach, batch.deltas))
    subsets = np.require(batch.subsets, np.int64, ["C", "W", "E"])
    _solve_all(
        state, weights, reach, subsets, deltas, found.columns, found.coef, certified
    )
    return found, certified


def _floats(array: FloatArray) -> FloatArray:
    """Give every argument one layout, which means one compilation."""
    return np.require(array, np.float64, ["C", "W", "E"])


def _allocate(batch: Batch) -> _State:
    n_rows, p = len(batch.y), batch.subsets.shape[1]
    size = min(n_rows, p) + 1  # the last place holds what is about to enter
    places, width = DOUBLES * vectors(size), -(-p // SINGLES) * SINGLES
    y, pool = padded_zeros(n_rows), padded_zeros(len(batch.columns), n_rows)
    y[:n_rows], pool[:, :n_rows] = batch.y, batch.columns

    def rows(names: str, length: int, dtype: Any = float) -> dict[str, Any]:
        block = padded_zeros(len(names.split()), length, dtype=dtype)
        return dict(zip(names.split(), block, strict=True))

    state = _State(
        X=padded_zeros(
            width // SINGLES * -(-n_rows // 4) * 4, SINGLES, dtype=np.float32
        ),
        y=y,
        pool=pool,
        r=np.zeros(p),
        order=np.arange(places, dtype=_INDEX),
        M=padded_zeros(places, places),
        doubt=np.zeros(1),
        u32=padded_zeros(n_rows, dtype=np.float32),
        **{name: np.zeros(size, _INDEX) for name in ("A", "C")},
        **rows("XA XC", size, _INDEX),
        **rows("z s c b lam d e f", size),
        **rows("subset watched XW", width, _INDEX),
        **rows("w limit bound g q h rough", width),
        **rows("t u", n_rows),
    )
    state.w[p:] = state.limit[p:] = state.bound[p:] = np.inf
    return state


@_compiled
def _solve_all(
    state: _State,
    weights: FloatArray,
    reach: FloatArray,
    subsets: IntArray,
    deltas: FloatArray,
    columns: IntArray,
    coef: FloatArray,
    certified: BoolArray,
) -> None:
    uncounted = borrowed(state)  # counting references would take a third of the time
    for path in range(len(subsets)):
        _load(uncounted, weights, reach, subsets[path])
        certified[path] = _solve_path(
            uncounted, deltas[path], columns[path], coef[path]
        )


@_compiled
def _load(
    state: _State, weights: FloatArray, reach: FloatArray, subset: IntArray
) -> None:
    """Set up one path, at the empty basis."""
    depth = _depth(state)
    for j in range(len(subset)):
        column = state.subset[j] = subset[j]
        state.w[j] = state.limit[j] = weights[column]
        state.r[j] = reach[column]
        block = state.X[j // SINGLES * depth :]
        for run in range(depth):
            block[run, j % SINGLES] = state.pool[column, run]
    state.q[:] = state.t[:] = state.doubt[:] = 0.0
    state.M[:] = state.e[:] = state.f[:] = 0.0  # a failed path can leave NaN here


@_compiled
def _depth(state: _State) -> int:
    """Return the rows of X that each vector of columns takes: a multiple of four."""
    return len(state.X) * SINGLES // len(state.q)


@_compiled
def _solve_path(
    state: _State, deltas: FloatArray, columns: IntArray, coef: FloatArray
) -> bool:
    """Carry one basis down the deltas; it stays dual feasible as delta falls."""
    k = n_watched = len(state.A[:0])  # for a literal 0, numba would compile all again
    for step in range(len(deltas)):
        delta, pivots = deltas[step], 0
        for j in range(len(state.r)):
            state.bound[j] = delta * state.r[j]
        while True:
            _update_primal(state, k)
            constraint, position = _worst_violation(state, k, n_watched)
            if constraint == _NONE and position == _NONE:
                n_watched = _watch(state)
                constraint, position = _worst_violation(state, k, n_watched)
                if constraint == _NONE:
                    break
            k, pivots = _pivot(state, k, constraint, position), pivots + 1
            if k == _NONE or pivots > 100 * len(state.A) + 1000:  # stuck, or cycling
                return False
        if (pivots and not _is_dual_feasible(state, k)) or not _has_no_gap(state, k):
            return False
        n_watched *= 0
        _record(state, k, columns[step], coef[step])
    return True


@_compiled
def _record(state: _State, k: int, columns: IntArray, coef: FloatArray) -> None:
    """Write the coefficients, with zero for those that only rounding keeps from it."""
    most = 0.0
    for a in range(k):
        most = max(most, abs(state.b[a]))
    for a in range(k):
        columns[a] = state.XA[a]
        coef[a] = state.b[a] if abs(state.b[a]) > ZERO * most else 0.0


@_compiled
def _update_primal(state: _State, k: int) -> None:
    """Set ``b = M (c[C] - delta r[C] s)``, and u to the residual."""
    for i in range(k):
        state.e[i] = state.c[i] - state.bound[state.C[i]] * state.s[i]
    _multiply(state.b, state.M, state.order, state.e, k, k)
    _combine(state.u, state.pool, state.XA, state.b, k, len(state.u))
    for j in range(vectors(len(state.u))):
        store(state.u, j, load(state.y, j) - load(state.u, j))


@_compiled
def _watch(state: _State) -> int:
    """Watch the worst broken constraints, or else all that may be broken."""
    doubt = _screen(state)
    excess = zeros(state.bound)
    for j in range(vectors(len(state.bound))):
        excess = maximum(abs(load(state.rough, j)) - load(state.bound, j), excess)
    worst = largest(excess)
    bar = _WATCHED * worst if worst > 2 * doubt + _VIOLATED else -doubt
    return _watch_beyond(state, state.bound, bar)


@_compiled
def _watch_beyond(state: _State, limit: FloatArray, bar: float) -> int:
    """List and count the columns whose `rough` is more than `bar` past its limit."""
    count, bits, n = len(state.A[:0]), 0, vectors(len(limit))
    for j in range(n):
        lanes = exceeding(abs(load(state.rough, j)) - load(limit, j), bar)
        bits |= lanes << (DOUBLES * j % 64)
        # A loop of unknown length is costly, so each one waits for 64 columns.
        while (DOUBLES * (j + 1) % 64 == 0 or j + 1 == n) and bits:
            column = state.watched[count] = DOUBLES * j // 64 * 64 + lowest_bit(bits)
            state.XW[count] = state.subset[column]
            count, bits = count + 1, bits & (bits - 1)
    return count


@_compiled
def _worst_violation(state: _State, k: int, n_watched: int) -> tuple[int, int]:
    """Find the place of a broken constraint in `watched`, or of a wrong sign in A."""
    worst, constraint, position = _VIOLATED, _NONE, _NONE
    _multiply(state.g, state.pool, state.XW, state.u, n_watched, len(state.u))
    for i in range(n_watched):
        excess = abs(state.g[i]) - state.bound[state.watched[i]]
        if excess > worst:
            worst, constraint = excess, i
    for a in range(k):
        excess = -_SIGN_DISCOUNT * state.z[a] * state.b[a]
        if excess > worst:
            worst, constraint, position = excess, _NONE, a
    return constraint, position


@_compiled
def _pivot(state: _State, k: int, constraint: int, position: int) -> int:
    """Mend one violation. Return the new size of the basis, or _NONE if stuck."""
    if constraint != _NONE:
        _aim_at_constraint(state, k, constraint)
    else:
        _aim_at_sign(state, k, position)
    moving = k + (constraint != _NONE)
    _combine(state.u, state.pool, state.XC, state.d, moving, len(state.u))
    doubt = _screen(state)

    step, column, released = _ratio_test(state, k, doubt)
    if step == _ENDLESS:
        return _NONE
    _add(state.lam, state.d, step, moving)
    _add(state.t, state.u, step, len(state.t))
    _add(state.q, state.rough, step, len(state.q))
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
    state.C[k], state.XC[k] = state.watched[constraint], state.XW[constraint]
    state.s[k], state.lam[k] = sign, 0.0
    state.c[k] = _correlate(state, state.C[k], state.y)
    _multiply(state.e, state.pool, state.XA, state.pool[state.XC[k]], k, len(state.y))
    for a in range(vectors(k)):
        store(state.e, a, load(state.e, a) * -sign)
    _combine(state.d, state.M, state.order, state.e, k, k + 1)
    state.d[k] = sign


@_compiled
def _aim_at_sign(state: _State, k: int, position: int) -> None:
    """Move one column's q off its weight, leaving the rest of ``q[A]`` as it is."""
    column = state.A[position]
    state.limit[column] = state.w[column]
    for i in range(vectors(k)):
        store(state.d, i, load(state.M, (position, i)) * -state.z[position])


@_compiled
def _ratio_test(state: _State, k: int, doubt: float) -> tuple[float, int, int]:
    """Find the step at which a multiplier reaches 0, or a column's |q| its weight."""
    step, column, released = _ENDLESS, _NONE, _NONE
    for i in range(k):
        speed = -state.s[i] * state.d[i]
        reach = -state.lam[i] / state.d[i]
        if (reach < step) & (speed > _SMALLEST_PIVOT):  # `and` would branch twice
            step, released = reach, i

    # Only a column that the step so far may take past its weight is computed exactly.
    for group in range(vectors(len(state.r))):
        lanes = _may_overshoot(state, group, step, doubt)
        while lanes:
            j = DOUBLES * group + lowest_bit(lanes)
            h = state.h[j] = _correlate(state, j, state.u)
            room = state.limit[j] - _correlate(state, j, state.t) * np.copysign(1.0, h)
            if room < step * abs(h) and abs(h) > _SMALLEST_PIVOT:
                step, column, released = room / abs(h), j, _NONE
            lanes &= (lanes - 1) & _may_overshoot(state, group, step, doubt)
    return max(step, 0.0), column, released


@_compiled
def _may_overshoot(state: _State, group: int, step: float, doubt: float) -> int:
    q = load(state.q, group) + load(state.rough, group) * step
    return exceeding(abs(q) + (state.doubt[0] + step * doubt), load(state.limit, group))


@_compiled
def _grow(state: _State, k: int, column: int) -> None:
    """Add a column to A and the waiting constraint to C: M gains a border."""
    _express_column(state, k, column)
    for i in range(vectors(k + 1)):
        store(state.M, (k, i), load(state.d, i) * (1 / state.h[column]))
    for a in range(k):
        _add(state.M[a], state.M[k], -state.e[a], k + 1)
    _enter_column(state, k, column)


@_compiled
def _swap_constraint(state: _State, k: int, released: int) -> None:
    """Put the waiting constraint in the place of one whose multiplier is zero."""
    sign, state.d[k] = state.d[k], 0.0
    for a in range(k):
        ratio = state.M[a, released] / state.d[released]
        _add(state.M[a], state.d, -ratio, k)
        state.M[a, released] = -ratio * sign
    _move_constraint(state, k, released)


@_compiled
def _swap_column(state: _State, k: int, position: int, column: int) -> None:
    """Put a column in the place of one whose coefficient had the wrong sign."""
    _express_column(state, k, column)
    for i in range(vectors(k)):
        row = load(state.M, (position, i))
        store(state.M, (position, i), row * (1 / state.e[position]))
    for a in range(k):
        if a != position:
            _add(state.M[a], state.M[position], -state.e[a], k)
    _enter_column(state, position, column)


@_compiled
def _shrink(state: _State, k: int, position: int, released: int) -> None:
    """Remove a column and a constraint, and fill their places with the last ones."""
    last = k - 1
    for a in range(k):
        if a != position:
            ratio = state.M[a, released] / state.M[position, released]
            _add(state.M[a], state.M[position], -ratio, k)
    for a in range(k):
        state.M[a, released], state.M[a, last] = state.M[a, last], 0.0
    for i in range(vectors(k)):
        store(state.M, (position, i), load(state.M, (last, i)))
    state.XA[position] = state.XA[last]
    state.A[position], state.z[position] = state.A[last], state.z[last]
    _move_constraint(state, last, released)


@_compiled
def _is_dual_feasible(state: _State, k: int) -> bool:
    """Check ``|q| <= w``, with q computed afresh from lam. M is not trusted.

    This overwrites the list of watched constraints.
    """
    _combine(state.u, state.pool, state.XC, state.lam, k, len(state.u))
    state.doubt[0] = doubt = _screen(state)
    for j in range(vectors(len(state.t))):
        store(state.t, j, load(state.u, j))
    for j in range(vectors(len(state.q))):
        store(state.q, j, load(state.rough, j))
    count, feasible = _watch_beyond(state, state.w, -doubt), True
    _multiply(state.g, state.pool, state.XW, state.t, count, len(state.t))
    for i in range(count):
        feasible &= abs(state.g[i]) <= state.w[state.watched[i]] * (1 + _CERTIFIED)
    return feasible


@_compiled
def _has_no_gap(state: _State, k: int) -> bool:
    """Check that b and lam have the same objective: if feasible, both are optimal."""
    cost, bound = 0.0, 0.0
    for i in range(k):
        lam = state.lam[i]
        cost += state.w[state.A[i]] * abs(state.b[i])
        bound += state.c[i] * lam - state.bound[state.C[i]] * abs(lam)
    return abs(cost - bound) <= _CERTIFIED * cost + _VIOLATED


@_compiled
def _express_column(state: _State, k: int, column: int) -> None:
    """Set ``e = M G[C, column]``."""
    x = state.pool[state.subset[column]]
    _multiply(state.f, state.pool, state.XC, x, k, len(x))
    _multiply(state.e, state.M, state.order, state.f, k, k)


@_compiled
def _enter_column(state: _State, position: int, column: int) -> None:
    state.A[position], state.limit[column] = column, np.inf
    state.z[position] = 1.0 if state.h[column] > 0 else -1.0
    state.XA[position] = state.subset[column]


@_compiled
def _move_constraint(state: _State, source: int, target: int) -> None:
    state.C[target], state.s[target] = state.C[source], state.s[source]
    state.lam[target], state.c[target] = state.lam[source], state.c[source]
    state.XC[target] = state.XC[source]


@_compiled
def _screen(state: _State) -> float:
    """Set `rough` to X'u in single precision, and bound its error.

    This is the only pass over all of X, and half the bytes are twice as fast. The
    bound is that of a sum of n products, for columns no longer than 1.
    """
    X, u, squares, depth = state.X, state.u32, zeros(state.u), _depth(state)
    for run in range(vectors(len(state.u))):
        part = load(state.u, run)
        store(u, run, part)
        squares += part * part
    for block in range(len(state.rough) // SINGLES):
        # Four sums, so that no product waits for the one before it.
        s0, s1, s2, s3 = zeros(X), zeros(X), zeros(X), zeros(X)
        for quad in range(depth // 4):
            run, row = 4 * quad, block * depth + 4 * quad
            s0 += load(X, (row, 0)) * u[run]
            s1 += load(X, (row + 1, 0)) * u[run + 1]
            s2 += load(X, (row + 2, 0)) * u[run + 2]
            s3 += load(X, (row + 3, 0)) * u[run + 3]
        store(state.rough, block, s0 + s1 + (s2 + s3))
    return (depth + 4) * _SINGLE * np.sqrt(total(squares)) + _TINY


@_compiled
def _correlate(state: _State, column: int, by: FloatArray) -> float:
    sums = zeros(by)
    for j in range(vectors(len(by))):
        sums += load(state.pool, (state.subset[column], j)) * load(by, j)
    return total(sums)


@_compiled
def _combine(
    out: FloatArray,
    rows: FloatArray,
    which: IntArray,
    by: FloatArray,
    k: int,
    width: int,
) -> None:
    """Set `out` to ``by[:k] @ rows[which[:k], :width]``."""
    for j in range(vectors(width)):
        sums = zeros(out)
        for i in range(k):
            sums += load(rows, (which[i], j)) * by[i]
        store(out, j, sums)


@_compiled
def _multiply(
    out: FloatArray,
    rows: FloatArray,
    which: IntArray,
    by: FloatArray,
    k: int,
    width: int,
) -> None:
    """Set `out` to ``rows[which[:k], :width] @ by[:width]``, a vector of it at once."""
    for group in range(vectors(k)):
        i = DOUBLES * group
        s0, s1, s2, s3 = zeros(by), zeros(by), zeros(by), zeros(by)
        s4, s5, s6, s7 = zeros(by), zeros(by), zeros(by), zeros(by)
        for j in range(vectors(width)):
            part = load(by, j)
            s0 += load(rows, (which[i], j)) * part
            s1 += load(rows, (which[i + 1], j)) * part
            s2 += load(rows, (which[i + 2], j)) * part
            s3 += load(rows, (which[i + 3], j)) * part
            s4 += load(rows, (which[i + 4], j)) * part
            s5 += load(rows, (which[i + 5], j)) * part
            s6 += load(rows, (which[i + 6], j)) * part
            s7 += load(rows, (which[i + 7], j)) * part
        low = pair_sums(pair_sums(s0, s1), pair_sums(s2, s3))
        high = pair_sums(pair_sums(s4, s5), pair_sums(s6, s7))
        store(out, group, pair_sums(low, high))


@_compiled
def _add(to: FloatArray, direction: FloatArray, step: float, width: int) -> None:
    for j in range(vectors(width)):
        store(to, j, load(to, j) + load(direction, j) * step)
