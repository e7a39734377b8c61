"""Blocks: groups of runs that each have a mean of their own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ._aliases import SAME_COLUMN


@dataclass(frozen=True)
class Blocks:
    """The block columns, reduced to independent ones. There may be none.

    Attributes
    ----------
    columns : (n_runs, df)
        What a regression needs beside its intercept.
    basis : (n_runs, df)
        Orthonormal, and orthogonal to the intercept, with the same joint span.
    to_shifts : (n_levels, df)
        Turns the coefficients of `columns` into a shift for each level. Those of one
        block column sum to zero.
    """

    columns: FloatArray
    basis: FloatArray
    to_shifts: FloatArray

    @property
    def df(self) -> int:
        return self.basis.shape[1]

    def take(self, rows: IntArray) -> Blocks:
        """Keep some runs, among which each block must still be present."""
        columns = self.columns[rows]
        basis = np.linalg.qr(columns - columns.mean(axis=0))[0]
        return Blocks(columns, basis, self.to_shifts)

    def remove(self, rows: FloatArray) -> FloatArray:
        """Take the differences between blocks out of each row of values by run."""
        return rows - rows @ self.basis @ self.basis.T if self.df else rows


def make_blocks(marks: FloatArray) -> Blocks:
    """Reduce a coded column for each level, however the blocks cross or nest."""
    if not marks.size:
        return Blocks(marks, marks, np.empty((0, 0)))
    left, sizes, right = np.linalg.svd(marks - marks.mean(axis=0), full_matrices=False)
    kept = sizes > SAME_COLUMN
    return Blocks(marks @ right[kept].T, left[:, kept], right[kept].T)
