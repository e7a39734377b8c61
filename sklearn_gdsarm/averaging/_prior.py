"""The prior probability of a model; docs/model_averaging.md gives the formulas."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..design._effects import count_pairs
from ..regression._heredity import PARENTS_NEEDED

# How much likelier an interaction is with two active parents than with one.
_SECOND_PARENT = 3
_LIKELIEST_INTERACTION = 0.3


@dataclass(frozen=True)
class PriorSettings:
    main_effect_share: float
    interactions_per_factor: float
    orphan_interactions: float
    null_probability: float
    heredity: str | None
    # The share of active main effects is Beta with this a + b.
    firmness: float = 16.0


class ModelPrior:
    """Log prior probabilities of models of one size, given as rows of effects."""

    def __init__(self, candidates: Candidates, settings: PriorSettings) -> None:
        m = self._n_factors = candidates.n_factors
        self._effects = candidates.effects
        self._n_forced = len(candidates.forced)
        self._null = settings.null_probability

        # The chance of an interaction with 0, 1 and 2 active parents; it never falls.
        one = settings.interactions_per_factor / max(m, 1)
        none = settings.orphan_interactions / max(count_pairs(m), 1)
        rising = np.maximum.accumulate([none, one, _SECOND_PARENT * one])
        chance = np.minimum(rising, _LIKELIEST_INTERACTION)
        chance[: PARENTS_NEEDED[settings.heredity]] = 0.0
        with np.errstate(divide="ignore"):
            self._log_odds = np.log(chance / (1 - chance))

        # The log prior of a given set of k main effects, with no interaction.
        k = np.clip(np.arange(m + 2), self._n_forced, m)
        a = settings.firmness * settings.main_effect_share
        b = settings.firmness - a
        pairs = np.column_stack(
            [(m - k) * (m - k - 1) / 2, k * (m - k), k * (k - 1) / 2]
        )
        mains = betaln(a + k - self._n_forced, b + m - k) - betaln(a, b)
        self._mains_only = mains + pairs @ np.log1p(-chance) + np.log1p(-self._null)

    def log_probability(self, models: IntArray) -> FloatArray:
        log_prior = self._without_null(models)
        if models.shape[1] == self._n_forced and self._null:
            return np.logaddexp(log_prior, np.log(self._null))
        return log_prior

    def after_adding(self, models: IntArray) -> FloatArray:
        """Return the log prior of each possible model with each effect added."""
        effects, rows = self._effects, np.arange(len(models))[:, None]
        active, support = self._activity(models)
        first, second = effects.parents.T
        change = self._log_odds[active[:, first] + active[:, second]]

        # A new main effect is also one more parent for the interactions already in.
        with np.errstate(invalid="ignore"):  # where the prior rules interactions out
            step = np.append(np.diff(self._log_odds), 0.0)
        gain = np.where(effects.is_main[models], 0.0, step[support])
        by_factor = np.zeros(active.shape)
        for side in (0, 1):
            np.add.at(by_factor, (rows, effects.parents[models, side]), gain)
        by_factor += np.diff(self._mains_only)[active.sum(axis=1), None]
        change[:, effects.is_main] = by_factor[:, effects.owner]
        change += self._without_null(models)[:, None]
        return change

    def _without_null(self, models: IntArray) -> FloatArray:
        active, support = self._activity(models)
        odds = np.where(self._effects.is_main[models], 0.0, self._log_odds[support])
        return self._mains_only[active.sum(axis=1)] + odds.sum(axis=1)

    def _activity(self, models: IntArray) -> tuple[IntArray, IntArray]:
        """Mark each model's active factors, and count each effect's active parents."""
        m, rows = self._n_factors, np.arange(len(models))[:, None]
        parents = self._effects.parents[models]
        active = np.zeros((len(models), m + 1), dtype=np.int8)
        active[rows, np.where(self._effects.is_main[models], parents[..., 0], m)] = 1
        return active[:, :m], active[rows[..., None], parents].sum(axis=2)
