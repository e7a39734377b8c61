"""Designs for simulations."""

import numpy as np

from .._typing import FloatArray

_SWEEPS = 10
# With this many runs, random columns are nearly orthogonal as they are.
_MOST_RUNS_TO_IMPROVE = 200


def balanced_design(
    n_runs: int, n_factors: int, rng: np.random.RandomState
) -> FloatArray:
    """Draw balanced -1/+1 columns, and swap entries within each to lower E(s²)."""
    levels = np.resize([-1.0, 1.0], n_runs)
    design = np.column_stack([rng.permutation(levels) for _ in range(n_factors)])
    if n_runs <= _MOST_RUNS_TO_IMPROVE:
        for _ in range(_SWEEPS):
            for j in range(n_factors):
                _best_swap(design, j)
    return design


def three_level_design(
    n_runs: int, n_factors: int, rng: np.random.RandomState
) -> FloatArray:
    """Draw a balanced design, and move a third of each column's runs to 0."""
    design = balanced_design(n_runs, n_factors, rng)
    for column in design.T:
        for level in (-1, 1):
            runs = rng.permutation(np.flatnonzero(column == level))
            column[runs[: round(len(runs) / 3)]] = 0.0
    return design


def _best_swap(design: FloatArray, j: int) -> None:
    """Make the swap in column j that most lowers its squared products with the rest."""
    column, others = design[:, j], np.delete(design, j, axis=1)
    high, low = np.flatnonzero(column > 0), np.flatnonzero(column < 0)
    overlap = others @ others.T
    pull = overlap @ column
    change = (
        pull[low]
        - pull[high, None]
        + 2 * (others.shape[1] - overlap[np.ix_(high, low)])
    )
    i, k = np.unravel_index(change.argmin(), change.shape)
    if change[i, k] < 0:
        column[high[i]], column[low[k]] = -1.0, 1.0
