"""Find what the basis violates."""

from ..._typing import FloatArray
from .._vectors import (
    DOUBLES,
    exceeding,
    largest,
    load,
    lowest_bit,
    maximum,
    store,
    vectors,
    zeros,
)
from ._compile import compiled
from ._products import combine, multiply, screen
from ._state import NONE, ZERO_COUNT, State

VIOLATED = 1e-11
# A constraint is watched if it is broken by this share of the worst.
_WATCHED = 0.3
# Coefficients are on a larger scale than correlations. Discounting their violations
# saves a fifth of the pivots on large problems.
_SIGN_DISCOUNT = 0.3


@compiled
def update_primal(state: State, k: int) -> None:
    """Set ``b = M (c[C] - delta r[C] s)``, and `in_runs` to the residual."""
    for i in range(k):
        signed_bound = state.bound[state.tight[i]] * state.tight_sign[i]
        state.work[i] = state.tight_xy[i] - signed_bound
    multiply(state.coef, state.inverse, state.identity, state.work, k, k)
    combine(
        state.in_runs, state.pool, state.active_rows, state.coef, k, len(state.in_runs)
    )
    for j in range(vectors(len(state.in_runs))):
        store(state.in_runs, j, load(state.y, j) - load(state.in_runs, j))


@compiled
def watch(state: State) -> int:
    """Watch the worst broken constraints, or else all that may be broken."""
    doubt = screen(state)
    excess = zeros(state.bound)
    for j in range(vectors(len(state.bound))):
        excess = maximum(abs(load(state.rough, j)) - load(state.bound, j), excess)
    worst = largest(excess)
    bar = _WATCHED * worst if worst > 2 * doubt + VIOLATED else -doubt
    return watch_beyond(state, state.bound, bar)


@compiled
def watch_beyond(state: State, limit: FloatArray, bar: float) -> int:
    """List and count the columns whose `rough` is more than `bar` past its limit."""
    count, bits, n = ZERO_COUNT, 0, vectors(len(limit))
    for j in range(n):
        lanes = exceeding(abs(load(state.rough, j)) - load(limit, j), bar)
        bits |= lanes << (DOUBLES * j % 64)
        # A loop of unknown length is costly, so each one waits for 64 columns.
        while (DOUBLES * (j + 1) % 64 == 0 or j + 1 == n) and bits:
            column = state.watched[count] = DOUBLES * j // 64 * 64 + lowest_bit(bits)
            state.watched_rows[count] = state.subset[column]
            count, bits = count + 1, bits & (bits - 1)
    return count


@compiled
def worst_violation(state: State, k: int, n_watched: int) -> tuple[int, int]:
    """Find the place of a broken constraint in `watched`, or of a wrong sign in A."""
    worst, constraint, position = VIOLATED, NONE, NONE
    g, residual = state.correlation, state.in_runs
    multiply(g, state.pool, state.watched_rows, residual, n_watched, len(residual))
    for i in range(n_watched):
        excess = abs(g[i]) - state.bound[state.watched[i]]
        if excess > worst:
            worst, constraint = excess, i
    for a in range(k):
        excess = -_SIGN_DISCOUNT * state.active_sign[a] * state.coef[a]
        if excess > worst:
            worst, constraint, position = excess, NONE, a
    return constraint, position
