"""Models that grow by one effect at a time, without being refitted."""

from __future__ import annotations

from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from .._typing import FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ._least_squares import DEPENDENT, factorise


@dataclass(frozen=True)
class Forward:
    """Models of one size, each with an orthonormal basis, and a pool to add from.

    Attributes
    ----------
    columns : (n_pool, n_rows)
    models : (n_models, k)
    basis : (n_models, k, n_rows)
    residual : (n_models, n_rows)
    left : (n_models, n_pool)
        The sum of squares that each model leaves of each column of the pool.
    """

    candidates: Candidates
    pool: IntArray
    columns: FloatArray
    models: IntArray
    basis: FloatArray
    residual: FloatArray
    left: FloatArray

    @classmethod
    def start(cls, candidates: Candidates, model: Model) -> Forward:
        """Start from one model of full rank, with every distinct column on offer."""
        pool, y = candidates.distinct(), candidates.y
        columns = (
            candidates.columns
            if len(pool) == len(candidates.columns)
            else candidates.columns[pool]
        )
        q = factorise(candidates, model)[0]
        left = 1 - ((columns @ q) ** 2).sum(axis=1)
        models = np.array([model], dtype=np.intp)
        return cls(
            candidates,
            pool,
            columns,
            models,
            q.T[None],
            (y - q @ (y @ q))[None],
            left[None],
        )

    def rss(self) -> FloatArray:
        return np.maximum(
            np.einsum("wr,wr->w", self.residual, self.residual),
            self.candidates.rss_floor,
        )

    def rss_after_adding(self) -> FloatArray:
        """Return it for each model and column; inf if the column cannot be added."""
        rss = self.residual @ self.columns.T
        rss *= rss
        rss /= np.maximum(self.left, DEPENDENT)
        np.subtract(self.rss()[:, None], rss, out=rss)
        np.maximum(rss, self.candidates.rss_floor, out=rss)
        full = self.models.shape[1] >= self.candidates.max_size
        rss[full or self.left <= DEPENDENT] = np.inf
        return rss

    def distinct_extensions(self, cells: IntArray) -> dict[Model, tuple[int, int]]:
        """Map the larger model at each flat position to its first row and column."""
        models, found = self.models.tolist(), {}
        for cell in reversed(cells.tolist()):
            row, column = divmod(cell, len(self.pool))
            found[tuple(sorted([*models[row], int(self.pool[column])]))] = row, column
        return dict(sorted(found.items(), key=itemgetter(1)))

    def add(self, rows: IntArray, added: IntArray) -> Forward:
        """Return the models in `rows`, each with its column of the pool added."""
        basis, new = self.basis[rows], self.columns[added][:, None]
        for _ in range(2):  # the second pass removes the rounding error of the first
            new = new - new @ basis.swapaxes(1, 2) @ basis
        new /= np.sqrt(new @ new.swapaxes(1, 2))
        unit, residual = new[:, 0], self.residual[rows]
        return Forward(
            self.candidates,
            self.pool,
            self.columns,
            np.concatenate([self.models[rows], self.pool[added, None]], axis=1),
            np.concatenate([basis, new], axis=1),
            residual - np.einsum("wr,wr->w", residual, unit)[:, None] * unit,
            self.left[rows] - (unit @ self.columns.T) ** 2,
        )
