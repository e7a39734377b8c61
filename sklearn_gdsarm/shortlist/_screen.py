"""Choose the coded columns of a wide table that a selector then runs on.

docs/wide.md describes the steps.
"""

from typing import Literal

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray, IntArray
from ..dantzig._batch import Batch, tie_break_weights
from ..dantzig._solvers import solve_paths
from ..design._aliases import SAME_COLUMN, find_representatives, unit_columns
from ..design._effects import NO_PAIRS, list_effects
from ..design._sample import Sample

# Which products are scanned. "leading" is those with one of the leading columns.
Scanned = Literal["none", "leading", "all"]

# The deltas of a default GDS, as shares of the largest correlation.
DELTAS = np.arange(10, 0, -1) / 11
# The path is solved to these steps in turn, until it holds enough effects. Its last
# steps can hold hundreds, which take long and are noise.
STAGES = 5, 8, 9, 10
# A solver copies its columns. Beyond this many, the weakest stay out of the LP, and are
# ranked by their correlation with its residual.
MOST_IN_THE_LP = 5000
# An interaction usually has an active parent, and that is among the first few columns.
_LEADING = 10
# A pair brings up to two columns, so these can fill two thirds of the usual shortlist.
# The best of all pairs is the likelier to be chance, so fewer of those are taken.
_PAIRS_OF_LEADING = 10
_PAIRS_OF_ALL = 5


def rank_columns(sample: Sample, count: int, pairs: Scanned, solver: str) -> list[int]:
    """List the coded columns that are not forced, the most promising first.

    The order can be relied on for the first `count`.
    """
    free = np.setdiff1d(sample.used, sample.forced)
    if len(free) <= count:
        return free.tolist()
    path = _Path(sample, solver)
    if pairs != "none":
        ranked, residual = path.rank(STAGES[:1], count)
        if residual.any():
            leading = np.array([*sample.forced, *ranked[:_LEADING]], dtype=np.intp)
            path.add(*_best_products(sample, residual, leading, pairs))
    return path.rank(STAGES, count)[0]


def _best_products(
    sample: Sample, residual: FloatArray, leading: IntArray, pairs: Scanned
) -> tuple[FloatArray, IntArray]:
    scan = sample.runs.pair_scan
    found = [scan.best_pairs(residual, _PAIRS_OF_LEADING, leading)]
    if pairs == "all":
        found.append(scan.best_pairs(residual, _PAIRS_OF_ALL))
    best = np.unique(np.vstack(found), axis=0)
    return scan.products(best), best


class _Path:
    """The Dantzig path on main effects and squares, less blocks and forced effects."""

    def __init__(self, sample: Sample, solver: str) -> None:
        self._sample = sample
        self._solver = solver
        self._y = unit_columns(sample.response.unit[:, None], sample.known)[:, 0]
        effects = list_effects(
            sample.runs.coding, sample.curved, NO_PAIRS, sample.centres
        )
        self._columns = effects.columns
        self._rows: FloatArray = np.empty((len(effects), len(self._y)))
        for piece in chunks(len(effects), len(self._y)):
            built = effects.build(sample.runs.coded, piece)
            self._rows[piece] = unit_columns(built, sample.known).T

    def add(self, products: FloatArray, pairs: IntArray) -> None:
        rows = unit_columns(products, self._sample.known).T
        self._rows = np.vstack([self._rows, rows])
        self._columns = np.vstack([self._columns, pairs])

    def rank(
        self, stages: tuple[int, ...], enough: int
    ) -> tuple[list[int], FloatArray]:
        """List the free coded columns by their best effect, and give the residual.

        Of effects with the same column, only the first counts.
        """
        rows = self._rows
        distinct = np.flatnonzero(find_representatives(rows) == np.arange(len(rows)))
        alone = np.abs(rows @ self._y)
        coef = self._solve(distinct, alone, stages, enough)
        residual = self._y - coef[-1] @ rows
        # Many effects tie at the bound of the LP. Their place must not break the tie.
        keys = np.array([alone, np.abs(rows @ residual), np.abs(coef).sum(axis=0)])
        best = self._columns[distinct[np.lexsort(-keys[:, distinct].round(7))]]
        stronger_first = np.argsort(-alone[best].round(7), axis=1, kind="stable")
        columns = np.take_along_axis(best, stronger_first, axis=1).ravel()
        order = np.concatenate([columns, self._sample.used])
        order = order[~np.isin(order, self._sample.forced)]
        return list(dict.fromkeys(order.tolist())), residual

    def _solve(
        self,
        distinct: IntArray,
        alone: FloatArray,
        stages: tuple[int, ...],
        enough: int,
    ) -> FloatArray:
        """`alone` is the size of each effect's correlation with y."""
        rows = self._rows
        pool = np.arange(len(rows))
        if len(distinct) > MOST_IN_THE_LP:
            strongest = np.argsort(-alone[distinct], kind="stable")[:MOST_IN_THE_LP]
            pool = np.sort(distinct[strongest])
            rows = rows[pool]
            distinct = np.arange(len(pool))
        weights = tie_break_weights(self._columns[pool])
        reach = np.ones(len(pool))
        largest = alone.max(initial=0)
        coef = np.zeros((1, len(self._rows)))
        for steps in stages if largest > SAME_COLUMN else ():
            deltas = largest * DELTAS[None, :steps]
            batch = Batch(rows, self._y, weights, reach, distinct[None], deltas)
            coef = np.zeros((steps, len(self._rows)))
            coef[:, pool] = solve_paths(batch, self._solver).dense(len(pool))[0]
            if np.count_nonzero(coef[-1]) >= enough:
                break
        return coef
