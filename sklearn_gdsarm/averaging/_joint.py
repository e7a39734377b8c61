"""The joint family, whose models are sets of factors that all act together.

docs/model_averaging.md gives the formulas.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..regression._beam import best_few, extend
from ..regression._criteria import log_choose
from ..regression._least_squares import chunks, project_off, residual_ss
from ._likelihood import log_evidence
from ._prior import CURVED, PriorSettings, log_set_prior
from ._search import FADING, Level

# The prior variance of a main effect's coefficient, over that of the noise; and the
# share of it that an interaction or a square has.
SCALES, MINOR_SHARE = (0.25, 1.0, 4.0, 16.0), 0.1
_SEARCH_SCALE = (4.0,)
# Sparse models describe one or two factors well enough.
_FEWEST_FACTORS, _MOST_FACTORS = 3, 9
# The share of factors in a set is Beta with this a + b. It is firmer than that of
# sparse models, since a spare factor costs a joint model less.
_FIRMNESS = 32.0
# On the family's prior odds, and on its share for the empty model. Without them, sparse
# responses in a dozen runs lose too many real effects to it.
_DISCOUNT, _NULL_DISCOUNT = 0.75, 0.5
# The beam narrows past this many multiplications for one size of set.
_BEAM_WORK = 1e9


class JointLikelihood:
    """Every effect of a set of factors is present, with a normal coefficient.

    `centre` holds any nameless curvature, which is then in every model.
    """

    def __init__(
        self, candidates: Candidates, centre: IntArray, interactions: bool
    ) -> None:
        effects, forced = candidates.effects, candidates.forced
        self._centre = centre
        self._y = project_off(candidates, forced, candidates.y)
        self._df = candidates.n_runs - 1 - len(forced)

        share = np.where(effects.is_main | candidates.nameless, 1.0, MINOR_SHARE)
        self._deviation = np.sqrt(candidates.n_runs * share / effects.spread)
        self._columns = project_off(candidates, forced, candidates.columns)

        # The effects of each pair of factors, or of one, stand together in `_listed`.
        offered = (candidates.leader >= 0) & ~candidates.nameless
        offered[list(forced)] = False
        offered &= interactions | ~effects.is_interaction
        m = candidates.n_factors
        pair = effects.parents[offered] @ [m, 1]
        self._listed = np.flatnonzero(offered)[np.argsort(pair, kind="stable")]
        self._counts = np.bincount(pair, minlength=m * m).reshape(m, m)
        self._starts = self._counts.cumsum().reshape(m, m) - self._counts

    def models(self, sets: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
        """Group sets by their number of effects: yield their rows and the effects."""
        first, second = (sets[:, side] for side in np.triu_indices(sets.shape[1]))
        counts, starts = self._counts[first, second], self._starts[first, second]
        sizes = counts.sum(axis=1)
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            runs = counts[rows].ravel()
            offsets = starts[rows].ravel() - (runs.cumsum() - runs)
            listed = self._listed[np.repeat(offsets, runs) + np.arange(runs.sum())]
            centre = np.tile(self._centre, (len(rows), 1))
            yield rows, np.hstack([listed.reshape(len(rows), size), centre])

    def log_likelihood(self, sets: IntArray, scales: Sequence[float]) -> FloatArray:
        """Average over the scales, for sorted sets of one size."""
        terms = np.empty((len(scales), len(sets)))
        for rows, models in self.models(sets):
            for piece in chunks(len(rows), models.shape[1] * len(self._y)):
                terms[:, rows[piece]] = self._at_scales(models[piece], scales)
        return logsumexp(terms, axis=0) - np.log(len(scales))

    def work(self, size: int) -> float:
        """Estimate the multiplications that a set of this size takes."""
        effects = self._counts.sum() / max(np.count_nonzero(self._counts), 1)
        count, n_rows = effects * size * (size + 1) / 2, len(self._y)
        return max(count * n_rows * min(count, n_rows), 1.0)

    def _at_scales(self, models: IntArray, scales: Sequence[float]) -> FloatArray:
        """Factorise I + tZ'Z or I + tZZ', whichever is smaller, with a border for y."""
        Z = self._columns[models] * self._deviation[models, None]
        few = models.shape[1] <= len(self._y)
        k, t = min(models.shape[1], len(self._y)), np.reshape(scales, (-1, 1, 1))
        gram = Z @ Z.swapaxes(1, 2) if few else Z.swapaxes(1, 2) @ Z
        border = Z @ self._y * np.sqrt(t) if few else self._y
        bordered = np.empty((len(t), len(models), k + 1, k + 1))
        bordered[..., :k, :k] = t[..., None] * gram
        bordered[..., k, :k] = bordered[..., :k, k] = border
        bordered[..., range(k), range(k)] += 1
        bordered[..., k, k] = corner = (self._y @ self._y) * (1 if few else 2)
        squares = np.linalg.cholesky(bordered).diagonal(axis1=2, axis2=3) ** 2
        misfit = squares[..., k] if few else corner - squares[..., k]
        return log_evidence(np.log(squares[..., :k]).sum(axis=2), misfit, self._df)


def joint_weight(
    candidates: Candidates, settings: PriorSettings, joint_probability: float
) -> float:
    """Return the family's prior probability once its small sets are struck out."""
    enough = np.exp(_log_chance_of_enough(candidates, settings))
    kept = joint_probability * enough * _DISCOUNT
    return float(kept and kept / (kept + (1 - joint_probability)))


