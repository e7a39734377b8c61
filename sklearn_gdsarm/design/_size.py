"""How many effects a table has, counted before any is listed."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .._typing import IntArray
from ..tables._coding import is_used
from ._aliases import find_representatives, unit_columns
from ._effects import count_pairs, list_mains
from ._pairs import count_column_pairs
from ._runs import Runs


@dataclass(frozen=True)
class Size:
    """`n_runs` is less the blocks' df. Centre runs leave a design `two_level`."""

    n_runs: int
    n_factors: int
    n_mains: int
    n_pairs: int
    n_squares: int = 0
    two_level: bool = True

    @classmethod
    def of_shape(cls, n_runs: int, n_factors: int) -> "Size":
        return cls(n_runs, n_factors, n_factors, count_pairs(n_factors))

    @property
    def n_single(self) -> int:
        """The effects of one factor."""
        return self.n_mains + self.n_squares

    def n_effects(self, interactions: bool = True) -> int:
        return self.n_single + self.n_pairs * interactions


def measure(
    runs: Runs, curved: Collection[str], among: Collection[str] | None = None
) -> Size:
    """Count the effects of the factors: all, or those in `among`."""
    mains = list_mains(runs.coding)
    used = np.array([is_used(rule) for rule in runs.coding.values()])
    if among is not None:
        used &= np.isin(mains.factors, list(among))
    widths = mains.widths[used]
    squared = np.flatnonzero((used & np.isin(mains.factors, list(curved)))[mains.owner])
    return Size(
        n_runs=len(runs.coded) - runs.blocks.df,
        n_factors=len(widths),
        n_mains=int(widths.sum()),
        n_pairs=count_column_pairs(widths),
        n_squares=len(squared),
        two_level=bool((widths == 1).all()) and _share_their_squares(runs, squared),
    )


def _share_their_squares(runs: Runs, columns: IntArray) -> bool:
    if not len(columns):
        return True
    squares = unit_columns(runs.coded[:, columns] ** 2, runs.blocks.basis)
    return 1 not in np.unique(find_representatives(squares.T), return_counts=True)[1]
