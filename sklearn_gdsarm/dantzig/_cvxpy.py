"""Dantzig paths modelled in cvxpy.

The LP has one vector of variables, ``[u, v, g, fitted]``: the coefficients are
``u - v`` with both parts nonnegative, and ``g = X'(y - X b)`` lies within delta of
zero. So delta enters through bounds alone.
"""

import threading
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from .._typing import FloatArray
from ._batch import Batch
from ._highs import TOLERANCES, highs_path, solver_failure

# cvxpy keeps global state while it compiles. HiGHS runs outside this lock.
_CVXPY_LOCK = threading.Lock()
# Past this many entries a parametrised problem compiles more slowly than new ones.
_MOST_PARAMETERS = 5_000
# Iterative solvers need tight tolerances to resolve the tie-break. Each setting is
# tried in turn, down to the solver's own.
_OPTIONS: dict[str, list[dict[str, float]]] = {
    "CLARABEL": [
        dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], tolerance)
        for tolerance in (1e-11, 1e-10, 1e-9, 1e-8)
    ],
    "HIGHS": [TOLERANCES],
    "SCS": [{"eps": 1e-9}, {"eps": 1e-7}, {}],
}
_FEASIBLE = 1e-4


@dataclass(frozen=True)
class _Lp:
    """The objective and the equalities; bounds are left to the way of solving."""

    problem: cp.Problem
    x: cp.Variable


def cvxpy_paths(batch: Batch, solver: str) -> FloatArray:
    """Solve each path from a cold start, so that none depends on another."""
    paths = []
    for subset, deltas in zip(batch.subsets, batch.deltas, strict=True):
        X = batch.columns[subset].T
        p = len(subset)
        data = (
            X.T @ X if _uses_gram(*X.shape) else X,
            batch.y @ X,
            batch.weights[subset],
        )
        bounds = np.outer(deltas, batch.reach[subset])
        if solver == "HIGHS" and (compiled := _compile(*data)):
            x = highs_path(compiled, bounds)
        else:
            x = _solve_each(data, bounds, solver)
        coef = x[:, :p] - x[:, p : 2 * p]
        excess = np.abs((batch.y - coef @ X.T) @ X) - bounds
        if not excess.max() <= _FEASIBLE:
            raise solver_failure(solver, "its answer breaks the constraints")
        paths.append(coef + 0.0)  # turns -0.0 into 0.0
    return np.array(paths)


def _uses_gram(n_rows: int, p: int) -> bool:
    """Tell whether X'X gives an LP with fewer entries than X and X' do."""
    return 2 * p <= 3 * n_rows


def _model(matrix: Any, correlations: Any, weights: Any) -> _Lp:
    """State the LP on arrays or parameters. A square matrix is X'X, any other X."""
    n_rows, p = matrix.shape
    x = cp.Variable(3 * p + (0 if n_rows == p else n_rows))
    u, v, g = x[:p], x[p : 2 * p], x[2 * p : 3 * p]
    if n_rows == p:
        equalities = [matrix @ (u - v) + g == correlations]
    else:
        fitted = x[3 * p :]
        equalities = [matrix @ (u - v) == fitted, matrix.T @ fitted + g == correlations]
    return _Lp(cp.Problem(cp.Minimize(weights @ (u + v)), equalities), x)


@lru_cache(maxsize=8)
def _template(shape: tuple[int, ...]) -> tuple[_Lp, list[cp.Parameter]]:
    parameters = [cp.Parameter(shape), cp.Parameter(shape[1]), cp.Parameter(shape[1])]
    return _model(*parameters), parameters


def _compile(*data: FloatArray) -> dict[str, Any] | None:
    """Return cvxpy's matrices, or None if they are not laid out as `_model` is."""
    with _CVXPY_LOCK:
        if data[0].size > _MOST_PARAMETERS:
            lp = _model(*data)
        else:
            lp, parameters = _template(data[0].shape)
            for parameter, value in zip(parameters, data, strict=True):
                parameter.value = value
        compiled = lp.problem.get_problem_data(cp.HIGHS)[0]
        try:
            cost = compiled["c" if "c" in compiled else "q"]  # a QP in cvxpy 1.7
            A, b = compiled["A"].tocsc(copy=True), np.array(compiled["b"])
            found = {"c": np.array(cost), "A": A, "b": b}
            return found if _states_our_lp(found, *data) else None
        except (AttributeError, KeyError, TypeError, ValueError):
            return None


def _states_our_lp(
    lp: dict[str, Any],
    matrix: FloatArray,
    correlations: FloatArray,
    weights: FloatArray,
) -> bool:
    """Try the matrices on a feasible point. cvxpy does not promise their layout."""
    n_rows, p = matrix.shape
    u, v = np.sqrt(np.arange(2.0, 2 * p + 2)).reshape(2, p) / p
    fitted = matrix @ (u - v)
    if n_rows == p:
        x = np.concatenate([u, v, correlations - fitted])
    else:
        x = np.concatenate([u, v, correlations - fitted @ matrix, fitted])
    return bool(
        lp["A"].shape == (len(x) - 2 * p, len(x))
        and np.abs(lp["A"] @ x - lp["b"]).max() < 1e-8
        and abs(lp["c"] @ x / (weights @ (u + v)) - 1) < 1e-12
    )


def _solve_each(
    data: tuple[FloatArray, ...], bounds: FloatArray, solver: str
) -> FloatArray:
    p = data[0].shape[1]
    solutions = []
    with _CVXPY_LOCK:
        lp = _model(*data)
        delta = cp.Parameter(p, nonneg=True)
        g = lp.x[2 * p : 3 * p]
        limits = [lp.x[: 2 * p] >= 0, g <= delta, g >= -delta]
        problem = cp.Problem(lp.problem.objective, lp.problem.constraints + limits)
        for value in bounds:
            delta.value = value
            _solve(problem, solver)
            solutions.append(lp.x.value)
    return np.array(solutions)


def _solve(problem: cp.Problem, solver: str) -> None:
    for options in _OPTIONS.get(solver, [{}]):
        with warnings.catch_warnings():  # such a status is retried or raised below
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                problem.solve(solver=solver, warm_start=False, **options)
            except cp.SolverError as error:
                raise solver_failure(solver, str(error).rstrip(".")) from error
        if problem.status == cp.OPTIMAL:
            return
    raise solver_failure(solver, f"its status is {problem.status!r}")
