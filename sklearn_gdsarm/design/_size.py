"""How many effects a table has, counted before any is listed."""

from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, IntArray
from ..tables._coding import count_columns
from ._aliases import find_representatives, unit_columns
from ._candidates import Candidates
from ._effects import count_pairs
from ._pairs import count_column_pairs
from ._runs import Runs


@dataclass(frozen=True)
class Size:
    """The counts that limits, costs and the evidence go by.

    `n_runs` is less the blocks' df. `n_columns` has one for each level, and counts
    blocks and unused columns too. The `n_shared_squares` are those that several
    factors have in common, as centre runs make them. `n_forced` counts coded columns.
    """

    n_runs: int
    n_columns: int
    n_factors: int
    n_mains: int
    n_pairs: int
    n_squares: int = 0
    n_shared_squares: int = 0
    n_forced: int = 0

    @classmethod
    def of_shape(cls, n_runs: int, n_factors: int) -> "Size":
        return cls(n_runs, n_factors, n_factors, n_factors, count_pairs(n_factors))

    @property
    def n_single(self) -> int:
        """The effects of one factor."""
        return self.n_mains + self.n_squares

    @property
    def two_level(self) -> bool:
        """Tell whether each factor has one effect of its own. Centre runs add none."""
        return self.n_single - self.n_shared_squares == self.n_factors

    def n_effects(self, interactions: bool = True) -> int:
        return self.n_single + self.n_pairs * interactions


def measure(runs: Runs, used: IntArray, has_square: BoolArray, n_forced: int) -> Size:
    """Count the effects of the `used` coded columns."""
    owner = runs.mains.owner
    widths = np.unique(owner[used], return_counts=True)[1]
    squared = used[has_square[used]]
    return Size(
        n_runs=len(runs.coded) - runs.blocks.df,
        n_columns=count_columns(runs.coding),
        n_factors=len(widths),
        n_mains=len(used),
        n_pairs=count_column_pairs(widths),
        n_squares=len(squared),
        n_shared_squares=_count_shared_squares(runs, squared),
        n_forced=n_forced,
    )


def measure_candidates(candidates: Candidates) -> Size:
    effects = candidates.effects
    return Size(
        n_runs=candidates.n_runs,
        n_columns=len(effects.owner),
        n_factors=candidates.n_factors,
        n_mains=len(effects.owner),
        n_pairs=int(effects.is_interaction.sum()),
        n_squares=int(effects.is_square.sum()),
        n_shared_squares=int(candidates.is_aliased_square.sum()),
    )


def _count_shared_squares(runs: Runs, columns: IntArray) -> int:
    if not len(columns):
        return 0
    squares = unit_columns(runs.coded[:, columns] ** 2, runs.blocks.basis)
    representatives = find_representatives(squares.T)
    counts = np.bincount(representatives[representatives >= 0])
    return int(counts[counts > 1].sum())
