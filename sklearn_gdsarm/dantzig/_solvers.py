"""The seam between the statistics and the LP solvers."""

import math
from typing import Any

import numpy as np

from .._parallel import format_duration
from .._typing import FloatArray
from .._validation import import_extra, quoted, refuse, warn
from ._batch import Batch

# What is left of a zero after solving, as a share of the largest coefficient.
_ZERO = 1e-9
_SLOW_SECONDS = 90


def check_solver(solver: Any) -> None:
    """Refuse a solver that is unknown or not installed."""
    if not isinstance(solver, str):
        raise refuse("solver", solver, "a name such as 'cvxpy' or 'simplex'", False)
    if solver == "simplex":
        import_extra("numba", "fast", "solver='simplex'")
    elif solver != "cvxpy":
        from cvxpy import installed_solvers

        if solver.upper() not in (names := installed_solvers()):
            expected = f"'cvxpy', 'simplex' or one of {quoted(names, 30)}"
            raise refuse("solver", solver, expected, True)


def solve_paths(batch: Batch, solver: str) -> FloatArray:
    """Return the coefficients, of shape (n_paths, n_deltas, p).

    Each solver is imported here because each takes a second or so to load.
    """
    if solver == "simplex":
        from ._simplex import simplex_paths

        coef, certified = simplex_paths(batch)
        if not certified.all():
            coef[~certified] = solve_paths(batch.select(~certified), "cvxpy")
    else:
        from ._cvxpy import cvxpy_paths

        coef = cvxpy_paths(batch, "HIGHS" if solver == "cvxpy" else solver.upper())
    steps = coef.reshape(-1, coef.shape[2])
    step, column = np.divmod(np.flatnonzero(steps != 0), steps.shape[1])
    size, largest = np.abs(steps[step, column]), np.zeros(len(steps))
    np.maximum.at(largest, step, size)
    noise = size <= _ZERO * largest[step]
    steps[step[noise], column[noise]] = 0.0
    return coef


def warn_if_slow(
    solver: str, n_paths: int, n_runs: int, p: int, ndelta: int, workers: int
) -> None:
    """Warn, before any solve, of a cvxpy fit that is going to take minutes.

    The estimate comes from the sizes alone, so that a given fit either always warns
    or never does. It is a rough fit to timings of HiGHS on one 2020s core.
    """
    if solver == "simplex":
        return
    rows = min(n_runs, p)
    per_path = (3e-3 + 5e-6 * rows * p * max(1, rows / 40) ** 0.5) * (5.0 + ndelta) / 15
    if solver.upper() not in ("CVXPY", "HIGHS"):
        per_path *= 20
    seconds = per_path * math.ceil(n_paths / workers)
    if seconds > _SLOW_SECONDS:
        warn(
            f"With solver={solver!r} this fit will take minutes or more (roughly "
            f"{format_duration(seconds)}). solver='simplex' gives the same result "
            "many times faster; it needs numba (the 'fast' extra)."
        )
