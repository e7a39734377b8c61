"""What the values of one column look like, wherever the column came from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..tables._coding import MOST_DESIGNED_LEVELS

# Fewer consecutive numbers than this are levels as often as they are run numbers.
_FEWEST_IN_AN_ORDER = MOST_DESIGNED_LEVELS + 1
# An order with lost runs still has this share of its numbers.
_LEAST_OF_AN_ORDER = 0.8
# A small design can be far from balance. A large one is off only by lost or added runs.
_SMALL_DESIGN, _LOST_RUNS = 64, 4
# Levels recur if there are at most this many a run; a central composite has 5 in 9.
_LEVELS_PER_RUN = 0.6
# Levels such as 1.68 are rounded, by up to this share.
_ROUNDING = 0.02
# The actual values of a factor set low and high leave this share of their range empty.
_GAP = 0.75
# A space-filling column is within so many steps of an even grid, or this share of it.
_STRATA, _EVEN = 1.25, 0.05


@dataclass(frozen=True, eq=False)
class Profile:
    """A column, reduced to what its role is judged by.

    Attributes
    ----------
    levels : (n_runs,)
        Numbers the different values from 0; a blank is -1.
    numbers : (n_runs,) or None
        NaN where a cell is no number, and None for a column of text.
    is_note
        Whether it is text that is mostly blank or mostly different.
    marked, hidden
        Whether the file calls it a response, and whether a workbook hides it.
    has_errors
        Whether some of its blanks stand for the errors of formulas.
    is_date, is_clock
        Whether it is text of dates, and whether they have the time of day.
    is_scattered
        Whether `levels` and `numbers` are those that its readings scatter about.
    """

    name: str
    levels: IntArray
    numbers: FloatArray | None = None
    is_note: bool = False
    marked: bool = False
    hidden: bool = False
    has_errors: bool = False
    is_date: bool = False
    is_clock: bool = False
    is_scattered: bool = False

    @cached_property
    def filled(self) -> BoolArray:
        return self.levels >= 0

    @cached_property
    def counts(self) -> IntArray:
        """The runs at each level, by rising value if the levels are numbers."""
        return np.bincount(self.levels[self.filled])

    @cached_property
    def values(self) -> FloatArray:
        """The numbers, or for text the numbers of its levels."""
        if self.numbers is None:
            return np.where(self.filled, self.levels, np.nan)
        return self.numbers

    @cached_property
    def distinct(self) -> FloatArray:
        return np.unique(self.values[self.filled])

    @cached_property
    def is_designed(self) -> bool:
        """Tell whether it has a few levels that recur, or many in a set pattern."""
        counts = self.counts
        most = max(_LEVELS_PER_RUN * counts.sum(), 2)
        if self.is_note or not 2 <= len(counts) <= most:
            return False
        if self.numbers is None or len(counts) <= MOST_DESIGNED_LEVELS:
            return True
        steps = np.diff(self.distinct)
        mirrored = (counts == counts[::-1]).all() and np.allclose(
            steps, steps[::-1], rtol=_ROUNDING, atol=0
        )
        return bool(mirrored or (counts.min() > 1 and np.ptp(counts) <= counts.min()))

    @property
    def is_measured(self) -> bool:
        many = len(self.counts) > 2 and not self.is_designed
        return self.numbers is not None and many

    @property
    def is_uneven(self) -> bool:
        """Tell whether its few levels have counts like those of scores."""
        counts = self.counts
        lopsided = (
            len(counts) > 3 and np.ptp(counts) > 1 and (counts != counts[::-1]).any()
        )
        return bool(lopsided) and self.numbers is not None and not self.is_coded

    @cached_property
    def imbalance(self) -> int:
        """By how many runs its lowest and highest levels differ, or any two labels."""
        counts = self.counts
        return int(np.ptp(counts if self.numbers is None else counts[[0, -1]]))

    @property
    def is_balanced(self) -> bool:
        n_runs = len(self.levels)
        allowed = n_runs / 3 if n_runs <= _SMALL_DESIGN else _LOST_RUNS
        return self.imbalance <= allowed or self.is_coded

    @property
    def looks_set(self) -> bool:
        """Tell whether it is coded, or has two or three levels in even shares."""
        few = len(self.counts) <= 3 and self.is_designed
        return self.is_coded or (few and self.imbalance <= 1)

    @cached_property
    def is_coded(self) -> bool:
        """Tell whether its levels are -1 and +1, with any others about them."""
        if self.numbers is None or not len(levels := self.distinct):
            return False
        return bool(1 in levels and np.abs(levels + levels[::-1]).max() < _ROUNDING / 2)

    @cached_property
    def is_numbering(self) -> bool:
        """Tell whether its levels are 1, 2, 3, ..., or start at 0."""
        levels = self.distinct
        steps = self.numbers is not None and (np.diff(levels) == 1).all()
        return bool(steps and len(levels) and levels[0] in (0, 1))

    @property
    def is_distinct_label(self) -> bool:
        """Tell whether every run has a whole number or a text of its own."""
        whole = not (self.distinct % 1).any()
        return whole and self.counts.max(initial=0) == 1

    @cached_property
    def is_order(self) -> bool:
        """Recognise 1, 2, 3, ... in any order, also over replicates or as 7.1, 7.2."""
        if self.numbers is None or len(self.counts) < _FEWEST_IN_AN_ORDER:
            return False
        numbers = self.numbers[self.filled]
        whole = np.floor(numbers)
        tenths = ((numbers - whole) * 10).round(4)
        if (tenths != tenths.round()).any():
            return False
        levels, counts = np.unique(whole, return_counts=True)
        if len(levels) < _FEWEST_IN_AN_ORDER:
            return False
        if len(levels) <= np.ptp(levels) * _LEAST_OF_AN_ORDER:
            return False
        if tenths.any():
            replicate = np.isin(tenths, np.arange(counts.max()) + 1).all()
            return bool(replicate and self.counts.max() == 1)
        return bool(counts.max() == 1 or (levels[0] in (0, 1) and np.ptp(counts) <= 1))

    @property
    def is_serial(self) -> bool:
        """Tell whether it is an order, or whole numbers that rise from run to run."""
        rising = self.is_distinct_label and (np.diff(self.levels) > 0).all()
        return self.is_order or bool(rising)

    @property
    def is_evenly_spread(self) -> bool:
        """Tell whether it fills its range as in a Latin hypercube."""
        rising = np.sort(self.values[self.filled])
        even = np.linspace(rising[0], rising[-1], len(rising))
        allowed = max(_STRATA / len(rising), _EVEN) * np.ptp(rising)
        return bool(np.abs(rising - even).max() <= allowed)

    @property
    def is_clustered(self) -> bool:
        """Tell whether it could be the actual values of a factor set low and high."""
        rising = np.sort(self.values[self.filled])
        gaps = np.diff(rising)[len(rising) // 3 - 1 : -(len(rising) // 3) + 1 or None]
        return bool(gaps.max(initial=0) > _GAP * np.ptp(rising))


def profile_numbers(name: str, numbers: FloatArray, **marks: bool) -> Profile:
    levels = np.unique(numbers, return_inverse=True)[1]
    return Profile(name, np.where(np.isnan(numbers), -1, levels), numbers, **marks)
