"""Dantzig paths modelled in cvxpy.

The LP has one vector of variables, ``[u, v, g, fitted]``: the coefficients are
``u - v`` with both parts nonnegative, and ``g = X'(y - X b)`` lies within delta of
zero. So delta enters through bounds alone.
"""

import threading
import warnings
from dataclasses import dataclass
from functools import lru_cache, partial

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array

from .._typing import FloatArray, IntArray
from ._batch import Batch
from ._highs import TOLERANCES, HighsLp, StandardForm, solver_failure
from ._working_set import Lp, working_set_path

# cvxpy keeps global state while it compiles. HiGHS runs outside this lock.
_CVXPY_LOCK = threading.Lock()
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
        X, weights = batch.columns[subset].T, batch.weights[subset]
        bounds = np.outer(deltas, batch.reach[subset])
        state = partial(_state, X, batch.y, weights, solver)
        coef = working_set_path(X, batch.y, weights, bounds, state)
        excess = np.abs((batch.y - coef @ X.T) @ X) - bounds
        if not excess.max() <= _FEASIBLE:
            raise solver_failure(solver, "its answer breaks the constraints")
        paths.append(coef + 0.0)  # turns -0.0 into 0.0
    return np.array(paths)


def _state(
    X: FloatArray,
    y: FloatArray,
    weights: FloatArray,
    solver: str,
    columns: IntArray,
    smaller: Lp | None,
) -> Lp:
    """State the LP on some columns, ready to be solved."""
    part = X[:, columns]
    # X and X' have fewer entries than a wide X'X, but no basis that can be handed on.
    alone = smaller is None and len(columns) == X.shape[1]
    matrix = part if alone and 2 * len(columns) > 3 * len(X) else part.T @ part
    data = matrix, y @ part, weights[columns]
    if solver != "HIGHS" or not (template := _compile(matrix.shape)):
        return _PlainLp(data, solver)
    lp = HighsLp(_fill(template, *data), len(columns))
    if isinstance(smaller, HighsLp):
        lp.start_from(smaller)
    return lp


def _model(matrix: FloatArray, correlations: FloatArray, weights: FloatArray) -> _Lp:
    """State the LP. A square matrix is X'X, and any other X."""
    n_rows, p = matrix.shape
    x = cp.Variable(3 * p + (0 if n_rows == p else n_rows))
    u, v, g = x[:p], x[p : 2 * p], x[2 * p : 3 * p]
    if n_rows == p:
        equalities = [matrix @ (u - v) + g == correlations]
    else:
        fitted = x[3 * p :]
        equalities = [matrix @ (u - v) == fitted, matrix.T @ fitted + g == correlations]
    return _Lp(cp.Problem(cp.Minimize(weights @ (u + v)), equalities), x)


@lru_cache(maxsize=16)
def _compile(shape: tuple[int, int]) -> StandardForm | None:
    """Have cvxpy state the LP of one shape, on the numbers 2, 3, ... in place of data.

    Each entry then says which datum belongs there. That is many times as fast as
    cvxpy's own parameters. None means that the layout is not that of `_model`.
    """
    size, p = shape[0] * shape[1], shape[1]
    matrix, *vectors = np.split(np.arange(2.0, 2 + size + 2 * p), [size, size + p])
    data = matrix.reshape(shape), *vectors
    with _CVXPY_LOCK:
        compiled = _model(*data).problem.get_problem_data(cp.HIGHS)[0]
    try:
        cost = compiled["c" if "c" in compiled else "q"]  # a QP in cvxpy 1.7
        A = compiled["A"].tocsc()
        template = StandardForm(cost, compiled["b"], A.data, A.indices, A.indptr)
        probe = tuple(np.sin(tags) for tags in data)
        return template if _states_our_lp(_fill(template, *probe), *probe) else None
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        return None


def _fill(template: StandardForm, *data: FloatArray) -> StandardForm:
    values = np.concatenate([[0.0, 1.0], *map(np.ravel, data)])
    cost, b, entries = (
        np.sign(tags) * values[np.abs(tags).astype(np.intp)]
        for tags in (template.cost, template.b, template.entries)
    )
    return StandardForm(cost, b, entries, template.rows, template.starts)


def _states_our_lp(
    lp: StandardForm, matrix: FloatArray, correlations: FloatArray, weights: FloatArray
) -> bool:
    """Try the matrices on a feasible point. cvxpy does not promise their layout."""
    n_rows, p = matrix.shape
    u, v = np.sqrt(np.arange(2.0, 2 * p + 2)).reshape(2, p) / p
    fitted = matrix @ (u - v)
    if n_rows == p:
        x = np.concatenate([u, v, correlations - fitted])
    else:
        x = np.concatenate([u, v, correlations - fitted @ matrix, fitted])
    A = csc_array((lp.entries, lp.rows, lp.starts), shape=(len(x) - 2 * p, len(x)))
    return bool(
        np.abs(A @ x - lp.b).max() < 1e-8
        and np.array_equal(lp.b[-p:], correlations)
        and abs(lp.cost @ x - weights @ (u + v)) < 1e-8
    )


class _PlainLp:
    """The LP with its bounds, for one plain cvxpy solve at each delta."""

    def __init__(self, data: tuple[FloatArray, ...], solver: str) -> None:
        p = data[0].shape[1]
        with _CVXPY_LOCK:
            lp = _model(*data)
            self._delta = cp.Parameter(p, nonneg=True)
            g = lp.x[2 * p : 3 * p]
            limits = [lp.x[: 2 * p] >= 0, g <= self._delta, g >= -self._delta]
            constraints = lp.problem.constraints + limits
            self._problem = cp.Problem(lp.problem.objective, constraints)
        self._lp, self._solver = lp, solver

    def solve(self, bound: FloatArray) -> tuple[FloatArray, FloatArray]:
        with _CVXPY_LOCK:
            self._delta.value = bound
            _solve(self._problem, self._solver)
        x, p = np.asarray(self._lp.x.value), len(bound)
        return x[:p] - x[p : 2 * p], self._lp.problem.constraints[-1].dual_value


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
