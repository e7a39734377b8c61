"""From scored models to probabilities, important factors and one model."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from .._typing import BoolArray, FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ..regression._beam import best_few
from ..regression._criteria import SCORE_TIE, rank_models
from ..regression._least_squares import independent_model
from ._family import Level, best_models, log_total

# Sums of probabilities that differ by less than this are equal.
_TIE = 1e-6


@dataclass(frozen=True)
class Rival:
    model: Model
    probability: float
    joint: bool


@dataclass(frozen=True)
class Posterior:
    """Each family's models, with weights that sum to 1, and inclusion probabilities."""

    sparse: list[Level]
    joint: list[Level]
    joint_probability: float
    effects: FloatArray
    factors: FloatArray

    def rivals(self, count: int) -> list[Rival]:
        """Return the most probable models of both families, best first."""
        weights: dict[tuple[Model, bool], float] = defaultdict(float)
        families = (
            (self.sparse, 1 - self.joint_probability),
            (self.joint, self.joint_probability),
        )
        for (levels, share), joint in zip(families, (False, True), strict=True):
            for model, weight in best_models(levels, count) if share else []:
                weights[model, joint] += share * np.exp(weight)
        found = [
            Rival(model, float(p), joint)
            for (model, joint), p in sorted(weights.items())
            if p
        ]
        return _best_first(found, count)

    def top_models(self, candidates: Candidates, count: int) -> list[Rival]:
        """Do as `rivals`, but list each column once, and each list of effects once."""
        merged: dict[Model, Rival] = {}
        for rival in self.rivals(4 * count):
            leaders = candidates.leader[list(rival.model)]
            first = np.sort(np.unique(leaders, return_index=True)[1])
            model = tuple(rival.model[i] for i in first)
            same = merged.get(model, Rival(model, 0.0, rival.joint))
            merged[model] = Rival(
                model, same.probability + rival.probability, same.joint and rival.joint
            )
        return _best_first(list(merged.values()), count)


def average(
    candidates: Candidates, sparse: list[Level], joint: list[Level], joint_prior: float
) -> Posterior:
    """Weight the two families by prior times evidence, and each model within them."""
    evidence = [log_total(sparse), log_total(joint)]
    priors = [1 - joint_prior, joint_prior] if joint else [1, 0]
    with np.errstate(divide="ignore"):
        shares = softmax(evidence + np.log(priors))
    scaled = [
        [replace(level, log_weight=level.log_weight - total) for level in levels]
        for levels, total in zip((sparse, joint), evidence, strict=True)
    ]
    effects = np.zeros(len(candidates.effects))
    factors = np.zeros(candidates.n_factors)
    for levels, share in zip(scaled, shares, strict=True):
        for level in levels:
            weight = share * np.exp(level.log_weight)
            factors += weight @ _involved(candidates, level.models)
            # A joint model can hold several aliases, which share its weight.
            copies = (
                _copies(candidates.leader[level.models]) if levels is scaled[1] else 1
            )
            np.add.at(effects, level.models, weight[:, None] / copies)
    # One square stood for all that have its column.
    leaders = candidates.leader[candidates.nameless]
    effects[candidates.nameless] = effects[leaders] / np.bincount(leaders)[leaders]
    effects[list(candidates.forced)] = 1.0
    factors[list(candidates.factors(candidates.forced))] = 1.0
    return Posterior(
        scaled[0],
        scaled[1],
        float(shares[1]),
        np.minimum(effects, 1.0),
        np.minimum(factors, 1.0),
    )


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
    """Return the best sparse model that involves the important factors and no others.

    The best model of all can be the empty one while several factors are probable.
    An effect also accounts for the factors of its aliases, since it stands for them.
    """
    parents, nameless = candidates.effects.parents, candidates.nameless
    within = important[parents].all(axis=1) & (candidates.leader >= 0) & ~nameless
    accounts = np.zeros((len(parents), candidates.n_factors), dtype=bool)
    accounts[candidates.leader[within, None], parents[within]] = True
    inside = np.flatnonzero(within | nameless)

    options: list[tuple[int, float, Model]] = []
    for level in posterior.sparse:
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


def _best_first(rivals: list[Rival], count: int) -> list[Rival]:
    taken = best_few(np.log([rival.probability for rival in rivals]), count)
    rivals = sorted((rivals[i] for i in taken), key=lambda rival: rival.model)
    scores = -np.log([rival.probability for rival in rivals])
    sizes = np.array([len(rival.model) for rival in rivals])
    return [rivals[i] for i in rank_models(scores, sizes)]


def _copies(rows: IntArray) -> IntArray:
    """Count how often each entry occurs in its row."""
    keys = rows + (rows.max(initial=0) + 1) * np.arange(len(rows))[:, None]
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[which].reshape(rows.shape)


def _involved(candidates: Candidates, models: IntArray) -> BoolArray:
    m = candidates.n_factors
    parents = np.where(candidates.nameless[:, None], m, candidates.effects.parents)
    involved = np.zeros((len(models), m + 1), dtype=bool)
    involved[np.arange(len(models))[:, None, None], parents[models]] = True
    return involved[:, :m]
