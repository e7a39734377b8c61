"""The candidate effects of one experiment, in the form that selection works on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtpqrt

from .._typing import BoolArray, FloatArray, IntArray, Model
from ..tables._response import Response
from ._aliases import SAME_COLUMN, find_representatives
from ._blocks import Blocks
from ._effects import Effects

_CHUNK_CELLS = 1_000_000


@dataclass(frozen=True)
class Candidates:
    """Centred effect columns and the response, each scaled to length 1.

    Blocks have been projected out of them.

    Attributes
    ----------
    n_runs
        The runs, less the degrees of freedom that the blocks take.
    columns : (n_effects, n_rows)
        One *row* per effect; zero for a constant effect. With more runs than
        effects, the runs are rotated into fewer rows with the same inner products.
    y : (n_rows,)
    representative : (n_effects,)
        The effect that stands for all with this column; -1 for a constant effect.
    confounded : (n_effects,)
        Marks the effects that only the blocks make constant.
    least_variance
        That of the noise in y, which the step of the readings sets.
    forced
        The main effects that are in every model.
    """

    n_runs: int
    effects: Effects
    columns: FloatArray
    y: FloatArray
    y_norm: float
    rss_floor: float
    representative: IntArray
    confounded: BoolArray
    least_variance: float
    forced: Model = ()

    @property
    def n_factors(self) -> int:
        return len(self.effects.factors)

    @property
    def max_size(self) -> int:
        """The most effects that leave a residual degree of freedom."""
        return self.n_runs - 2

    @cached_property
    def is_aliased_square(self) -> BoolArray:
        """Mark the squares that several factors share, as centre runs make them.

        Such a column is real curvature, but it points at no factor. Two copies of one
        factor do not count as several.
        """
        same = self.representative
        squares = self.effects.is_square & (same >= 0)
        if not squares.any():
            return squares
        roots = same[self.effects.columns[squares, 0]]
        different = np.unique([same[squares], roots], axis=1)[0]
        shared = np.bincount(different, minlength=len(squares)) > 1
        return squares & (shared & self.effects.is_square)[same]

    def distinct_aliased_squares(self) -> IntArray:
        """Return one square for each column of curvature of unknown origin."""
        return np.unique(self.representative[self.is_aliased_square])

    def distinct(self) -> IntArray:
        """Return the representatives: one effect for each distinct, varying column."""
        return np.flatnonzero(
            self.representative == np.arange(len(self.representative))
        )

    def members(self, effect: int) -> IntArray:
        """Return the effects that have the same column as `effect`, itself included."""
        return np.flatnonzero(self.representative == self.representative[effect])

    def factors(self, model: Iterable[int]) -> set[int]:
        named = [effect for effect in model if not self.is_aliased_square[effect]]
        return set(self.effects.parents[named].ravel().tolist())

    @cached_property
    def known_parents(self) -> IntArray:
        """Each effect's parents, with `n_factors` for those of an aliased square."""
        unknown = self.is_aliased_square[:, None]
        return np.where(unknown, self.n_factors, self.effects.parents)

    def involved(self, models: IntArray) -> BoolArray:
        """Mark each model's factors, and in a last column any aliased square."""
        marks = np.zeros((len(models), self.n_factors + 1), dtype=bool)
        marks[np.arange(len(models))[:, None, None], self.known_parents[models]] = True
        return marks


def build_candidates(
    effects: Effects, coded: FloatArray, response: Response, blocks: Blocks
) -> Candidates:
    """Build these effects from the coded columns."""
    centre = _centre_tall if len(coded) > len(effects) + blocks.df + 2 else _centre
    rows, removed = centre(coded, effects, response.unit, blocks)
    squares = np.einsum("ij,ij->i", rows, rows)
    between = np.einsum("ij,ij->i", removed[:, 1:], removed[:, 1:])
    least = SAME_COLUMN**2 * (squares + between + removed[:, 0] ** 2)
    least[-1] = response.rss_floor if blocks.df else 0.0
    varies = squares > least
    rows /= np.sqrt(np.where(varies, squares, np.inf))[:, None]
    within = float(squares[-1]) if varies[-1] else 1.0
    return Candidates(
        n_runs=len(coded) - blocks.df,
        effects=effects,
        columns=rows[:-1],
        y=rows[-1],
        y_norm=response.norm * within**0.5,
        rss_floor=response.rss_floor / within,
        representative=find_representatives(rows[:-1]),
        confounded=(~varies & (between > least))[:-1],
        least_variance=response.least_variance / within,
    )


def building_seconds(n_runs: int, n_effects: int) -> float:
    """Guess the time of `build_candidates`, which only a tall table makes long."""
    return n_runs * n_effects**2 / 1e10 if n_runs > n_effects else 0.0


def _centre(
    coded: FloatArray, effects: Effects, y: FloatArray, blocks: Blocks
) -> tuple[FloatArray, FloatArray]:
    """Return the effects and y as rows, and their parts along the mean and the blocks.

    Those parts have been taken out of the rows.
    """
    rows = np.ascontiguousarray(np.vstack([effects.build(coded).T, y]))
    means = rows.mean(axis=1)
    rows -= means[:, None]
    removed = np.column_stack([means * len(y) ** 0.5, rows @ blocks.basis])
    return blocks.remove(rows), removed


def _centre_tall(
    coded: FloatArray, effects: Effects, y: FloatArray, blocks: Blocks
) -> tuple[FloatArray, FloatArray]:
    """Do as `_centre`, through the R factor of [1, blocks, effects, y].

    Dropping its first rows removes the intercept and the blocks.
    """
    known = 1 + blocks.df
    width = known + len(effects) + 1

    def chunk(runs: slice) -> FloatArray:
        columns = np.ones((len(y[runs]), width), order="F")
        columns[:, 1:known] = blocks.basis[runs]
        columns[:, known:-1] = effects.build(coded[runs])
        columns[:, -1] = y[runs]
        return columns

    step = runs_per_chunk(width)
    pieces = (slice(start, start + step) for start in range(0, len(y), step))
    triangle = r_factor(map(chunk, pieces), width)
    return np.ascontiguousarray(triangle[known:, known:].T), triangle[:known, known:].T


def runs_per_chunk(width: int) -> int:
    return max(256, _CHUNK_CELLS // width)


def r_factor(chunks: Iterable[FloatArray], width: int) -> FloatArray:
    """Update the R of a QR factorisation chunk by chunk, so that memory stays small."""
    triangle = np.zeros((width, width), order="F")
    for chunk in chunks:
        triangle = dtpqrt(
            0, min(32, width), triangle, chunk, overwrite_a=True, overwrite_b=True
        )[0]
    return triangle
