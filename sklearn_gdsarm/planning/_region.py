"""The region that the runs cover, outside which a prediction is an extrapolation."""

from collections.abc import Collection

import numpy as np

from .._typing import BoolArray, FloatArray
from ..results._access import TrainingData
from ..tables._coding import distinct_levels, is_numeric

# Levels such as 1.68 for the axial runs are rounded.
_ROUNDING = 0.01


class Region:
    """The range of each factor, and a ball through the run that is farthest out.

    The ball cuts off the corners that a central composite or a Box-Behnken design
    leaves unvisited. It is over the numeric factors that have more than two levels:
    all, or those among `factors`.
    """

    def __init__(
        self, data: TrainingData, factors: Collection[str] | None = None
    ) -> None:
        coded = data.runs.coded[data.sound_rows]
        effects = data.result.effects
        names = [effects.factors[j] for j in effects.owner]
        self.graded = [
            i
            for i, name in enumerate(names)
            if is_numeric(data.result.coding[name])
            and (factors is None or name in factors)
            and len(distinct_levels(coded[:, i])) > 2
        ]
        self._low = coded.min(axis=0)
        self._high = coded.max(axis=0)
        self.centre = (self._low + self._high) / 2
        self._radius = self._distances(coded).max()

    @property
    def has_corners(self) -> bool:
        return bool(self.contains(self._high[None])[0])

    def contains(self, coded: FloatArray, margin: float = _ROUNDING) -> BoolArray:
        """Mark the runs in the ball, once its radius has grown by this share."""
        return self._distances(coded) <= self._radius * (1 + margin)

    def beyond_range(self, coded: FloatArray, margin: float) -> BoolArray:
        """Mark the settings that are past their factor's range by this share of it."""
        reach = (self._high - self._low) * margin + 1e-9
        return (coded < self._low - reach) | (coded > self._high + reach)

    def _distances(self, coded: FloatArray) -> FloatArray:
        offsets = coded[:, self.graded] - self.centre[self.graded]
        return np.linalg.norm(offsets / (self._high - self._low)[self.graded], axis=1)
