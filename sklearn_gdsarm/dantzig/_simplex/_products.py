"""Products of the short, padded rows, a vector at a time."""

import numpy as np

from ..._typing import FloatArray, IntArray
from .._vectors import DOUBLES, SINGLES, load, pair_sums, store, total, vectors, zeros
from ._compile import compiled
from ._state import State, screen_depth

_SINGLE, _TINY = 2.0**-24, 1e-30


@compiled
def screen(state: State) -> float:
    """Set `rough` to X' times `in_runs` in single precision, and bound its error.

    This is the only pass over all of X, and half the bytes are twice as fast. The
    bound is that of a sum of n products, for columns no longer than 1.
    """
    X, u = state.singles, state.in_runs_single
    squares, depth = zeros(state.in_runs), screen_depth(state)
    for run in range(vectors(len(state.in_runs))):
        part = load(state.in_runs, run)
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


@compiled
def correlate(state: State, column: int, by: FloatArray) -> float:
    sums = zeros(by)
    for j in range(vectors(len(by))):
        sums += load(state.pool, (state.subset[column], j)) * load(by, j)
    return total(sums)


@compiled
def combine(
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


@compiled
def multiply(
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


@compiled
def add(to: FloatArray, direction: FloatArray, step: float, width: int) -> None:
    for j in range(vectors(width)):
        store(to, j, load(to, j) + load(direction, j) * step)
