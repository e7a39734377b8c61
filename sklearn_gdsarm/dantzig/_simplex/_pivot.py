"""One pivot: a direction for the multipliers, and the step along it."""

import numpy as np

from .._vectors import DOUBLES, exceeding, load, lowest_bit, store, vectors
from ._basis import grow, shrink, swap_column, swap_constraint
from ._compile import compiled
from ._products import add, combine, correlate, multiply, screen
from ._state import NONE, State

_SMALLEST_PIVOT = 1e-9
# A step that nothing stops. It is finite so that it can multiply a zero.
_ENDLESS = 1e100


@compiled
def pivot(state: State, k: int, constraint: int, position: int) -> int:
    """Mend one violation. Return the new size of the basis, or NONE if stuck."""
    if constraint != NONE:
        _aim_at_constraint(state, k, constraint)
    else:
        _aim_at_sign(state, k, position)
    moving = k + (constraint != NONE)
    u = state.in_runs
    combine(u, state.pool, state.tight_rows, state.direction, moving, len(u))
    doubt = screen(state)

    step, column, released = _ratio_test(state, k, doubt)
    if step == _ENDLESS:
        return NONE
    add(state.multiplier, state.direction, step, moving)
    add(state.price_in_runs, state.in_runs, step, len(state.price_in_runs))
    add(state.price, state.rough, step, len(state.price))
    state.price_error[0] += step * doubt

    if constraint != NONE and column != NONE:
        if k + 1 == len(state.active):
            return NONE
        grow(state, k, column)
        return k + 1
    if constraint != NONE:
        swap_constraint(state, k, released)
        return k
    if column != NONE:
        swap_column(state, k, position, column)
        return k
    shrink(state, k, position, released)
    return k - 1


@compiled
def _aim_at_constraint(state: State, k: int, constraint: int) -> None:
    """Give the constraint a multiplier, in place k, leaving ``q[A]`` as it is."""
    sign = 1.0 if state.correlation[constraint] > 0 else -1.0
    state.tight[k] = state.watched[constraint]
    state.tight_rows[k] = state.watched_rows[constraint]
    state.tight_sign[k], state.multiplier[k] = sign, 0.0
    state.tight_xy[k] = correlate(state, state.tight[k], state.y)
    x = state.pool[state.tight_rows[k]]
    multiply(state.work, state.pool, state.active_rows, x, k, len(x))
    for a in range(vectors(k)):
        store(state.work, a, load(state.work, a) * -sign)
    combine(state.direction, state.inverse, state.identity, state.work, k, k + 1)
    state.direction[k] = sign


@compiled
def _aim_at_sign(state: State, k: int, position: int) -> None:
    """Move one column's q off its weight, leaving the rest of ``q[A]`` as it is."""
    column = state.active[position]
    state.blocking[column] = state.weight[column]
    for i in range(vectors(k)):
        row = load(state.inverse, (position, i))
        store(state.direction, i, row * -state.active_sign[position])


@compiled
def _ratio_test(state: State, k: int, doubt: float) -> tuple[float, int, int]:
    """Find the step at which a multiplier reaches 0, or a column's |q| its weight."""
    step, column, released = _ENDLESS, NONE, NONE
    for i in range(k):
        speed = -state.tight_sign[i] * state.direction[i]
        reach = -state.multiplier[i] / state.direction[i]
        if (reach < step) & (speed > _SMALLEST_PIVOT):  # `and` would branch twice
            step, released = reach, i

    # Only a column that the step so far may take past its weight is computed exactly.
    for group in range(vectors(len(state.reach))):
        lanes = _may_overshoot(state, group, step, doubt)
        while lanes:
            j = DOUBLES * group + lowest_bit(lanes)
            h = state.price_speed[j] = correlate(state, j, state.in_runs)
            q = correlate(state, j, state.price_in_runs)
            room = state.blocking[j] - q * np.copysign(1.0, h)
            if room < step * abs(h) and abs(h) > _SMALLEST_PIVOT:
                step, column, released = room / abs(h), j, NONE
            lanes &= (lanes - 1) & _may_overshoot(state, group, step, doubt)
    return max(step, 0.0), column, released


@compiled
def _may_overshoot(state: State, group: int, step: float, doubt: float) -> int:
    q = load(state.price, group) + load(state.rough, group) * step
    return exceeding(
        abs(q) + (state.price_error[0] + step * doubt), load(state.blocking, group)
    )
