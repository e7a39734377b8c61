"""Run a compiled Dantzig LP down the deltas on one HiGHS model.

cvxpy's own `solve` builds a new HiGHS model on every call and so loses the basis,
which costs several times the solve itself.
"""

from typing import Any

import highspy
import numpy as np

from .._typing import FloatArray

# These are set tight enough to resolve the tie-break weights.
TOLERANCES = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
_OPTIONS: dict[str, Any] = {
    **TOLERANCES,
    "output_flag": False,
    "presolve": "off",
    "small_matrix_value": 1e-12,
}


def solver_failure(solver: str, cause: str) -> RuntimeError:
    return RuntimeError(
        f"The solver {solver} failed on a Dantzig LP: {cause}. Look for nearly "
        "identical columns or extreme values, or name another solver."
    )


def highs_path(lp: dict[str, Any], bounds: FloatArray) -> FloatArray:
    """Minimise ``c'x`` with ``Ax = b``, ``x[:2p] >= 0`` and ``|x[2p:3p]| <= bound``."""
    p = bounds.shape[1]
    highs = _load(lp, p)
    bounded = np.arange(2 * p, 3 * p, dtype=np.int32)
    solutions = []
    for bound in bounds:
        highs.changeColsBounds(p, bounded, -bound, bound)
        _run(highs)
        solutions.append(highs.getSolution().col_value[: 2 * p])
    return np.array(solutions)


def _load(lp: dict[str, Any], p: int) -> Any:
    highs: Any = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    A = lp["A"]
    n_rows, n_columns = A.shape
    lower = np.where(np.arange(n_columns) < 2 * p, 0.0, -np.inf)
    upper = np.full(n_columns, np.inf)
    no_entries = np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0)
    highs.addRows(n_rows, lp["b"], lp["b"], 0, *no_entries)
    entries = A.indptr[:-1].astype(np.int32), A.indices.astype(np.int32), A.data
    highs.addCols(n_columns, lp["c"], lower, upper, A.nnz, *entries)
    return highs


def _run(highs: Any) -> None:
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        highs.clearSolver()  # an ill-conditioned basis is the usual cause
        highs.run()
    status = highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        cause = f"its status is {highs.modelStatusToString(status)!r}"
        raise solver_failure("HIGHS", cause)
