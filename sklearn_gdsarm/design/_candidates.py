"""The candidate effects of one experiment, in the form that selection works on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtpqrt

from .._typing import BoolArray, FloatArray, IntArray, Model
from ..tables._response import Response
from ._aliases import SAME_COLUMN, find_leaders
from ._effects import Effects

_CHUNK_CELLS = 1_000_000


@dataclass(frozen=True)
class Candidates:
    """Centred effect columns and the response, each scaled to length 1.

    Attributes
    ----------
    columns : (n_effects, n_rows)
        One *row* per effect; zero for a constant effect. With more runs than
        effects, the runs are rotated into fewer rows with the same inner products.
    y : (n_rows,)
    leader : (n_effects,)
        The effect that stands for all with this column; -1 for a constant effect.
    forced
        The main effects that are in every model.
    """

    n_runs: int
    effects: Effects
    columns: FloatArray
    y: FloatArray
    y_norm: float
    rss_floor: float
    leader: IntArray
    forced: Model = ()

    @property
    def n_factors(self) -> int:
        return len(self.effects.factors)

    @property
    def max_size(self) -> int:
        """The most effects that leave a residual degree of freedom."""
        return self.n_runs - 2

    @cached_property
    def nameless(self) -> BoolArray:
        """Mark the squares that several factors share, as centre runs make them.

        Such a column is real curvature, but it points at no factor.
        """
        squares = self.effects.is_square & (self.leader >= 0)
        shared = np.bincount(self.leader[squares], minlength=len(squares)) > 1
        return squares & (shared & self.effects.is_square)[self.leader]

    def distinct(self) -> IntArray:
        """Return the leaders: one effect for each distinct, varying column."""
        return np.flatnonzero(self.leader == np.arange(len(self.leader)))

    def members(self, effect: int) -> IntArray:
        """Return the effects that have the same column as `effect`, itself included."""
        return np.flatnonzero(self.leader == self.leader[effect])

    def factors(self, model: Iterable[int]) -> set[int]:
        named = [effect for effect in model if not self.nameless[effect]]
        return set(self.effects.parents[named].ravel().tolist())


def build_candidates(
    effects: Effects, coded: FloatArray, response: Response
) -> Candidates:
    """Build these effects from the coded columns."""
    n_runs = len(coded)
    centre = _centre_tall if n_runs > len(effects) + 2 else _centre
    centred, means = centre(coded, effects, response.unit)
    columns, y = centred[:-1], centred[-1]

    squares = np.einsum("ij,ij->i", columns, columns)
    varies = squares > SAME_COLUMN**2 * (squares + n_runs * means[:-1] ** 2)
    columns /= np.sqrt(np.where(varies, squares, np.inf))[:, None]
    return Candidates(
        n_runs=n_runs,
        effects=effects,
        columns=columns,
        y=y,
        y_norm=response.norm,
        rss_floor=response.rss_floor,
        leader=find_leaders(columns),
    )


def _centre(
    coded: FloatArray, effects: Effects, y: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the centred effects and y as rows, and their means."""
    rows = np.ascontiguousarray(np.vstack([effects.build(coded).T, y]))
    means = rows.mean(axis=1)
    rows -= means[:, None]
    return rows, means


def _centre_tall(
    coded: FloatArray, effects: Effects, y: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Do as `_centre`, through the R of a QR factorisation of [1, effects, y].

    R is updated with a chunk of runs at a time, so memory does not grow with the
    runs. Dropping its first row removes the intercept, which is centring.
    """
    width = len(effects) + 2
    triangle = np.zeros((width, width), order="F")
    step = max(256, _CHUNK_CELLS // width)
    for start in range(0, len(y), step):
        runs = slice(start, start + step)
        chunk = np.ones((len(y[runs]), width), order="F")
        chunk[:, 1:-1] = effects.build(coded[runs])
        chunk[:, -1] = y[runs]
        triangle = dtpqrt(
            0, min(32, width), triangle, chunk, overwrite_a=True, overwrite_b=True
        )[0]
    return np.ascontiguousarray(triangle[1:, 1:].T), triangle[0, 1:] / triangle[0, 0]
