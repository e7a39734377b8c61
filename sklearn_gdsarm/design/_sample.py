"""What a selector is fitted to, in coded form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import orth

from .._typing import BoolArray, FloatArray, IntArray
from ..tables._coding import is_used
from ..tables._response import Response
from ._aliases import SAME_COLUMN, unit_columns
from ._effect import Effect
from ._effects import Effects
from ._plots import Plots
from ._runs import Runs
from ._size import Size, measure


@dataclass(frozen=True)
class Sample:
    """The runs and their response, before any product is listed.

    Attributes
    ----------
    mode
        "experiment" or "table".
    curved
        The factors that have a square.
    force
        The columns of the table whose main effects are in every model.
    groups
        The rows that may share their errors, if the user said which.
    """

    runs: Runs
    response: Response
    mode: str
    curved: list[str]
    force: list[int]
    groups: Plots | None = None

    @property
    def is_table(self) -> bool:
        return self.mode == "table"

    @property
    def mains(self) -> Effects:
        return self.runs.mains

    @cached_property
    def used(self) -> IntArray:
        """The coded columns of the factors. Any others are zero."""
        factors = np.array([is_used(rule) for rule in self.runs.coding.values()])
        return np.flatnonzero(factors[self.mains.owner])

    @cached_property
    def forced(self) -> IntArray:
        """The coded columns of the forced factors."""
        return self.used[np.isin(self.mains.owner[self.used], self.force)]

    @cached_property
    def has_square(self) -> BoolArray:
        """Marks the coded columns of the curved factors."""
        return np.isin(self.mains.factors, self.curved)[self.mains.owner]

    @property
    def has_bends(self) -> bool:
        """Tell whether the curved factors may bend too."""
        return self.is_table and bool(self.curved)

    @property
    def n_forced(self) -> int:
        """The forced columns that the blocks and the others do not determine."""
        return self.known.shape[1] - self.runs.blocks.df

    @property
    def df(self) -> int:
        """The degrees of freedom that the mean and the known effects leave."""
        return len(self.runs.coded) - 1 - self.known.shape[1]

    @cached_property
    def size(self) -> Size:
        return measure(self.runs, self.used, self.has_square, len(self.forced))

    @cached_property
    def known(self) -> FloatArray:
        """An orthonormal, centred basis of the blocks and the forced effects."""
        blocks = self.runs.blocks.basis
        if not len(self.forced):
            return blocks
        forced = unit_columns(self.runs.coded[:, self.forced], blocks)
        return np.column_stack([blocks, orth(forced, SAME_COLUMN)])

    @property
    def key(self) -> tuple[object, ...]:
        """All that a selection depends on, for a cache."""
        columns = self.runs.coded, self.mains.owner, self.has_square, self.forced
        rows = self.runs.blocks.basis, self.groups and self.groups.groups
        return *columns, *rows, self.response.values, self.response.rss_floor, self.mode

    @cached_property
    def means(self) -> FloatArray:
        return self.runs.coded.mean(axis=0)

    @property
    def centres(self) -> FloatArray | None:
        """What each coded column is centred on before it is multiplied."""
        return self.means if self.is_table else None

    def build(self, effects: Sequence[Effect]) -> FloatArray:
        """Build any effects of the table, in coded units."""
        table = replace(self.mains, centres=self.centres).only(effects)
        return table.build(self.runs.coded)

    def remove_known(self, columns: FloatArray) -> FloatArray:
        """Take the mean, the blocks and the forced effects out of some columns."""
        centred = columns - columns.mean(axis=0)
        return centred - self.known @ (self.known.T @ centred)
