"""The proof that a solution is optimal."""

from .._vectors import load, store, vectors
from ._compile import compiled
from ._pricing import VIOLATED, watch_beyond
from ._products import combine, multiply, screen
from ._state import State

_CERTIFIED = 1e-9


@compiled
def is_dual_feasible(state: State, k: int) -> bool:
    """Check ``|q| <= w``, with q computed afresh from lam. M is not trusted.

    This overwrites the list of watched constraints.
    """
    u = state.in_runs
    combine(u, state.pool, state.tight_rows, state.multiplier, k, len(u))
    state.price_error[0] = doubt = screen(state)
    for j in range(vectors(len(state.price_in_runs))):
        store(state.price_in_runs, j, load(state.in_runs, j))
    for j in range(vectors(len(state.price))):
        store(state.price, j, load(state.rough, j))
    count, feasible = watch_beyond(state, state.weight, -doubt), True
    q, u = state.correlation, state.price_in_runs
    multiply(q, state.pool, state.watched_rows, u, count, len(u))
    for i in range(count):
        feasible &= abs(q[i]) <= state.weight[state.watched[i]] * (1 + _CERTIFIED)
    return feasible


@compiled
def has_no_gap(state: State, k: int) -> bool:
    """Check that b and lam have the same objective: if feasible, both are optimal."""
    cost, bound = 0.0, 0.0
    for i in range(k):
        lam = state.multiplier[i]
        cost += state.weight[state.active[i]] * abs(state.coef[i])
        bound += state.tight_xy[i] * lam - state.bound[state.tight[i]] * abs(lam)
    return abs(cost - bound) <= _CERTIFIED * cost + VIOLATED
