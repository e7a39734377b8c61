"""Where the columns of a table may bend: at their deciles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._numerics import chunks
from .._typing import BoolArray, FloatArray
from ._effect import MAX, MIN, Effect

# A curve or a product must rest on this many rows. So must each side of a knot.
FEWEST_ROWS = 10


@dataclass(frozen=True)
class Knots:
    """The nine deciles of each coded column, and those at which it may bend."""

    values: FloatArray
    has_rows: BoolArray

    @cached_property
    def usable(self) -> BoolArray:
        """Marks each different knot once."""
        return self.has_rows & (np.diff(self.values, prepend=-np.inf) > 0)

    def whole_curve(self, column: int) -> list[Effect]:
        """List effects that follow any smooth curve in a column. Some may repeat."""
        bends = [
            Effect.bend(kind, column, float(self.values[column, decile - 1]))
            for decile, kind in ((2, MIN), (4, MIN), (6, MAX), (8, MAX))
            if self.has_rows[column, decile - 1]
        ]
        return [Effect.main(column), Effect.product(column, column), *bends]


def find_knots(coded: FloatArray) -> Knots:
    """Take values that occur, at the same places from either end."""
    n_rows, n_columns = coded.shape
    lower = (n_rows - 1) * np.arange(1, 5) // 10
    places = [*lower, (n_rows - 1) // 2, *(n_rows - 1 - lower[::-1])]
    values = np.empty((n_columns, len(places)))
    has_rows = np.empty(values.shape, dtype=bool)
    side = min(FEWEST_ROWS, n_rows - 1)
    for piece in chunks(n_columns, n_rows):
        rising = np.sort(coded.T[piece], axis=1)
        knots = rising[:, places]
        knots[:, 4] = (knots[:, 4] + rising[:, n_rows // 2]) / 2
        inside = (rising[:, :1] < knots) & (knots < rising[:, -1:])
        enough = (rising[:, [side]] <= knots) & (knots <= rising[:, [-1 - side]])
        values[piece] = knots
        has_rows[piece] = inside & enough
    return Knots(values, has_rows)
