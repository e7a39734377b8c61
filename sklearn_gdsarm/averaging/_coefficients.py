"""The prior of the coefficients in each family of models.

Both are independent normals (Box and Meyer). Zellner's g-prior would need only the
RSS, but it does not mind large coefficients that cancel on correlated columns, which
is how chance fits arise.
"""

from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray
from ..design._effects import Effects
from ..regression._bayes import PriorScales
from ..regression._exact import most_for_exact_fit

# The variance of a unit column's coefficient in a sparse model, over that of the
# noise. The grid goes on to where a fit counts as exact.
_G = 8.0 * 4.0 ** np.arange(23)
# Likewise for a main effect of a joint model, on a column of length sqrt(n); and the
# share of it that an interaction or a square has.
_JOINT_GRID = PriorScales(np.array([0.25, 1.0, 4.0, 16.0]), np.full(4, 0.25))
_MINOR_SHARE = 0.1
# The default `max_effect_size`, and that of a method which has no prior of its own.
USUAL_EFFECT_SIZE = 8.0


@dataclass(frozen=True)
class SparseCoefficients:
    """Every effect has the same variance, whose weight falls as 1/g past the usual."""

    n_runs: int
    max_effect_size: float

    @property
    def usual(self) -> float:
        return max(self.n_runs * self.max_effect_size**2, _G[0])

    def standard_deviations(
        self, effects: Effects, is_aliased_square: BoolArray
    ) -> FloatArray:
        return np.ones(len(effects))

    def grid(self, size: int) -> PriorScales:
        g = _G if size <= most_for_exact_fit(self.n_runs) else _G[4 * self.usual >= _G]
        weights = 1 / (1 + g / self.usual)
        return PriorScales(g, weights / weights.sum())


@dataclass(frozen=True)
class JointCoefficients:
    """Main effects and curvature of unknown origin are large; the rest small."""

    n_runs: int

    def standard_deviations(
        self, effects: Effects, is_aliased_square: BoolArray
    ) -> FloatArray:
        share = np.where(effects.is_main | is_aliased_square, 1.0, _MINOR_SHARE)
        return np.sqrt(self.n_runs * share / effects.spread)

    def grid(self, size: int) -> PriorScales:
        return _JOINT_GRID
