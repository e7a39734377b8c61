"""The Gauss-Dantzig selector, on many subsets of the candidates at once."""

from dataclasses import dataclass

import numpy as np

from .._hashing import scramble
from .._typing import BoolArray, FloatArray, IntArray, Model
from ..dantzig._batch import Batch, tie_break_weights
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
    subsets : (n_paths, p)
        The leaders behind `coef`; -1 where there is none.
    deltas, scores : (n_paths, ndelta)
    coef : (n_paths, ndelta, p)
    models
        The distinct thresholded models.
    model_at : (n_paths, ndelta)
        Positions in `models`.
    best : (n_paths,)
        The chosen step of each path.
    """

    subsets: IntArray
    deltas: FloatArray
    coef: FloatArray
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
    subsets = _distinct_free_leaders(candidates, effects, exempt)
    batch = _make_batch(candidates, subsets, exempt, settings.ndelta)
    coef = np.zeros((*batch.deltas.shape, subsets.shape[1]))
    if (worth := batch.deltas[:, 0] > 0).any():
        coef[worth] = solve_paths(batch.select(worth), settings.solver)

    counts = np.maximum((subsets >= 0).sum(axis=1), 1)[:, None, None]
    ever, used = _ever_nonzero(subsets, coef)
    keep = above_threshold(used, counts, settings.threshold, coef_unit(candidates))
    supports, model_at = _distinct_supports(ever, keep)
    models = [
        enforce_heredity(candidates, candidates.forced + support, settings.heredity)
        for support in supports
    ]

    scores = score_models(candidates, models, settings.criterion)
    for curvature in exempt[len(candidates.forced) :]:
        curved = [(*model, curvature) for model in models]
        rescored = score_models(candidates, curved, settings.criterion)
        for i in np.flatnonzero(rescored < scores - SCORE_TIE):
            models[i], scores[i] = curved[i], rescored[i]

    scores = scores[model_at]
    sizes = np.array([len(model) for model in models])[model_at]
    best = rank_models(scores, sizes)[:, 0]
    return GDSPaths(subsets, batch.deltas, coef, models, model_at, scores, best)


def coef_unit(candidates: Candidates) -> float:
    """Return a coefficient of 1 in the paper's scale: columns of length sqrt(n - 1)."""
    return candidates.y_norm / float(np.sqrt(candidates.n_runs - 1))


def _unpenalised(candidates: Candidates) -> Model:
    """Return the effects that stay out of the LP: forced ones, then nameless curvature.

    In the LP, strong curvature would be the upper cluster all by itself.
    """
    if not candidates.nameless.any():
        return candidates.forced
    curvature = candidates.nameless_leaders().tolist()
    return independent_model(candidates, curvature, candidates.max_size)


def _distinct_free_leaders(
    candidates: Candidates, effects: IntArray, exempt: Model
) -> IntArray:
    """Replace effects by their leaders, and repeated or exempt ones by -1."""
    leaders = np.sort(candidates.leader[effects], axis=1)
    if not leaders.size:
        return np.full((len(effects), 1), -1)
    repeated = np.diff(leaders, axis=1, prepend=-1) == 0
    return np.where(repeated | np.isin(leaders, exempt), -1, leaders)


def _make_batch(
    candidates: Candidates, subsets: IntArray, exempt: Model, ndelta: int
) -> Batch:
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
    return Batch(free, y, weights, np.ones(len(pool)), local, deltas)


def _ever_nonzero(subsets: IntArray, coef: FloatArray) -> tuple[IntArray, FloatArray]:
    """Drop most of the columns that are zero all along their path, as most are."""
    unused = ~np.einsum("wdp,wdp->wp", coef, coef).astype(bool)
    width = max(1, unused.shape[1] - unused.sum(axis=1).min())
    order = np.argsort(unused, axis=1, kind="stable")[:, :width]
    paths = np.arange(len(order))[:, None]
    return subsets[paths, order], np.ascontiguousarray(
        coef[paths, :, order].swapaxes(1, 2)
    )


def _distinct_supports(
    subsets: IntArray, keep: BoolArray
) -> tuple[list[Model], IntArray]:
    """List each kept set of effects once, since most of them recur."""
    kept = np.flatnonzero(keep)
    step, column = np.divmod(kept, keep.shape[2])
    effects = subsets[step // keep.shape[1], column]
    edges = np.searchsorted(step, np.arange(keep[..., 0].size + 1))
    # A 64-bit key for each set: the sum of its effects' scrambled positions.
    keys = np.diff(np.append(np.uint64(0), scramble(effects).cumsum())[edges])
    _, first, positions = np.unique(keys, return_index=True, return_inverse=True)
    flat, spans = (
        tuple(effects.tolist()),
        (edges[first].tolist(), edges[first + 1].tolist()),
    )
    supports = [flat[start:stop] for start, stop in zip(*spans, strict=True)]
    return supports, positions.reshape(keep.shape[:2])


def full_coefficients(
    candidates: Candidates, paths: GDSPaths, named: IntArray
) -> FloatArray:
    """Lay the first path out over all effects, with the unpenalised estimates too.

    `named` gives the alias that is to hold each leader's estimate.
    """
    real = paths.subsets[0] >= 0
    leaders, estimates = paths.subsets[0, real], paths.coef[0][:, real]
    columns, holders = candidates.columns, named[leaders]
    coef = np.zeros((len(estimates), len(columns)))
    signs = np.sign(np.einsum("pr,pr->p", columns[leaders], columns[holders]))
    coef[:, holders] = estimates * signs
    if exempt := named[list(_unpenalised(candidates))].tolist():
        rest = candidates.y - coef @ columns
        coef[:, exempt] = np.linalg.lstsq(columns[exempt].T, rest.T, rcond=None)[0].T
    return coef
