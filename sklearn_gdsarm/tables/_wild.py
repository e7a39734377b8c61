"""A value far from all the others of its column, such as a code for a gap."""

from collections.abc import Iterator

import numpy as np

from .._numerics import chunks
from .._report import shortened
from .._typing import FloatArray
from .._validation import warn
from ._cells import read_cells, rounding_noises
from ._coding import Coding, is_numeric
from ._table import Table

# The gap to the next value is this many times the distance from that to the mean.
_FAR = 10
# A skewed column has wide gaps all along its tail. So the gap is also this many times
# the spread of the next few different values.
_LONE = 30
_NEXT_FEW = 4
_MOST_NAMED = 8


def warn_of_wild_values(coding: dict[str, Coding], table: Table) -> None:
    numeric = [j for j, rule in enumerate(coding.values()) if is_numeric(rule)]
    found = []
    for piece in chunks(len(numeric), table.n_runs):
        some = numeric[piece]
        given = [table.column(j) for j in some]
        columns = np.array([read_cells(values, "") for values in given])
        noise = rounding_noises(given, columns)
        for sign in 1, -1:
            for i, value in _wild_maxima(sign * columns, noise):
                found.append(f"{sign * value + 0:.10g} in {table.names[some[i]]!r}")
    if found:
        warn(
            "Far from all other values of its column: "
            f"{', '.join(shortened(found, _MOST_NAMED))}. Such a value can distort or "
            "hide the column's effect. If it is a slip or a code for a gap, correct "
            "or impute it."
        )


def _wild_maxima(columns: FloatArray, noise: FloatArray) -> Iterator[tuple[int, float]]:
    """Yield each column, a row here, whose largest value is wild, with that value.

    The other values must differ by more than the `noise` of rounding.
    """
    largest = columns.max(axis=1)
    is_other = columns < largest[:, None]
    n_others = is_other.sum(axis=1)
    second = columns.max(axis=1, where=is_other, initial=-np.inf)
    gap = largest - second
    reach = np.sum(second[:, None] - columns, axis=1, where=is_other) / n_others
    is_far = (reach > noise) & (gap > _FAR * reach) & (2 * n_others > columns.shape[1])
    for i in np.flatnonzero(is_far).tolist():
        tail = np.unique(columns[i, is_other[i]])[-_NEXT_FEW:]
        if gap[i] > _LONE * np.ptp(tail):
            yield i, float(largest[i])
