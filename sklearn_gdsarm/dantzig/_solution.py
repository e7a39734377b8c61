"""What a solver gives back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray

# What is left of a zero after solving, as a share of the largest coefficient.
ZERO = 1e-9


@dataclass(frozen=True)
class Solution:
    """The nonzero coefficients along each path, which are few beside the columns.

    Attributes
    ----------
    columns : (n_paths, n_deltas, width)
        Positions in the batch's pool, in no order.
    coef : (n_paths, n_deltas, width)
        Zeros fill the width, and their columns mean nothing.
    """

    columns: IntArray
    coef: FloatArray

    @classmethod
    def zero(cls, n_paths: int, n_deltas: int, width: int = 1) -> Solution:
        shape = n_paths, n_deltas, width
        return cls(np.zeros(shape, dtype=np.int64), np.zeros(shape))

    @classmethod
    def from_dense(cls, subsets: IntArray, coef: FloatArray) -> Solution:
        """Compress coefficients that have an entry for each column of a subset."""
        size = np.abs(coef)
        coef = np.where(size > ZERO * size.max(axis=2, keepdims=True), coef, 0.0)
        width = max(1, np.count_nonzero(coef, axis=2).max())
        order = np.argsort(coef == 0, axis=2, kind="stable")[..., :width]
        return cls(
            np.take_along_axis(subsets[:, None], order, axis=2),
            np.take_along_axis(coef, order, axis=2),
        )

    def dense(self, n_pool: int) -> FloatArray:
        """Return the coefficients with an entry for each column of the pool."""
        coef = np.zeros((*self.coef.shape[:2], n_pool))
        path, step, _ = held = np.nonzero(self.coef)
        coef[path, step, self.columns[held]] = self.coef[held]
        return coef

    def replace(self, paths: BoolArray, others: Solution) -> Solution:
        """Put other solutions in the places of the marked paths."""
        if paths.all():
            return others
        n_paths, n_deltas, width = self.coef.shape
        joined = Solution.zero(n_paths, n_deltas, max(width, others.coef.shape[2]))
        for where, source, rows in ((~paths, self, ~paths), (paths, others, ...)):
            joined.columns[where, :, : source.coef.shape[2]] = source.columns[rows]
            joined.coef[where, :, : source.coef.shape[2]] = source.coef[rows]
        return joined
