"""The pairs of coded columns of different factors, numbered without being listed.

`owner` is the rising factor of each coded column. Pairs are in lexicographic order.
"""

import numpy as np

from .._typing import IntArray


def count_column_pairs(widths: IntArray) -> int:
    """Count them, given the number of coded columns of each factor."""
    return (int(widths.sum()) ** 2 - int(widths @ widths)) // 2


def pairs_at(owner: IntArray, numbers: IntArray) -> IntArray:
    partner, starts = _first_pairs(owner)
    first = starts.searchsorted(numbers, side="right") - 1
    return np.column_stack([first, partner[first] + numbers - starts[first]])


def number_pairs(owner: IntArray, pairs: IntArray) -> IntArray:
    (partner, starts) = _first_pairs(owner)
    (first, second) = pairs.T
    return starts[first] + second - partner[first]


def all_pairs(owner: IntArray) -> IntArray:
    return pairs_at(owner, np.arange(count_column_pairs(np.bincount(owner))))


def pairs_among(owner: IntArray, columns: IntArray) -> IntArray:
    """List the pairs of some rising coded columns."""
    return columns[all_pairs(owner[columns])]


def _first_pairs(owner: IntArray) -> tuple[IntArray, IntArray]:
    """Return each column's first partner, and the number of that pair."""
    partner = owner.searchsorted(owner, side="right")
    counts = len(owner) - partner
    return partner, counts.cumsum(dtype=np.int64) - counts
