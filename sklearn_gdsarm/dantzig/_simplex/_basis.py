"""The four changes of basis, each a rank-one update of its inverse."""

import numpy as np

from .._vectors import load, store, vectors
from ._compile import compiled
from ._products import add, multiply
from ._state import State


@compiled
def grow(state: State, k: int, column: int) -> None:
    """Add a column to A and the waiting constraint to C: M gains a border."""
    _express_column(state, k, column)
    for i in range(vectors(k + 1)):
        part = load(state.direction, i)
        store(state.inverse, (k, i), part * (1 / state.price_speed[column]))
    for a in range(k):
        add(state.inverse[a], state.inverse[k], -state.work[a], k + 1)
    _enter_column(state, k, column)


@compiled
def swap_constraint(state: State, k: int, released: int) -> None:
    """Put the waiting constraint in the place of one whose multiplier is zero."""
    sign, state.direction[k] = state.direction[k], 0.0
    for a in range(k):
        ratio = state.inverse[a, released] / state.direction[released]
        add(state.inverse[a], state.direction, -ratio, k)
        state.inverse[a, released] = -ratio * sign
    _move_constraint(state, k, released)


@compiled
def swap_column(state: State, k: int, position: int, column: int) -> None:
    """Put a column in the place of one whose coefficient had the wrong sign."""
    _express_column(state, k, column)
    for i in range(vectors(k)):
        row = load(state.inverse, (position, i))
        store(state.inverse, (position, i), row * (1 / state.work[position]))
    for a in range(k):
        if a != position:
            add(state.inverse[a], state.inverse[position], -state.work[a], k)
    _enter_column(state, position, column)


@compiled
def shrink(state: State, k: int, position: int, released: int) -> None:
    """Remove a column and a constraint, and fill their places with the last ones."""
    last = k - 1
    for a in range(k):
        if a != position:
            ratio = state.inverse[a, released] / state.inverse[position, released]
            add(state.inverse[a], state.inverse[position], -ratio, k)
    for a in range(k):
        state.inverse[a, released], state.inverse[a, last] = state.inverse[a, last], 0.0
    for i in range(vectors(k)):
        store(state.inverse, (position, i), load(state.inverse, (last, i)))
    state.active_rows[position] = state.active_rows[last]
    state.active[position] = state.active[last]
    state.active_sign[position] = state.active_sign[last]
    _move_constraint(state, last, released)


@compiled
def _express_column(state: State, k: int, column: int) -> None:
    """Set `work` to ``M G[C, column]``."""
    x = state.pool[state.subset[column]]
    multiply(state.more_work, state.pool, state.tight_rows, x, k, len(x))
    multiply(state.work, state.inverse, state.identity, state.more_work, k, k)


@compiled
def _enter_column(state: State, position: int, column: int) -> None:
    state.active[position], state.blocking[column] = column, np.inf
    state.active_sign[position] = 1.0 if state.price_speed[column] > 0 else -1.0
    state.active_rows[position] = state.subset[column]


@compiled
def _move_constraint(state: State, source: int, target: int) -> None:
    state.tight[target] = state.tight[source]
    state.tight_sign[target] = state.tight_sign[source]
    state.multiplier[target] = state.multiplier[source]
    state.tight_xy[target] = state.tight_xy[source]
    state.tight_rows[target] = state.tight_rows[source]
