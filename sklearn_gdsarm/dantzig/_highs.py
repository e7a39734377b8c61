"""Run a compiled Dantzig LP down the deltas on one HiGHS model.

cvxpy's own `solve` builds a new HiGHS model on every call and so loses the basis,
which costs several times the solve itself.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from .._typing import FloatArray, IntArray

# These are set tight enough to resolve the tie-break weights.
TOLERANCES = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
_OPTIONS: dict[str, Any] = {
    **TOLERANCES,
    "output_flag": False,
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the columns have length 1
    "small_matrix_value": 1e-12,
}


def solver_failure(solver: str, cause: str) -> RuntimeError:
    return RuntimeError(
        f"The solver {solver} failed on a Dantzig LP: {cause}. Look for nearly "
        "identical columns or extreme values, or name another solver."
    )


class StandardForm(NamedTuple):
    """The cost c, and ``Ax = b`` with A compressed by columns."""

    cost: FloatArray
    b: FloatArray
    entries: FloatArray
    rows: IntArray
    starts: IntArray


class HighsLp:
    """Minimises ``c'x`` with ``Ax = b``, ``x[:2p] >= 0`` and ``|x[2p:3p]| <= bound``.

    The last p rows of A define ``x[2p:3p]``.
    """

    def __init__(self, lp: StandardForm, p: int) -> None:
        self._p, self._highs = p, _load(lp, p)
        self._bounded = np.arange(2 * p, 3 * p, dtype=np.int32)

    def solve(self, bound: FloatArray) -> tuple[FloatArray, FloatArray]:
        p = self._p
        self._highs.changeColsBounds(p, self._bounded, -bound, bound)
        _run(self._highs)
        solution = self._highs.getSolution()
        x = np.array(solution.col_value[: 2 * p])
        return x[:p] - x[p:], np.array(solution.row_dual[-p:])

    def start_from(self, smaller: "HighsLp") -> None:
        """Take the basis of the LP on the first columns, with the new ones at zero."""
        basis, k = smaller._highs.getBasis(), smaller._p
        old, status = basis.col_status, highspy.HighsBasisStatus
        if len(old) != 3 * k or self._highs.getNumCol() != 3 * self._p:
            return
        zero, free = ([s] * (self._p - k) for s in (status.kLower, status.kBasic))
        basis.col_status = old[:k] + zero + old[k : 2 * k] + zero + old[2 * k :] + free
        basis.row_status = basis.row_status + zero
        self._highs.setBasis(basis)


def _load(lp: StandardForm, p: int) -> Any:
    highs: Any = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    n_rows, n_columns = len(lp.b), len(lp.cost)
    lower = np.where(np.arange(n_columns) < 2 * p, 0.0, -np.inf)
    upper = np.full(n_columns, np.inf)
    no_entries = np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0)
    highs.addRows(n_rows, lp.b, lp.b, 0, *no_entries)
    entries = lp.starts[:-1].astype(np.int32), lp.rows.astype(np.int32), lp.entries
    highs.addCols(n_columns, lp.cost, lower, upper, len(lp.entries), *entries)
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
