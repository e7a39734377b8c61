"""The Gauss-Dantzig selector, on many subsets of the candidates at once."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._hashing import scramble
from .._typing import BoolArray, FloatArray, IntArray, Model
from ..dantzig._batch import Batch, tie_break_weights
from ..dantzig._solution import Solution
from ..dantzig._solvers import solve_paths
from ..design._candidates import Candidates
from ..regression._criteria import SCORE_TIE, Scored, rank_models, score_models
from ..regression._heredity import enforce_heredity
from ..regression._least_squares import independent_model, project_off
from ._thresholds import Threshold, above_threshold


@dataclass(frozen=True)
class GDSSettings:
    ndelta: int
    threshold: Threshold
    criterion: str
    heredity: str | None
    solver: str


@dataclass(frozen=True)
class GDSPaths:
    """What GDS found on each subset, at falling deltas, with all columns at length 1.

    Attributes
    ----------
    pool
        The representatives behind the columns of `solution`.
    deltas, scores : (n_paths, ndelta)
    models
        The distinct thresholded models.
    model_at : (n_paths, ndelta)
        Positions in `models`.
    best : (n_paths,)
        The chosen step of each path.
    """

    pool: IntArray
    solution: Solution
    deltas: FloatArray
    models: list[Model]
    model_at: IntArray
    scores: FloatArray
    best: IntArray

    def choices(self) -> list[Scored]:
        """Return each path's chosen model and score; inf if it had no usable one."""
        chosen = np.arange(len(self.best)), self.best
        models = [self.models[i] for i in self.model_at[chosen].tolist()]
        return list(zip(models, self.scores[chosen].tolist(), strict=True))


def gauss_dantzig(
    candidates: Candidates, effects: IntArray, settings: GDSSettings
) -> GDSPaths:
    """Run GDS on each row of `effects`: solve, threshold, refit, and choose a delta."""
    exempt = _unpenalised(candidates)
    subsets = _distinct_free_representatives(candidates, effects, exempt)
    pool, batch = _make_batch(candidates, subsets, exempt, settings.ndelta)
    solution = Solution.zero(len(subsets), settings.ndelta)
    if (worth := batch.deltas[:, 0] > 0).any():
        solved = solve_paths(batch.select(worth), settings.solver)
        solution = solution.replace(worth, solved)

    counts = np.maximum((subsets >= 0).sum(axis=1), 1)[:, None, None]
    unit = coef_unit(candidates)
    keep = above_threshold(solution.coef, counts, settings.threshold, unit)
    models, model_at = _distinct_supports(pool, solution.columns, keep)
    if candidates.forced or settings.heredity:
        models = [
            enforce_heredity(candidates, candidates.forced + model, settings.heredity)
            for model in models
        ]

    scores = score_models(candidates, models, settings.criterion)
    for curvature in exempt[len(candidates.forced) :]:
        curved = [(*model, curvature) for model in models]
        rescored = score_models(candidates, curved, settings.criterion)
        for i in np.flatnonzero(rescored < scores - SCORE_TIE):
            models[i], scores[i] = curved[i], rescored[i]

    scores = scores[model_at]
    sizes = np.array(list(map(len, models)))[model_at]
    best = rank_models(scores, sizes)[:, 0]
    return GDSPaths(pool, solution, batch.deltas, models, model_at, scores, best)


def coef_unit(candidates: Candidates) -> float:
    """Return a coefficient of 1 in the paper's scale: columns of length sqrt(n - 1)."""
    return candidates.y_norm / float(np.sqrt(candidates.n_runs - 1))


def _unpenalised(candidates: Candidates) -> Model:
    """Return the effects that stay out of the LP: forced ones, then aliased squares.

    In the LP, strong curvature would be the upper cluster all by itself.
    """
    if not candidates.is_aliased_square.any():
        return candidates.forced
    curvature = candidates.distinct_aliased_squares().tolist()
    return independent_model(candidates, curvature, candidates.max_size)


def _distinct_free_representatives(
    candidates: Candidates, effects: IntArray, exempt: Model
) -> IntArray:
    """Replace effects by their representatives, and repeated or exempt ones by -1."""
    representatives = np.sort(candidates.representative[effects], axis=1)
    if not representatives.size:
        return np.full((len(effects), 1), -1)
    repeated = np.diff(representatives, axis=1, prepend=-1) == 0
    return np.where(repeated | np.isin(representatives, exempt), -1, representatives)


def _make_batch(
    candidates: Candidates, subsets: IntArray, exempt: Model, ndelta: int
) -> tuple[IntArray, Batch]:
    """Return the representatives that the subsets use, -1 for padding, and the work."""
    present = np.bincount(subsets.ravel() + 1) > 0
    pool, local = np.flatnonzero(present) - 1, (present.cumsum() - 1)[subsets + 1]
    real = pool >= 0
    columns, weights = np.zeros((len(pool), len(candidates.y))), np.ones(len(pool))
    columns[real] = candidates.columns[pool[real]]
    weights[real] = tie_break_weights(candidates.effects.columns[pool[real]])
    free = project_off(candidates, exempt, columns)
    y = project_off(candidates, exempt, candidates.y)

    largest = np.abs(np.einsum("pr,r->p", free, y))[local].max(axis=1)
    deltas = np.outer(largest, np.arange(ndelta, 0, -1) / (ndelta + 1))
    # Where y is orthogonal to the columns but for rounding, the answer is zero.
    deltas[largest**2 <= candidates.rss_floor] = 0.0
    return pool, Batch(free, y, weights, np.ones(len(pool)), local, deltas)


def _distinct_supports(
    pool: IntArray, columns: IntArray, keep: BoolArray
) -> tuple[list[Model], IntArray]:
    """List each kept set of effects once, since most of them recur."""
    shape, width = keep.shape[:2], keep.shape[2]
    columns, keep = columns.reshape(-1, width), keep.reshape(-1, width)
    # A 64-bit key for each set: the sum of its effects' scrambled positions.
    keys = np.einsum("sk,sk->s", scramble(pool)[columns], keep)
    _, first, positions = np.unique(keys, return_index=True, return_inverse=True)
    last = np.iinfo(pool.dtype).max
    rows = np.sort(np.where(keep[first], pool[columns[first]], last), axis=1)
    flat = tuple(rows[rows < last].tolist())
    edges = [0, *keep[first].sum(axis=1).cumsum().tolist()]
    return [flat[i:j] for i, j in pairwise(edges)], positions.reshape(shape)


def full_coefficients(
    candidates: Candidates, paths: GDSPaths, named: IntArray
) -> FloatArray:
    """Lay the first path out over all effects, with the unpenalised estimates too.

    `named` gives the alias that is to hold each representative's estimate.
    """
    real = paths.pool >= 0
    representatives = paths.pool[real]
    estimates = paths.solution.dense(len(real))[0][:, real]
    columns, holders = candidates.columns, named[representatives]
    coef = np.zeros((len(estimates), len(columns)))
    signs = np.sign(np.einsum("pr,pr->p", columns[representatives], columns[holders]))
    coef[:, holders] = estimates * signs
    if exempt := named[list(_unpenalised(candidates))].tolist():
        rest = candidates.y - coef @ columns
        coef[:, exempt] = np.linalg.lstsq(columns[exempt].T, rest.T, rcond=None)[0].T
    return coef
