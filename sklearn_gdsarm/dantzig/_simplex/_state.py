"""The arrays of one path, and their setting up."""

from typing import Any, NamedTuple

import numpy as np

from ..._typing import FloatArray, IntArray
from .._batch import Batch
from .._vectors import DOUBLES, SINGLES, padded_zeros, vectors
from ._compile import compiled

# No place in the basis, and no column.
NONE = -1
# For a literal 0, numba would compile every function that gets it once more.
ZERO_COUNT: Any = np.int64(0)
# Unsigned, so that numba does not test each one for counting from the end.
_INDEX = np.uint32


class State(NamedTuple):
    """One path's arrays, with their letters in docs/solvers.md.

    Of those that go by the active columns or the tight constraints, k entries count.
    """

    # The problem.
    pool: FloatArray  # the batch's columns as rows, for products with a few
    subset: IntArray  # where this path's columns are in the pool
    singles: FloatArray  # X in single precision: all runs of 16 columns, then the next
    y: FloatArray
    weight: FloatArray  # w
    reach: FloatArray  # each constraint's bound, over delta
    bound: FloatArray  # that bound

    # The basis.
    active: IntArray  # A
    active_sign: FloatArray  # z
    active_rows: IntArray  # where those columns are in the pool
    tight: IntArray  # C
    tight_sign: FloatArray  # s
    tight_rows: IntArray
    tight_xy: FloatArray  # c on C
    inverse: FloatArray  # M; its rows follow A, and its columns C

    # The primal solution, and what it violates.
    coef: FloatArray  # b on A
    watched: IntArray  # the constraints that were worst at the last look at all
    watched_rows: IntArray
    correlation: FloatArray  # g on those

    # The dual solution, and its step.
    multiplier: FloatArray  # lam on C
    price: FloatArray  # q, roughly
    price_error: FloatArray  # one number: how far that may be off
    price_in_runs: FloatArray  # X lam, from which any q is computed exactly
    blocking: FloatArray  # w, but infinite on A, whose columns must not block a step
    direction: FloatArray  # d
    price_speed: FloatArray  # h, for the columns that the ratio test tried

    # Scratch.
    in_runs: FloatArray  # the residual, or X d
    in_runs_single: FloatArray
    rough: FloatArray  # X' times that, in single precision
    work: FloatArray  # on A or C
    more_work: FloatArray
    identity: IntArray  # 0, 1, 2, ...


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
        singles=padded_zeros(
            width // SINGLES * -(-n_rows // 4) * 4, SINGLES, dtype=np.float32
        ),
        y=y,
        pool=pool,
        reach=np.zeros(p),
        identity=np.arange(places, dtype=_INDEX),
        inverse=padded_zeros(places, places),
        price_error=np.zeros(1),
        in_runs_single=padded_zeros(n_rows, dtype=np.float32),
        **{name: np.zeros(size, _INDEX) for name in ("active", "tight")},
        **rows("active_rows tight_rows", size, _INDEX),
        **rows("active_sign tight_sign tight_xy coef multiplier", size),
        **rows("direction work more_work", size),
        **rows("subset watched watched_rows", width, _INDEX),
        **rows("weight blocking bound correlation price price_speed rough", width),
        **rows("price_in_runs in_runs", n_rows),
    )
    state.weight[p:] = state.blocking[p:] = state.bound[p:] = np.inf
    return state


@compiled
def load_path(
    state: State, weights: FloatArray, reach: FloatArray, subset: IntArray
) -> None:
    """Set up one path, at the empty basis."""
    depth = screen_depth(state)
    for j in range(len(subset)):
        column = state.subset[j] = subset[j]
        state.weight[j] = state.blocking[j] = weights[column]
        state.reach[j] = reach[column]
        block = state.singles[j // SINGLES * depth :]
        for run in range(depth):
            block[run, j % SINGLES] = state.pool[column, run]
    state.price[:] = state.price_in_runs[:] = state.price_error[:] = 0.0
    # A failed path can leave NaN in these.
    state.inverse[:] = state.work[:] = state.more_work[:] = 0.0


@compiled
def screen_depth(state: State) -> int:
    """Count the rows of `singles` for each vector of columns: a multiple of four."""
    return len(state.singles) * SINGLES // len(state.price)