def search_joint(
    candidates: Candidates, settings: PriorSettings, width: int
) -> list[Level]:
    """Return the likeliest joint models, as lists of effects with log weights."""
    if residual_ss(candidates, [candidates.forced])[0] <= candidates.rss_floor:
        return []
    settings = replace(
        settings, null_probability=settings.null_probability * _NULL_DISCOUNT
    )
    forced = np.array(candidates.forced, dtype=np.intp)
    centre = candidates.nameless_leaders()
    variants = (
        [(centre[:0], 1 - CURVED), (centre, CURVED)] if centre.size else [(centre, 1)]
    )
    levels = []
    for curvature, chance in variants:
        likelihood = JointLikelihood(candidates, curvature, settings.has_interactions)
        for sets, weight in _climb(candidates, settings, likelihood, width):
            for rows, models in likelihood.models(sets):
                models = np.sort(np.hstack([models, np.tile(forced, (len(rows), 1))]))
                levels.append(Level(models, weight[rows] + np.log(chance)))

    if settings.null_probability:
        nothing = JointLikelihood(candidates, centre[:0], False)
        weight = nothing.log_likelihood(np.empty((1, 0), dtype=np.intp), _SEARCH_SCALE)
        levels.append(
            Level(np.sort(forced)[None], weight + np.log(settings.null_probability))
        )
    return levels


def _climb(
    candidates: Candidates,
    settings: PriorSettings,
    likelihood: JointLikelihood,
    width: int,
) -> Iterator[tuple[IntArray, FloatArray]]:
    """Grow a beam of sets by one factor at a time; yield each size with its weights."""
    m, best, total = candidates.n_factors, -np.inf, -np.inf
    sets: IntArray = np.array(
        [sorted(candidates.factors(candidates.forced))], dtype=np.intp
    )
    largest = min(m, sets.shape[1] + _MOST_FACTORS)
    enough = _log_chance_of_enough(candidates, settings)
    while True:
        size = sets.shape[1]
        if size >= _FEWEST_FACTORS:
            prior = log_set_prior(candidates, settings, size, _FIRMNESS) - enough
            weight = likelihood.log_likelihood(sets, SCALES) + prior
            yield sets, weight
            total = logsumexp(weight)
            best = max(best, total)
        if size == largest:
            return
        rows, added = np.nonzero((sets[..., None] != np.arange(m)).all(axis=1))
        sets, _ = extend(sets[rows], added)
        room = min(width, int(_BEAM_WORK / likelihood.work(size + 2) / m) + 1)
        if len(sets) > room:
            if total < best - FADING:
                room = max(1, room // 5)
            sets = sets[best_few(likelihood.log_likelihood(sets, _SEARCH_SCALE), room)]


def _log_chance_of_enough(candidates: Candidates, settings: PriorSettings) -> float:
    """Return the log chance that a set, the null's share aside, is not too small."""
    m, forced = candidates.n_factors, len(candidates.factors(candidates.forced))
    sizes = np.arange(max(forced, _FEWEST_FACTORS), m + 1)
    if not sizes.size:
        return -np.inf
    sets = log_choose(m - forced, sizes - forced)
    chance = logsumexp(log_set_prior(candidates, settings, sizes, _FIRMNESS) + sets)
    return float(chance - np.log1p(-settings.null_probability))
