"""The four changes of basis, each a rank-one update of its inverse."""

import numpy as np

from .._vectors import (
    load,
    store,
    vectors,
)
from ._compile import compiled
from ._products import add, multiply
from ._state import State


@compiled
def grow(state: State, k: int, column: int) -> None:
    """Add a column to A and the waiting constraint to C: M gains a border."""
    _express_column(state, k, column)
    for i in range(vectors(k + 1)):
        store(state.M, (k, i), load(state.d, i) * (1 / state.h[column]))
    for a in range(k):
        add(state.M[a], state.M[k], -state.e[a], k + 1)
    _enter_column(state, k, column)


@compiled
def swap_constraint(state: State, k: int, released: int) -> None:
    """Put the waiting constraint in the place of one whose multiplier is zero."""
    sign, state.d[k] = state.d[k], 0.0
    for a in range(k):
        ratio = state.M[a, released] / state.d[released]
        add(state.M[a], state.d, -ratio, k)
        state.M[a, released] = -ratio * sign
    _move_constraint(state, k, released)


@compiled
def swap_column(state: State, k: int, position: int, column: int) -> None:
    """Put a column in the place of one whose coefficient had the wrong sign."""
    _express_column(state, k, column)
    for i in range(vectors(k)):
        row = load(state.M, (position, i))
        store(state.M, (position, i), row * (1 / state.e[position]))
    for a in range(k):
        if a != position:
            add(state.M[a], state.M[position], -state.e[a], k)
    _enter_column(state, position, column)


@compiled
def shrink(state: State, k: int, position: int, released: int) -> None:
    """Remove a column and a constraint, and fill their places with the last ones."""
    last = k - 1
    for a in range(k):
        if a != position:
            ratio = state.M[a, released] / state.M[position, released]
            add(state.M[a], state.M[position], -ratio, k)
    for a in range(k):
        state.M[a, released], state.M[a, last] = state.M[a, last], 0.0
    for i in range(vectors(k)):
        store(state.M, (position, i), load(state.M, (last, i)))
    state.XA[position] = state.XA[last]
    state.A[position], state.z[position] = state.A[last], state.z[last]
    _move_constraint(state, last, released)


@compiled
def _express_column(state: State, k: int, column: int) -> None:
    """Set ``e = M G[C, column]``."""
    x = state.pool[state.subset[column]]
    multiply(state.f, state.pool, state.XC, x, k, len(x))
    multiply(state.e, state.M, state.order, state.f, k, k)


@compiled
def _enter_column(state: State, position: int, column: int) -> None:
    state.A[position], state.limit[column] = column, np.inf
    state.z[position] = 1.0 if state.h[column] > 0 else -1.0
    state.XA[position] = state.subset[column]


@compiled
def _move_constraint(state: State, source: int, target: int) -> None:
    state.C[target], state.s[target] = state.C[source], state.s[source]
    state.lam[target], state.c[target] = state.lam[source], state.c[source]
    state.XC[target] = state.XC[source]
