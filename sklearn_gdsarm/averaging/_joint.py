"""The joint family, whose models are sets of factors that all act together.

docs/model_averaging.md gives the formulas.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import logsumexp

from .._numerics import log_choose
from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..regression._bayes import BayesianRegression
from ..regression._beam import best_few, extend
from ..regression._least_squares import residual_ss
from ._coefficients import JointCoefficients
from ._family import FADING, Family, ModelsOfSize, log_total
from ._prior import CURVED, PriorSettings, log_set_prior

_SEARCH_SCALE = 4.0
# Sparse models describe one or two factors well enough.
_SMALLEST_SET = 3
_LARGEST_SET = 9
# The share of factors in a set is Beta with this a + b. It is tighter than that of
# sparse models, since a spare factor costs a joint model less.
_CONCENTRATION = 32.0
# A set of factors covers what many sparse models do, so its beam can be narrower.
_NARROWER = 12
_NARROWEST = 80
# The beam narrows past this many multiplications for one size of set.
_BEAM_WORK = 1e9


class JointFamily(Family):
    def __init__(
        self, candidates: Candidates, settings: PriorSettings, probability: float
    ) -> None:
        self._log_enough = _log_chance_of_enough(candidates, settings)
        kept = probability * np.exp(self._log_enough)
        self.probability = float(kept / (kept + (1 - probability))) if kept else 0.0
        self.coefficients = JointCoefficients(candidates.n_runs)
        self._settings = settings
        self._sets = _Sets(candidates, settings.has_interactions)

    def search(
        self, candidates: Candidates, width: int, swaps: bool
    ) -> list[ModelsOfSize]:
        exact = residual_ss(candidates, [candidates.forced])[0] <= candidates.rss_floor
        if exact or not self.probability:
            return []
        width = max(width // _NARROWER, _NARROWEST if swaps else 1)
        regression = self.regression(candidates)
        forced = np.array(candidates.forced, dtype=np.intp)
        centre = candidates.distinct_aliased_squares()
        variants = [(forced, 1.0)]
        # Curvature of unknown origin is in a model or not, whatever its set.
        if centre.size:
            variants = [(forced, 1 - CURVED), (np.append(forced, centre), CURVED)]
        groups = [
            group
            for always, chance in variants
            for group in self._climb(candidates, regression, always, chance, width)
        ]
        if null := self._settings.null_probability:
            groups.append(self._score(regression, forced[None], np.log(null)))
        return groups

    def _climb(
        self,
        candidates: Candidates,
        regression: BayesianRegression,
        always: IntArray,
        chance: float,
        width: int,
    ) -> Iterator[ModelsOfSize]:
        """Grow a beam of sets by one factor at a time."""
        m = candidates.n_factors
        best = -np.inf
        total = -np.inf
        sets: IntArray = np.array(
            [sorted(candidates.factors(candidates.forced))], dtype=np.intp
        )
        largest = min(m, sets.shape[1] + _LARGEST_SET)
        while True:
            size = sets.shape[1]
            if size >= _SMALLEST_SET:
                share = self._settings.main_effect_share
                prior = log_set_prior(candidates, share, size, _CONCENTRATION)
                prior += np.log1p(-self._settings.null_probability)
                prior += np.log(chance) - self._log_enough
                groups = [
                    self._score(regression, models, prior)
                    for _, models in self._sets.models(sets, always)
                ]
                yield from groups
                total = log_total(groups)
                best = max(best, total)
            if size == largest:
                return
            rows, added = np.nonzero((sets[..., None] != np.arange(m)).all(axis=1))
            sets, _ = extend(sets[rows], added)
            work = self._sets.work(size + 2, len(candidates.y))
            room = min(width, int(_BEAM_WORK / work / m) + 1)
            if len(sets) > room:
                if total < best - FADING:
                    room = max(1, room // 5)
                merit = np.empty(len(sets))
                for some, models in self._sets.models(sets, always):
                    merit[some] = regression.quick_log_evidence(models, _SEARCH_SCALE)
                sets = sets[best_few(merit, room)]

    def _score(
        self, regression: BayesianRegression, models: IntArray, log_prior: FloatArray
    ) -> ModelsOfSize:
        evidence = regression.log_evidence(models, self.coefficients.grid(0))[:, 0, 0]
        prior = np.full(len(models), log_prior)
        return ModelsOfSize(np.sort(models), prior, prior + evidence)


class _Sets:
    """The way from sets of factors to all their effects."""

    def __init__(self, candidates: Candidates, interactions: bool) -> None:
        effects = candidates.effects
        m = candidates.n_factors
        offered = (candidates.representative >= 0) & ~candidates.is_aliased_square
        offered[list(candidates.forced)] = False
        offered &= interactions | ~effects.is_interaction
        # The effects of each pair of factors, or of one, stand together in `_listed`.
        pair = effects.parents[offered] @ [m, 1]
        self._listed = np.flatnonzero(offered)[np.argsort(pair, kind="stable")]
        self._counts = np.bincount(pair, minlength=m * m).reshape(m, m)
        self._starts = self._counts.cumsum().reshape(m, m) - self._counts

    def models(
        self, sets: IntArray, always: IntArray
    ) -> Iterator[tuple[IntArray, IntArray]]:
        """Group sorted sets by their number of effects: yield their rows and those."""
        first, second = (sets[:, side] for side in np.triu_indices(sets.shape[1]))
        counts = self._counts[first, second]
        starts = self._starts[first, second]
        sizes = counts.sum(axis=1)
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            runs = counts[rows].ravel()
            offsets = starts[rows].ravel() - (runs.cumsum() - runs)
            listed = self._listed[np.repeat(offsets, runs) + np.arange(runs.sum())]
            fixed = np.tile(always, (len(rows), 1))
            yield rows, np.hstack([listed.reshape(len(rows), size), fixed])

    def work(self, size: int, n_rows: int) -> float:
        """Estimate the multiplications that a set of this size takes."""
        effects = self._counts.sum() / max(np.count_nonzero(self._counts), 1)
        count = effects * size * (size + 1) / 2
        return max(count * n_rows * min(count, n_rows), 1.0)


def _log_chance_of_enough(candidates: Candidates, settings: PriorSettings) -> float:
    """Return the log chance that a set, the null's share aside, is not too small."""
    m = candidates.n_factors
    forced = len(candidates.factors(candidates.forced))
    sizes = np.arange(max(forced, _SMALLEST_SET), m + 1)
    if not sizes.size:
        return -np.inf
    sets = log_choose(m - forced, sizes - forced)
    each = log_set_prior(candidates, settings.main_effect_share, sizes, _CONCENTRATION)
    return float(logsumexp(each + sets))
