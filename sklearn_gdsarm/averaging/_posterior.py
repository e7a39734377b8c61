"""From scored models to probabilities, important factors and one model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from .._typing import BoolArray, FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ..regression._criteria import SCORE_TIE, best_first
from ..regression._least_squares import independent_model
from ._search import Level, best_models

# Sums of probabilities that differ by less than this are equal.
_TIE = 1e-6


@dataclass(frozen=True)
class Posterior:
    """Scored models, with log weights that sum to 1, and inclusion probabilities."""

    levels: list[Level]
    effects: FloatArray
    factors: FloatArray

    def top_models(self, count: int) -> list[tuple[Model, float]]:
        """Return the most probable models and their probabilities, best first."""
        scored = [(model, -weight) for model, weight in best_models(self.levels, count)]
        return [(model, float(np.exp(-s))) for model, s in best_first(sorted(scored))]


def average(candidates: Candidates, levels: list[Level]) -> Posterior:
    total = logsumexp(np.concatenate([level.log_weight for level in levels]))
    levels = [Level(level.models, level.log_weight - total) for level in levels]
    effects = np.zeros(len(candidates.effects))
    factors = np.zeros(candidates.n_factors)
    for level in levels:
        weight = np.exp(level.log_weight)
        np.add.at(effects, level.models, weight[:, None])
        factors += weight @ _involved(candidates, level.models)
    # One square stood for all that have its column.
    leaders = candidates.leader[candidates.nameless]
    effects[candidates.nameless] = effects[leaders] / np.bincount(leaders)[leaders]
    effects[list(candidates.forced)] = 1.0
    factors[list(candidates.factors(candidates.forced))] = 1.0
    return Posterior(levels, np.minimum(effects, 1.0), np.minimum(factors, 1.0))


def important_factors(
    candidates: Candidates, posterior: Posterior, min_probability: float
) -> BoolArray:
    """Mark the factors that are probable enough.

    Many aliases can split a column's probability so that none of them reaches the
    bar. If that column is more likely active than not, its likeliest effect counts.
    """
    important = posterior.factors >= min_probability - _TIE
    varying = (candidates.leader >= 0) & ~candidates.nameless
    pooled = np.bincount(candidates.leader[varying], posterior.effects[varying])
    for leader in np.flatnonzero(pooled >= max(min_probability, 0.5)).tolist():
        members = candidates.members(leader)
        if not important[candidates.effects.parents[members]].all(axis=1).any():
            chance = posterior.effects[members]
            likeliest = members[np.argmax(chance >= chance.max() - _TIE)]
            important[candidates.effects.parents[likeliest]] = True
    return important


def representative_model(
    candidates: Candidates, posterior: Posterior, important: BoolArray
) -> Model:
    """Return the best model that involves the important factors and no others.

    The best model of all can be the empty one while several factors are probable.
    An effect also accounts for the factors of its aliases, since it stands for them.
    """
    parents, nameless = candidates.effects.parents, candidates.nameless
    within = important[parents].all(axis=1) & (candidates.leader >= 0) & ~nameless
    accounts = np.zeros((len(parents), candidates.n_factors), dtype=bool)
    accounts[candidates.leader[within, None], parents[within]] = True
    inside = np.flatnonzero(within | nameless)

    options: list[tuple[int, float, Model]] = []
    for level in posterior.levels:
        eligible = np.isin(level.models, inside).all(axis=1)
        models, weights = level.models[eligible], level.log_weight[eligible]
        covered = accounts[candidates.leader[models]].any(axis=1).sum(axis=1)
        options += zip(
            covered.tolist(), weights.tolist(), map(tuple, models.tolist()), strict=True
        )
    most, heaviest, _ = max(options)
    model = min(m for c, w, m in options if c == most and w >= heaviest - SCORE_TIE)

    # A column is named after a main effect if it has one.
    leaders = candidates.leader[list(model)]
    is_main = candidates.effects.is_main
    as_main = is_main[leaders] & np.isin(leaders, inside) & ~is_main[list(model)]
    named = np.where(as_main, leaders, model)
    # If some factors are rivals, it can be that no scored model holds them all.
    missing = np.flatnonzero(important & ~accounts[leaders].any(axis=0))
    mains = [
        max(
            candidates.effects.mains_of([j]),
            key=lambda e: posterior.effects[e].round(9),
        )
        for j in missing.tolist()
    ]
    effects = named.astype(int).tolist() + mains
    return independent_model(candidates, effects, candidates.max_size)


def _involved(candidates: Candidates, models: IntArray) -> BoolArray:
    m = candidates.n_factors
    parents = np.where(candidates.nameless[:, None], m, candidates.effects.parents)
    involved = np.zeros((len(models), m + 1), dtype=bool)
    involved[np.arange(len(models))[:, None, None], parents[models]] = True
    return involved[:, :m]
