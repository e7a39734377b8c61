"""Find the products of two columns that go most with a residual, building none.

For centred columns a and b, and a centred residual r of length 1, the squared
correlation of the product with r is

    sum(a * b * r) ** 2 / (sum(a**2 * b**2) - sum(a * b) ** 2 / n)

Each of the three sums is one matrix product for all pairs at once.
"""

from itertools import pairwise

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray, IntArray
from ._aliases import unit_columns

_SLICE_CELLS = 1_000_000
# In single precision, a product that varies less than this share is constant.
_CONSTANT = 1e-4
# Single precision picks this many times the pairs that are wanted; double ranks them.
_SPARE = 4


class PairScan:
    """Scans the products of coded columns. Those of one `owner` are not multiplied."""

    def __init__(self, coded: FloatArray, owner: IntArray) -> None:
        self._coded = coded
        self._owner = owner
        self._columns = np.empty(coded.shape, dtype=np.float32, order="F")
        for piece in chunks(len(owner), len(coded)):
            self._columns[:, piece] = self._standardised(piece)
        self._squares = self._columns**2

    def products(self, pairs: IntArray) -> FloatArray:
        """Build the products of some pairs, from columns of mean 0 and variance 1."""
        return self._standardised(pairs[:, 0]) * self._standardised(pairs[:, 1])

    def best_pairs(
        self, residual: FloatArray, count: int, leading: IntArray | None = None
    ) -> IntArray:
        """List the best pairs, best first: of all, or of those with a leading column.

        The residual must be centred.
        """
        residual = residual / np.linalg.norm(residual)
        pairs = np.unique(self.rough_pairs(residual, _SPARE * count, leading), axis=0)
        products = self.products(pairs)
        strength = np.abs(residual @ products) / products.std(axis=0)
        return pairs[np.argsort(-strength.round(5), kind="stable")[:count]]

    def rough_pairs(
        self, residual: FloatArray, count: int, leading: IntArray | None
    ) -> IntArray:
        """Do so in single precision alone, in which near ties fall either way."""
        residual = (residual / np.linalg.norm(residual)).astype(np.float32)
        n_columns = len(self._owner)
        firsts = np.arange(n_columns) if leading is None else leading
        is_first = np.isin(np.arange(n_columns), firsts)
        scores = np.zeros(count)
        pairs = np.zeros((count, 2), dtype=np.intp)
        # The first slice is one column. It sets a bar that few later pairs pass.
        step = max(1, _SLICE_CELLS // n_columns)
        for start, stop in pairwise([0, *range(1, len(firsts), step), len(firsts)]):
            # In a scan of all pairs, those with an earlier column have been seen.
            offset = start if leading is None else 0
            score = self._squared_correlations(firsts[start:stop], offset, residual)
            rows, columns = np.nonzero(score > scores.min())
            first = firsts[start + rows]
            second = offset + columns
            is_new = (first < second) | ~is_first[second]
            wanted = is_new & (self._owner[first] != self._owner[second])
            scores = np.append(scores, score[rows, columns][wanted])
            pairs = np.vstack([pairs, np.column_stack([first, second])[wanted]])
            best = np.argsort(-scores, kind="stable")[:count]
            scores = scores[best]
            pairs = pairs[best]
        return np.sort(pairs[scores > 0], axis=1)

    def _squared_correlations(
        self, firsts: IntArray, offset: int, residual: FloatArray
    ) -> FloatArray:
        """Score the product of each of `firsts` with each column from `offset` on."""
        a = self._columns[:, firsts].T
        b = self._columns[:, offset:]
        sum_of_squares = self._squares[:, firsts].T @ self._squares[:, offset:]
        variation = sum_of_squares - np.square(a @ b) / np.float32(len(residual))
        variation[variation <= _CONSTANT * sum_of_squares] = np.inf
        return np.square((a * residual) @ b) / variation

    def _standardised(self, which: slice | IntArray) -> FloatArray:
        columns = self._coded[:, which]
        return unit_columns(columns, columns[:, :0]) * len(columns) ** 0.5
