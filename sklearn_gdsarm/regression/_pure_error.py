"""The scatter of repeated settings, and what can be tested against it with no model."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._hashing import scramble
from .._typing import FloatArray, IntArray
from ..design._plots import Plots, same_settings
from ..design._runs import Runs

_RANK = 1e-7


class SumOfSquares(NamedTuple):
    """A sum of squares, with its degrees of freedom."""

    df: int
    sum_sq: float

    def less(self, other: "SumOfSquares") -> "SumOfSquares":
        return SumOfSquares(self.df - other.df, max(self.sum_sq - other.sum_sq, 0.0))


class CellMeans:
    """The model in which each setting has its own mean. Blocks and plots add to it."""

    def __init__(self, runs: Runs, y: FloatArray) -> None:
        self._runs = runs
        self._y = y
        self._cells = same_settings(runs.coded)
        self._shifts = runs.blocks.basis
        if plots := runs.whole_plots:
            marks = plots.groups[:, None] == np.arange(len(plots.sizes))
            self._shifts = np.column_stack([self._shifts, marks])

    @cached_property
    def pure_error(self) -> SumOfSquares:
        """The scatter within blocks; or between them too, where most repeats are."""
        within = self._residual(self._runs.repeats, self._shifts[:, :0])
        return within if 2 * within.df >= self._whole.df else self._whole

    def residual(self, columns: FloatArray) -> SumOfSquares:
        """Return what a model of these columns leaves."""
        one = Plots(np.zeros(len(self._y), dtype=np.intp))
        return self._residual(one, np.column_stack([self._shifts, columns]))

    def factor(self, columns: list[int]) -> SumOfSquares:
        """Return the part of a factor, with all its interactions of any order."""
        keys = self._all_keys - self._keys(columns)
        return self._residual(Plots.of(keys), self._shifts).less(self._whole)

    @cached_property
    def _whole(self) -> SumOfSquares:
        return self._residual(self._cells, self._shifts)

    @cached_property
    def _all_keys(self) -> IntArray:
        return self._keys(list(range(self._runs.coded.shape[1])))

    def _keys(self, columns: list[int]) -> IntArray:
        """Hash the settings, as a sum from which a factor's share can be taken."""
        keys = np.zeros(len(self._y), dtype=np.uint64)
        for j in columns:
            levels = Plots.of(self._runs.coded[:, j]).groups
            keys += scramble(levels + j * len(levels))
        return keys

    def _residual(self, cells: Plots, columns: FloatArray) -> SumOfSquares:
        if len(cells.sizes) == len(self._y):
            return SumOfSquares(0, 0.0)
        left = cells.within(np.column_stack([columns, self._y]))
        basis, sizes, _ = np.linalg.svd(left[:, :-1], full_matrices=False)
        basis = basis[:, sizes > _RANK]
        y = left[:, -1]
        df = len(y) - len(cells.sizes) - basis.shape[1]
        return SumOfSquares(df, float(np.sum((y - basis @ (y @ basis)) ** 2)))
