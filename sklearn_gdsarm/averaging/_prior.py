"""The prior probability of a model; docs/model_averaging.md gives the formulas."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, logit

from .._numerics import log_choose
from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..design._effects import count_pairs
from ..regression._heredity import PARENTS_NEEDED

# The share of active main effects is Beta with this a + b.
_CONCENTRATION = 16.0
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
    """The selector's arguments of these names, with its defaults."""

    main_effect_share: float = 0.25
    interactions_per_factor: float = 0.35
    orphan_interactions: float = 0.15
    null_probability: float = 0.05
    heredity: str | None = None

    @property
    def has_interactions(self) -> bool:
        return bool(self.interactions_per_factor or self.orphan_interactions)

    def beside_joint(self, weight: float) -> "PriorSettings":
        """Return the sparse family's settings, given the joint family's weight."""
        orphans = self.orphan_interactions * (1 + _MORE_ORPHANS * weight)
        return replace(self, orphan_interactions=orphans)


class Component(ABC):
    """One part of the prior of models of one size, which are given as rows of effects.

    The log prior is a sum of three terms: one for the model's set of factors, one for
    the columns of each main effect, and the log odds of each other effect.

    Parameters
    ----------
    pair_odds : (3,)
        The odds of an interaction with 0, 1 and 2 active parents.
    square_odds : (2,)
        The odds of a square without its main effect, and with it.
    """

    def __init__(
        self, candidates: Candidates, pair_odds: FloatArray, square_odds: FloatArray
    ) -> None:
        effects = self._effects = candidates.effects
        self._forced = list(candidates.factors(candidates.forced))
        self._within = _log_level_prior(effects.widths, self._forced)
        own_square = effects.is_square & ~candidates.is_aliased_square
        self._curved = effects.parents[own_square, 0]

        self._log_odds = np.zeros((len(effects), 3))
        with np.errstate(divide="ignore"):
            # The columns of a pair of factors share the pair's chance.
            cells = effects.spread[effects.is_interaction]
            odds = np.expm1(np.log1p(pair_odds) / cells[:, None])
            self._log_odds[effects.is_interaction] = np.log(odds)
            low, high = np.log(square_odds)
        # A square's factor counts as both its parents, each with half of the step.
        self._log_odds[own_square] = low, (low + high) / 2, high

        # Of the squares that share a column, one stands for all.
        centre = candidates.distinct_aliased_squares()
        self._log_odds[candidates.is_aliased_square] = -np.inf
        self._log_odds[centre] = logit(CURVED)
        self._constant = len(centre) * np.log1p(-CURVED)

    @abstractmethod
    def _log_set(self, models: IntArray, counts: IntArray) -> FloatArray:
        """Return each model's term for its set of factors."""

    @abstractmethod
    def _add_set_term(
        self, log_prior: FloatArray, models: IntArray, counts: IntArray
    ) -> None:
        """Add that term, in place, for each model with each effect added."""

    def log_probability(self, models: IntArray) -> FloatArray:
        counts, support = self._activity(models)
        terms = self._log_effects(models, counts, support)
        return terms + self._log_set(models, counts)

    def after_adding(self, models: IntArray) -> FloatArray:
        """Return the log prior of each possible model with each effect added."""
        effects, rows = self._effects, np.arange(len(models))[:, None]
        counts, support = self._activity(models)
        active = (counts > 0).view(np.int8)
        first, second = effects.parents.T
        parents = active[:, first] + active[:, second]
        log_prior = self._log_odds.take(3 * np.arange(len(effects)) + parents)

        # A newly active factor is also one more parent for the effects already in.
        gain = self._log_odds[models, np.minimum(support + 1, 2)]
        gain -= self._log_odds[models, support]
        by_factor = np.zeros(active.shape)
        for side in (0, 1):
            np.add.at(by_factor, (rows, effects.parents[models, side]), gain)
        by_factor[counts > 0] = 0.0
        each = np.arange(len(effects.factors))
        by_factor += self._within[each, counts + 1] - self._within[each, counts]
        log_prior[:, effects.is_main] = by_factor[:, effects.owner]
        log_prior += self._log_effects(models, counts, support)[:, None]
        self._add_set_term(log_prior, models, counts)
        return log_prior

    def _log_effects(
        self, models: IntArray, counts: IntArray, support: IntArray
    ) -> FloatArray:
        return (
            self._constant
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


class Screening(Component):
    """Few of the factors have a main effect, and fewer pairs interact."""

    def __init__(self, candidates: Candidates, settings: PriorSettings) -> None:
        m = candidates.n_factors
        # The chance of an effect with 0, 1 and 2 active parents; it never falls.
        one = settings.interactions_per_factor / max(m, 1)
        none = settings.orphan_interactions / max(count_pairs(m), 1)
        rising = np.maximum.accumulate([none, one, _SECOND_PARENT * one])
        pair = np.minimum(rising, _LIKELIEST_INTERACTION)
        pair[: PARENTS_NEEDED[settings.heredity]] = 0.0
        orphan = 0.0 if settings.heredity else _ORPHAN_SQUARES / max(m, 1)
        square = np.array([orphan, CURVED])
        super().__init__(candidates, pair / (1 - pair), square / (1 - square))

        # The log prior of a given set of k active factors, with main effects only.
        k = np.clip(np.arange(m + 2), len(self._forced), m)
        pairs = np.column_stack(
            [(m - k) * (m - k - 1) / 2, k * (m - k), k * (k - 1) / 2]
        )
        self._mains_only = (
            log_set_prior(candidates, settings.main_effect_share, k, _CONCENTRATION)
            + pairs @ np.log1p(-pair)
            + len(self._curved) * np.log1p(-orphan)
        )
        self._within[self._curved, 1:] += np.log1p(-CURVED) - np.log1p(-orphan)

    def _log_set(self, models: IntArray, counts: IntArray) -> FloatArray:
        return self._mains_only[np.count_nonzero(counts, axis=1)]

    def _add_set_term(
        self, log_prior: FloatArray, models: IntArray, counts: IntArray
    ) -> None:
        size = np.count_nonzero(counts, axis=1)[:, None]
        log_prior += self._mains_only[size]
        is_new = counts[:, self._effects.owner] == 0
        log_prior[:, self._effects.is_main] += is_new * np.diff(self._mains_only)[size]


def log_set_prior(
    candidates: Candidates, share: float, size: IntArray | int, concentration: float
) -> FloatArray:
    """Return the beta-binomial log prior of a given set, forced factors included."""
    m, forced = candidates.n_factors, len(candidates.factors(candidates.forced))
    a = concentration * share
    b = concentration - a
    return betaln(a + size - forced, b + m - size) - betaln(a, b)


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
