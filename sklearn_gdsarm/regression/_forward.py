"""Models that grow by one effect at a time, without being refitted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ._least_squares import DEPENDENT

_LITTLE = 0.01


@dataclass(frozen=True)
class Forward:
    """Models of one size and full rank, and a pool of effects to add from.

    Attributes
    ----------
    columns : (n_pool, n_rows)
    models : (n_models, k)
        The effects, in the order in which they were added.
    to_basis : (n_models, k, k)
        Turns a model's columns into an orthonormal basis. That is never stored, so
        memory does not grow with the rows.
    residual : (n_models, n_rows)
    left : (n_models, n_pool)
        The sum of squares that each model leaves of each column of the pool.
    """

    candidates: Candidates
    pool: IntArray
    columns: FloatArray
    models: IntArray
    to_basis: FloatArray
    residual: FloatArray
    left: FloatArray

    @classmethod
    def start(
        cls, candidates: Candidates, models: IntArray, pool: IntArray | None = None
    ) -> Forward:
        """By default every distinct column is on offer."""
        pool = candidates.distinct() if pool is None else pool
        whole = np.array_equal(pool, np.arange(len(candidates.columns)))
        columns = candidates.columns if whole else candidates.columns[pool]
        q, r = np.linalg.qr(candidates.columns[models].swapaxes(1, 2))
        residual = candidates.y - np.einsum("wrk,wk->wr", q, candidates.y @ q)
        left = np.empty((len(models), len(pool)))
        for piece in chunks(len(models), models.shape[1] * len(pool)):
            inside = columns @ q[piece]
            left[piece] = np.einsum("wpk,wpk->wp", inside, inside)
        np.subtract(np.einsum("pr,pr->p", columns, columns), left, out=left)
        to_basis = np.linalg.inv(r).swapaxes(1, 2)
        return cls(candidates, pool, columns, models, to_basis, residual, left)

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

    def add(self, rows: IntArray, added: IntArray) -> Forward:
        """Return the models in `rows`, each with its column of the pool added."""
        models, new, k = self.models[rows], self.columns[added], self.models.shape[1]
        to_basis = np.zeros((len(rows), k + 1, k + 1))
        to_basis[:, :k, :k], to_basis[:, k, k] = self.to_basis[rows], 1.0
        # Where little is left of a column, a second pass removes the rounding error.
        passes = 1 + (self.left[rows, added].min(initial=1) < _LITTLE)
        for piece in chunks(len(rows), k * new.shape[1]):
            own, turn = self.candidates.columns[models[piece]], to_basis[piece, :k, :k]
            for _ in range(passes):
                coef = (turn @ (own @ new[piece, :, None])).swapaxes(1, 2) @ turn
                new[piece] -= (coef @ own)[:, 0]
                to_basis[piece, k, :k] -= coef[:, 0]
        lengths = np.sqrt(np.einsum("wr,wr->w", new, new))[:, None]
        new /= lengths
        to_basis[:, k] /= lengths
        residual, left = self.residual[rows], self.left[rows]
        residual -= np.einsum("wr,wr->w", residual, new)[:, None] * new
        inside = new @ self.columns.T
        left -= np.square(inside, out=inside)
        larger = np.concatenate([models, self.pool[added, None]], axis=1)
        return Forward(
            self.candidates, self.pool, self.columns, larger, to_basis, residual, left
        )
