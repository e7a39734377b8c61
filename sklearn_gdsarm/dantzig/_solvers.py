"""The seam between the statistics and the LP solvers."""

from typing import Any

from .._messages import Argument, Message, Piece, Remedy
from .._parallel import format_duration
from .._validation import import_extra, quoted, refuse, warn
from ._batch import Batch
from ._solution import Solution

_SLOW_SECONDS = 90


def check_solver(solver: Any) -> None:
    """Refuse a solver that is unknown or not installed."""
    if not isinstance(solver, str):
        raise refuse("solver", solver, "a name such as 'cvxpy' or 'simplex'", False)
    if solver == "simplex":
        import_extra("numba", "fast", Argument("solver", "simplex"))
    elif solver != "cvxpy":
        from cvxpy import installed_solvers

        if solver.upper() not in (names := installed_solvers()):
            expected = f"'cvxpy', 'simplex' or one of {quoted(names, 30)}"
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
                "is used. The result is the same, but slower."
            )
            return solve_paths(batch, "cvxpy")
        if certified.all():
            return found
        return found.replace(~certified, solve_paths(batch.select(~certified), "cvxpy"))

    from ._cvxpy import cvxpy_paths

    coef = cvxpy_paths(batch, "HIGHS" if solver == "cvxpy" else solver.upper())
    return Solution.from_dense(batch.subsets, coef)


def estimate_seconds(
    solver: str, n_paths: int, n_runs: int, p: int, ndelta: int
) -> float:
    """Guess the time from the sizes alone: a rough fit to timings on one 2020s core."""
    rows, paths = min(n_runs, p), n_paths * (5.0 + ndelta) / 15
    if solver == "simplex":
        return paths * (5e-5 + 2e-8 * rows * p)
    slower = 1 if solver.upper() in ("CVXPY", "HIGHS") else 20
    return paths * slower * (4e-3 + 1.2e-7 * rows * p)


def is_slow(seconds: float) -> bool:
    return seconds > _SLOW_SECONDS


def warn_if_slow(solver: str, seconds: float) -> None:
    """Warn of a fit that is going to take minutes. It either always warns or never."""
    if not is_slow(seconds):
        return
    faster: list[Piece] = [
        " ",
        Argument("solver", "simplex"),
        " gives the same result many times faster; it needs numba (the 'fast' extra).",
    ]
    warn(
        Message(
            f"With the solver {solver!r} this fit will take minutes or more (roughly "
            f"{format_duration(seconds)}).",
            *(faster if solver != "simplex" else []),
            Remedy(
                " For less work, set a small shortlist, or in GDS-ARM a lower nrep."
            ),
        )
    )
