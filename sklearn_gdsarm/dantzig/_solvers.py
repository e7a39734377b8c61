"""The seam between the statistics and the LP solvers."""

from typing import Any

from .._messages import Argument
from .._validation import import_extra, quoted, refuse, warn
from .._warnings import SlowFitWarning
from ._batch import Batch
from ._solution import Solution


def check_solver(solver: Any) -> None:
    """Refuse a solver that is unknown or not installed."""
    if not isinstance(solver, str):
        raise refuse("solver", solver, "a name such as 'cvxpy' or 'simplex'", False)
    if solver == "simplex":
        import_extra("numba", "fast", Argument("solver", "simplex"))
    elif solver != "cvxpy":
        from cvxpy import installed_solvers

        if solver.upper() not in (names := installed_solvers()):
            # OSQP does not converge to the precision that the tie-break needs.
            offered = quoted([name for name in names if name != "OSQP"], 30)
            expected = f"'cvxpy', 'simplex' or one of {offered}"
            raise refuse("solver", solver, expected, True)


def solve_paths(batch: Batch, solver: str) -> Solution:
    """Solve every path. The solvers are imported here, as each takes a second."""
    if solver == "simplex":
        try:
            from ._simplex import simplex_paths

            found, certified = simplex_paths(batch)
        except Exception as error:  # the kernel leans on numba's internals
            cause = f"{type(error).__name__}: {str(error).strip()[:120]}"
            warn(
                f"The simplex cannot be compiled with this numba ({cause}), so cvxpy "
                "is used. The result is the same, but slower.",
                SlowFitWarning,
            )
            return solve_paths(batch, "cvxpy")
        if certified.all():
            return found
        return found.replace(~certified, solve_paths(batch.select(~certified), "cvxpy"))

    from ._cvxpy import cvxpy_paths

    coef = cvxpy_paths(batch, "HIGHS" if solver == "cvxpy" else solver.upper())
    return Solution.from_dense(batch.subsets, coef)


def estimate_seconds(
    solver: str, n_runs: int, p: int, ndelta: int, n_active: float
) -> float:
    """Guess the time of one path that ends with so many nonzero coefficients.

    This is a rough fit to timings on one 2020s core. A strong signal keeps those few,
    and then the size of the LP decides. With a weak one, the pivots do.
    """
    cells = min(n_runs, p) * p
    pivoting = n_active**4 / n_runs
    if solver == "simplex":
        seconds = max(5e-5 + 2e-8 * cells, 3e-8 * pivoting)
    else:
        seconds = max(4e-3 + 1.2e-7 * cells, 2e-7 * pivoting)
    slower = 1 if solver.upper() in ("SIMPLEX", "CVXPY", "HIGHS") else 20
    return seconds * slower * (5.0 + ndelta) / 15
