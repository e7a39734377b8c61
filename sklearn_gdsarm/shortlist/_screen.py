"""Choose the factors of a wide table that a selector then runs on.

docs/wide.md describes the steps.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from .._typing import FloatArray, IntArray
from ..dantzig._batch import Batch, tie_break_weights
from ..dantzig._solvers import estimate_seconds, solve_paths
from ..design._aliases import SAME_COLUMN, find_representatives, unit_columns
from ..design._effects import list_mains
from ..design._runs import Runs
from ..design._size import Size
from ..tables._coding import is_used
from ..tables._response import Response
from ._scan import PairScan

# The deltas of a default GDS, as shares of the largest correlation.
_DELTAS = np.arange(10, 0, -1) / 11
# The path is solved to these steps in turn, until it holds enough effects. Its last
# steps can hold hundreds, which take long and are noise.
_STAGES = 5, 8, 9, 10
_LEADING, _PAIRS_OF_LEADING, _PAIRS_OF_ALL = 10, 10, 5
# Both count runs x pairs.
_MOST_SCANNED, _SCANNED_IN_A_SECOND = 3e11, 1e10


@dataclass(frozen=True)
class WideTable:
    """All that a shortlist depends on, beside its settings.

    Attributes
    ----------
    coded : (n_runs, n_columns)
        A column that is no factor is zero.
    owner : (n_columns,)
    squared
        The coded columns that have a square.
    y : (n_runs,)
    blocks : (n_runs, df)
        Orthonormal and centred.
    used, forced
        The columns of the table that are factors, and those in every model.
    """

    coded: FloatArray
    owner: IntArray
    squared: IntArray
    y: FloatArray
    blocks: FloatArray
    used: IntArray
    forced: IntArray

    @classmethod
    def of(
        cls, runs: Runs, response: Response, curved: list[str], force: list[int]
    ) -> "WideTable":
        mains = list_mains(runs.coding)
        squared = np.flatnonzero(np.isin(mains.factors, curved)[mains.owner])
        used = np.flatnonzero([is_used(rule) for rule in runs.coding.values()])
        forced, blocks = used[np.isin(used, force)], runs.blocks.basis
        return cls(
            runs.coded, mains.owner, squared, response.unit, blocks, used, forced
        )


def pairs_to_scan(table: Size, interactions: bool) -> str:
    if not interactions:
        return "none"
    return "all" if table.n_runs * table.n_pairs <= _MOST_SCANNED else "leading"


def screening_seconds(table: Size, interactions: bool, solver: str) -> float:
    """Guess the time from the sizes alone."""
    everything = pairs_to_scan(table, interactions) == "all"
    scan = table.n_runs * table.n_pairs * everything / _SCANNED_IN_A_SECOND
    return scan + estimate_seconds(
        solver, 1, table.n_runs, table.n_single, len(_DELTAS)
    )


def screen(table: WideTable, count: int, pairs: str, solver: str) -> list[int]:
    """Return `count` factors, with any forced ones, in rising order.

    `pairs` says which products are scanned: "none", "leading" or "all".
    """
    mains = np.arange(len(table.owner))
    path = _Path(table, solver)
    path.add(table.coded, np.column_stack([mains, mains]))
    squares = table.coded[:, table.squared] ** 2
    path.add(squares, np.column_stack([table.squared] * 2))
    if pairs != "none" and len(table.used) > count:
        ranked, residual = path.rank(_STAGES[:1], count)
        leading = _first_factors(table, ranked, len(table.forced) + _LEADING)
        scan = PairScan(table.coded, table.owner)
        found = _scan(
            scan,
            residual,
            np.flatnonzero(np.isin(table.owner, leading)),
            pairs == "all",
        )
        path.add(scan.products(found), found)
    return sorted(_first_factors(table, path.rank(_STAGES, count)[0], count))


class _Path:
    """The Dantzig path on some effects, less the blocks and the forced effects."""

    def __init__(self, table: WideTable, solver: str) -> None:
        forced = table.coded[:, np.isin(table.owner, table.forced)]
        self._known, self._solver = table.blocks, solver
        if forced.size:
            own = orth(unit_columns(forced, table.blocks), SAME_COLUMN)
            self._known = np.column_stack([table.blocks, own])
        self._y = unit_columns(table.y[:, None], self._known)[:, 0]
        self._rows: FloatArray = np.empty((0, len(table.y)))
        self._columns: IntArray = np.empty((0, 2), dtype=np.intp)

    def add(self, effects: FloatArray, columns: IntArray) -> None:
        """Add effects, and the two coded columns that each is made of."""
        self._rows = np.vstack([self._rows, unit_columns(effects, self._known).T])
        self._columns = np.vstack([self._columns, columns])

    def rank(self, stages: tuple[int, ...], enough: int) -> tuple[IntArray, FloatArray]:
        """List the coded columns of the effects, best first, and give the residual.

        Of effects with the same column, only the first is listed.
        """
        rows, y = self._rows, self._y
        distinct = np.flatnonzero(find_representatives(rows) == np.arange(len(rows)))
        weights, reach = tie_break_weights(self._columns), np.ones(len(rows))
        largest, coef = np.abs(rows @ y).max(initial=0), np.zeros((1, len(rows)))
        for steps in stages if largest > SAME_COLUMN else ():
            deltas = largest * _DELTAS[None, :steps]
            batch = Batch(rows, y, weights, reach, distinct[None], deltas)
            coef = solve_paths(batch, self._solver).dense(len(rows))[0]
            if np.count_nonzero(coef[-1]) >= enough:
                break
        residual = y - coef[-1] @ rows
        keys = np.array([np.abs(rows @ residual), np.abs(coef).sum(axis=0)])
        order = distinct[np.lexsort(-keys[:, distinct].round(7))]
        return self._columns[order], residual


def _scan(
    scan: PairScan, residual: FloatArray, leading: IntArray, everything: bool
) -> IntArray:
    """Return the best pairs with a leading column, and perhaps the best of all."""
    if not residual.any():
        return np.empty((0, 2), dtype=np.intp)
    found = [scan.best_pairs(residual, _PAIRS_OF_LEADING, leading)]
    if everything:
        found.append(scan.best_pairs(residual, _PAIRS_OF_ALL))
    return np.unique(np.vstack(found), axis=0)


def _first_factors(table: WideTable, ranked: IntArray, count: int) -> list[int]:
    """List the forced factors, then those of these effects in turn, then the rest."""
    order = np.concatenate([table.forced, table.owner[ranked].ravel(), table.used])
    return list(dict.fromkeys(order.tolist()))[: max(count, len(table.forced))]
