"""The work that a solver is given."""

from dataclasses import dataclass, replace

from .._hashing import generic_fractions
from .._typing import BoolArray, FloatArray, IntArray

_TIE_BREAK = 1e-4


@dataclass(frozen=True)
class Batch:
    """Dantzig paths on several subsets of one pool of columns.

    Solvers' tolerances assume that y and the columns are about 1 long, and no longer.

    Attributes
    ----------
    columns : (n_pool, n_rows)
        The pool, one row per column. Zero columns may pad the subsets.
    y : (n_rows,)
    weights : (n_pool,)
        The cost of each coefficient's magnitude.
    reach : (n_pool,)
        Each column's correlation with the residual is at most this times delta.
    subsets : (n_paths, p)
    deltas : (n_paths, n_deltas)
        Falling along each path.
    """

    columns: FloatArray
    y: FloatArray
    weights: FloatArray
    reach: FloatArray
    subsets: IntArray
    deltas: FloatArray

    def select(self, paths: BoolArray) -> "Batch":
        return replace(self, subsets=self.subsets[paths], deltas=self.deltas[paths])


def tie_break_weights(columns: IntArray) -> FloatArray:
    """Return weights just above 1 that make the LP's optimum unique.

    Each depends on the effect's coded columns alone, and interactions cost more than
    main effects. Changing them changes users' results.
    """
    first, second = columns.astype("int64").T
    u = generic_fractions((first << 32) + second) + (first != second)
    return 1 + _TIE_BREAK * u
