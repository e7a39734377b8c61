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
    combine(state.u, state.pool, state.XC, state.lam, k, len(state.u))
    state.doubt[0] = doubt = screen(state)
    for j in range(vectors(len(state.t))):
        store(state.t, j, load(state.u, j))
    for j in range(vectors(len(state.q))):
        store(state.q, j, load(state.rough, j))
    count, feasible = watch_beyond(state, state.w, -doubt), True
    multiply(state.g, state.pool, state.XW, state.t, count, len(state.t))
    for i in range(count):
        feasible &= abs(state.g[i]) <= state.w[state.watched[i]] * (1 + _CERTIFIED)
    return feasible


@compiled
def has_no_gap(state: State, k: int) -> bool:
    """Check that b and lam have the same objective: if feasible, both are optimal."""
    cost, bound = 0.0, 0.0
    for i in range(k):
        lam = state.lam[i]
        cost += state.w[state.A[i]] * abs(state.b[i])
        bound += state.c[i] * lam - state.bound[state.C[i]] * abs(lam)
    return abs(cost - bound) <= _CERTIFIED * cost + VIOLATED
