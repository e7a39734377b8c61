"""The prior probability of a model; docs/model_averaging.md gives the formulas."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, logit

from .._numerics import log_choose
from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..design._effects import count_pairs
from ..regression._heredity import PARENTS_NEEDED

# The share of active main effects is Beta with this a + b.
_FIRMNESS = 16.0
# Joint models pass an interaction without active parents off as noise. So the sparse
# family expects more of those: this many times more at a joint weight of 1.
_MORE_ORPHANS = 3
# How much likelier an interaction is with two active parents than with one.
_SECOND_PARENT = 3
_LIKELIEST_INTERACTION = 0.3
# The chance of curvature in an active factor, or at the centre runs; and how many
# squares are expected among the factors that have no main effect.
CURVED, _ORPHAN_SQUARES = 0.5, 0.1


@dataclass(frozen=True)
class PriorSettings:
    main_effect_share: float
    interactions_per_factor: float
    orphan_interactions: float
    null_probability: float
    heredity: str | None

    @property
    def has_interactions(self) -> bool:
        return bool(self.interactions_per_factor or self.orphan_interactions)

    def beside_joint(self, weight: float) -> "PriorSettings":
        """Return the sparse family's settings, given the joint family's weight."""
        orphans = self.orphan_interactions * (1 + _MORE_ORPHANS * weight)
        return replace(self, orphan_interactions=orphans)


class ModelPrior:
    """Log prior probabilities of models of one size, given as rows of effects."""

    def __init__(self, candidates: Candidates, settings: PriorSettings) -> None:
        m, effects = candidates.n_factors, candidates.effects
        forced = list(candidates.factors(candidates.forced))
        self._effects = effects
        self._n_forced = len(candidates.forced)
        self._null = settings.null_probability

        # The chance of an effect with 0, 1 and 2 active parents; it never falls.
        one = settings.interactions_per_factor / max(m, 1)
        none = settings.orphan_interactions / max(count_pairs(m), 1)
        rising = np.maximum.accumulate([none, one, _SECOND_PARENT * one])
        pair = np.minimum(rising, _LIKELIEST_INTERACTION)
        pair[: PARENTS_NEEDED[settings.heredity]] = 0.0
        orphan = 0.0 if settings.heredity else _ORPHAN_SQUARES / max(m, 1)
        own_square = effects.is_square & ~candidates.nameless
        centre = candidates.nameless_leaders()

        self._log_odds = np.zeros((len(effects), 3))
        with np.errstate(divide="ignore"):
            # The columns of a pair of factors share the pair's chance.
            cells = effects.spread[effects.is_interaction]
            odds = np.expm1(-np.log1p(-pair) / cells[:, None])
            self._log_odds[effects.is_interaction] = np.log(odds)
        # A square's factor counts as both its parents, each with half of the step.
        low, high = logit([orphan, CURVED])
        self._log_odds[own_square] = low, (low + high) / 2, high
        self._log_odds[candidates.nameless] = -np.inf
        self._log_odds[centre] = high

        # The log prior of a given set of k active factors, with main effects only.
        k = np.clip(np.arange(m + 2), len(forced), m)
        pairs = np.column_stack(
            [(m - k) * (m - k - 1) / 2, k * (m - k), k * (k - 1) / 2]
        )
        self._mains_only = (
            log_set_prior(candidates, settings, k, _FIRMNESS)
            + pairs @ np.log1p(-pair)
            + own_square.sum() * np.log1p(-orphan)
            + len(centre) * np.log1p(-CURVED)
        )
        self._within = _log_level_prior(effects.widths, forced)
        curved = effects.parents[own_square, 0]
        self._within[curved, 1:] += np.log1p(-CURVED) - np.log1p(-orphan)

    def log_probability(self, models: IntArray) -> FloatArray:
        log_prior = self._without_null(models, *self._activity(models))
        if models.shape[1] == self._n_forced and self._null:
            return np.logaddexp(log_prior, np.log(self._null))
        return log_prior

    def after_adding(self, models: IntArray) -> FloatArray:
        """Return the log prior of each possible model with each effect added."""
        effects, rows = self._effects, np.arange(len(models))[:, None]
        counts, support = self._activity(models)
        active = (counts > 0).view(np.int8)
        first, second = effects.parents.T
        parents = active[:, first] + active[:, second]
        change = self._log_odds.take(3 * np.arange(len(effects)) + parents)

        # A newly active factor is also one more parent for the effects already in.
        gain = self._log_odds[models, np.minimum(support + 1, 2)]
        gain -= self._log_odds[models, support]
        by_factor = np.zeros(active.shape)
        for side in (0, 1):
            np.add.at(by_factor, (rows, effects.parents[models, side]), gain)
        by_factor += np.diff(self._mains_only)[active.sum(axis=1), None]
        by_factor[counts > 0] = 0.0
        each = np.arange(len(effects.factors))
        by_factor += self._within[each, counts + 1] - self._within[each, counts]
        change[:, effects.is_main] = by_factor[:, effects.owner]
        change += self._without_null(models, counts, support)[:, None]
        return change

    def _without_null(
        self, models: IntArray, counts: IntArray, support: IntArray
    ) -> FloatArray:
        return (
            self._mains_only[np.count_nonzero(counts, axis=1)]
            + self._within[np.arange(counts.shape[1]), counts].sum(axis=1)
            + self._log_odds[models, support].sum(axis=1)
        )

    def _activity(self, models: IntArray) -> tuple[IntArray, IntArray]:
        """Count each factor's main effects, and each effect's active parents."""
        m, rows = len(self._effects.factors), np.arange(len(models))[:, None]
        parents = self._effects.parents[models]
        cells = (m * rows + parents[..., 0])[self._effects.is_main[models]]
        counts = np.bincount(cells, minlength=len(models) * m).reshape(len(models), m)
        return counts, np.count_nonzero(counts[rows[..., None], parents], axis=2)


def log_set_prior(
    candidates: Candidates,
    settings: PriorSettings,
    size: IntArray | int,
    firmness: float,
) -> FloatArray:
    """Return the log prior of a given set of active factors, forced ones included."""
    m, forced = candidates.n_factors, len(candidates.factors(candidates.forced))
    a = firmness * settings.main_effect_share
    b = firmness - a
    chosen = betaln(a + size - forced, b + m - size) - betaln(a, b)
    return chosen + np.log1p(-settings.null_probability)


def _log_level_prior(widths: IntArray, forced: list[int]) -> FloatArray:
    """Return the log chance that an active factor has a given set of s columns in.

    Each number up to one fewer than its levels is equally likely, so the chances sum
    to 1 however many levels there are.
    """
    w, s = widths[:, None], np.arange(widths.max(initial=0) + 2)
    most = np.maximum(w - 1, 1)
    prior = -log_choose(w, s) - np.log(most)
    prior[:, 0] = prior[forced] = 0.0
    return np.where(s <= most, prior, -np.inf)
