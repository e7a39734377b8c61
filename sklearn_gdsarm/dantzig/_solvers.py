"""The seam between the statistics and the LP solvers."""

import math
from typing import Any

from .._parallel import format_duration
from .._validation import import_extra, quoted, refuse, warn, worded
from ._batch import Batch
from ._solution import Solution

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


def solve_paths(batch: Batch, solver: str) -> Solution:
    """Solve every path. The solvers are imported here, as each takes a second."""
    if solver == "simplex":
        from ._simplex import simplex_paths

        found, certified = simplex_paths(batch)
        if certified.all():
            return found
        return found.replace(~certified, solve_paths(batch.select(~certified), "cvxpy"))

    from ._cvxpy import cvxpy_paths

    coef = cvxpy_paths(batch, "HIGHS" if solver == "cvxpy" else solver.upper())
    return Solution.from_dense(batch.subsets, coef)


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
        faster = worded("solver='simplex'", "--solver simplex")
        warn(
            f"With the solver {solver!r} this fit will take minutes or more (roughly "
            f"{format_duration(seconds)}). {faster} gives the same result "
            "many times faster; it needs numba (the 'fast' extra)."
        )
