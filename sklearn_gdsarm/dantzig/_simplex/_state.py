"""The arrays of one path, and their setting up."""

from typing import Any, NamedTuple

import numpy as np

from ..._typing import FloatArray, IntArray
from .._batch import Batch
from .._vectors import (
    DOUBLES,
    SINGLES,
    padded_zeros,
    vectors,
)
from ._compile import compiled

# No place in the basis, and no column.
NONE = -1
# Unsigned, so that numba does not test each one for counting from the end.
_INDEX = np.uint32


class State(NamedTuple):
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


def allocate(batch: Batch) -> State:
    n_rows, p = len(batch.y), batch.subsets.shape[1]
    size = min(n_rows, p) + 1  # the last place holds what is about to enter
    places, width = DOUBLES * vectors(size), -(-p // SINGLES) * SINGLES
    y, pool = padded_zeros(n_rows), padded_zeros(len(batch.columns), n_rows)
    y[:n_rows], pool[:, :n_rows] = batch.y, batch.columns

    def rows(names: str, length: int, dtype: Any = float) -> dict[str, Any]:
        block = padded_zeros(len(names.split()), length, dtype=dtype)
        return dict(zip(names.split(), block, strict=True))

    state = State(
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


@compiled
def load_path(
    state: State, weights: FloatArray, reach: FloatArray, subset: IntArray
) -> None:
    """Set up one path, at the empty basis."""
    depth = screen_depth(state)
    for j in range(len(subset)):
        column = state.subset[j] = subset[j]
        state.w[j] = state.limit[j] = weights[column]
        state.r[j] = reach[column]
        block = state.X[j // SINGLES * depth :]
        for run in range(depth):
            block[run, j % SINGLES] = state.pool[column, run]
    state.q[:] = state.t[:] = state.doubt[:] = 0.0
    state.M[:] = state.e[:] = state.f[:] = 0.0  # a failed path can leave NaN here


@compiled
def screen_depth(state: State) -> int:
    """Return the rows of X that each vector of columns takes: a multiple of four."""
    return len(state.X) * SINGLES // len(state.q)
