"""Whole plots: groups of runs that share an error."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._hashing import generic_fractions
from .._typing import BoolArray, FloatArray, IntArray
from ._aliases import SAME_COLUMN


@dataclass(frozen=True)
class Plots:
    """`groups` numbers each run's plot from 0.

    With `ratio` as the variance between plots over that within them, the errors have
    the covariance ``V = I + ratio * Z Z'``, where Z marks the plots.
    """

    groups: IntArray

    @classmethod
    def of(cls, labels: Any) -> Plots:
        return cls(np.unique(labels, return_inverse=True)[1])

    @cached_property
    def sizes(self) -> IntArray:
        return np.bincount(self.groups)

    @property
    def are_mostly_repeats(self) -> bool:
        sizes = self.sizes
        return bool(len(sizes) > 2 and sizes[sizes > 1].sum() > sizes.sum() / 2)

    def sums(self, columns: FloatArray) -> FloatArray:
        """Return ``Z' @ columns``."""
        runs = np.arange(len(self.groups))
        return sparse.csr_array((np.ones(len(runs)), (self.groups, runs))) @ columns

    def whiten(self, columns: FloatArray, ratio: float) -> FloatArray:
        """Return ``V^(-1/2) @ columns``."""
        if not ratio:
            return columns
        share = (1 - (1 + ratio * self.sizes) ** -0.5) / self.sizes
        return columns - (share[:, None] * self.sums(columns))[self.groups]

    def log_det(self, ratio: float) -> float:
        return float(np.log1p(ratio * self.sizes).sum())

    def within(self, columns: FloatArray) -> FloatArray:
        """Take each plot's mean out."""
        return self.whiten(columns, np.inf)

    def are_whole(self, columns: FloatArray) -> BoolArray:
        """Mark the columns that never vary within a plot."""
        spread = np.linalg.norm(self.within(columns), axis=0)
        return spread <= SAME_COLUMN * np.linalg.norm(columns, axis=0)


def same_settings(*tables: FloatArray) -> Plots:
    """Group the runs that agree in all columns of these tables."""
    return Plots.of(setting_keys(*tables))


def setting_keys(*tables: FloatArray) -> FloatArray:
    """Give each run a number that only runs with its settings share."""
    columns = [column for table in tables for column in table.T]
    weights = generic_fractions(np.arange(len(columns)))
    total = np.zeros(len(tables[0]))
    for weight, column in zip(weights, columns, strict=True):
        total += weight * column  # a product of matrices may round equal rows unequally
    return total
