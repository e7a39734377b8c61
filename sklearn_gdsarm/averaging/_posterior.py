"""From scored models to probabilities, important factors and one model."""

from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
from scipy.special import softmax

from .._merging import merge_models
from .._typing import BoolArray, FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ..regression._beam import best_few
from ..regression._criteria import SCORE_TIE, rank_models
from ..regression._least_squares import independent_model
from ._family import ModelsOfSize, best_models, log_total

# Sums of probabilities that differ by less than this are equal.
_TIE = 1e-6


@dataclass(frozen=True)
class CandidateModel:
    model: Model
    probability: float
    joint: bool


@dataclass(frozen=True)
class Posterior:
    """Each family's models, with weights that sum to 1, and inclusion probabilities."""

    sparse: list[ModelsOfSize]
    joint: list[ModelsOfSize]
    joint_probability: float
    effects: FloatArray
    factors: FloatArray

    def candidate_models(self, count: int) -> list[CandidateModel]:
        """Return the most probable models of both families, best first."""
        families = (
            (self.sparse, 1 - self.joint_probability),
            (self.joint, self.joint_probability),
        )
        found = [
            CandidateModel(model, float(share * np.exp(weight)), joint)
            for (groups, share), joint in zip(families, (False, True), strict=True)
            for model, weight in (best_models(groups, count) if share else [])
        ]
        identity = attrgetter("model", "joint")
        merged = sorted(merge_models(found, identity, _pool), key=identity)
        return _best_first([model for model in merged if model.probability], count)

    def top_models(self, candidates: Candidates, count: int) -> list[CandidateModel]:
        """List the best models with each column once, and each list of effects once."""
        found = []
        for candidate in self.candidate_models(4 * count):
            representatives = candidates.representative[list(candidate.model)]
            first = np.sort(np.unique(representatives, return_index=True)[1])
            model = tuple(candidate.model[i] for i in first)
            found.append(replace(candidate, model=model))
        return _best_first(merge_models(found, attrgetter("model"), _pool), count)


def _pool(first: CandidateModel, second: CandidateModel) -> CandidateModel:
    probability = first.probability + second.probability
    return CandidateModel(first.model, probability, first.joint and second.joint)


def average(
    candidates: Candidates,
    sparse: list[ModelsOfSize],
    joint: list[ModelsOfSize],
    joint_prior: float,
) -> Posterior:
    """Weight the two families by prior times evidence, and each model within them."""
    evidence = [log_total(sparse), log_total(joint)]
    priors = [1 - joint_prior, joint_prior] if joint else [1, 0]
    with np.errstate(divide="ignore"):
        shares = softmax(evidence + np.log(priors))
    scaled = [
        [replace(group, log_weight=group.log_weight - total) for group in groups]
        for groups, total in zip((sparse, joint), evidence, strict=True)
    ]
    effects = np.zeros(len(candidates.effects))
    factors = np.zeros(candidates.n_factors)
    for groups, share in zip(scaled, shares, strict=True):
        for group in groups:
            weight = share * np.exp(group.log_weight)
            factors += weight @ candidates.involved(group.models)[:, :-1]
            # A joint model can hold several aliases, which share its weight.
            copies = (
                _copies(candidates.representative[group.models])
                if groups is scaled[1]
                else 1
            )
            np.add.at(effects, group.models, weight[:, None] / copies)
    # One square stood for all that have its column.
    representatives = candidates.representative[candidates.is_aliased_square]
    effects[candidates.is_aliased_square] = (
        effects[representatives] / np.bincount(representatives)[representatives]
    )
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
    varying = (candidates.representative >= 0) & ~candidates.is_aliased_square
    pooled = np.bincount(candidates.representative[varying], posterior.effects[varying])
    for representative in np.flatnonzero(pooled >= max(min_probability, 0.5)).tolist():
        members = candidates.members(representative)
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
    parents = candidates.effects.parents
    is_aliased_square = candidates.is_aliased_square
    within = (
        important[parents].all(axis=1)
        & (candidates.representative >= 0)
        & ~is_aliased_square
    )
    accounts = np.zeros((len(parents), candidates.n_factors), dtype=bool)
    accounts[candidates.representative[within, None], parents[within]] = True
    inside = np.flatnonzero(within | is_aliased_square)

    options: list[tuple[int, float, Model]] = []
    for group in posterior.sparse:
        eligible = np.isin(group.models, inside).all(axis=1)
        models, weights = group.models[eligible], group.log_weight[eligible]
        covered = accounts[candidates.representative[models]].any(axis=1).sum(axis=1)
        options += zip(
            covered.tolist(), weights.tolist(), map(tuple, models.tolist()), strict=True
        )
    most, heaviest, _ = max(options)
    model = min(m for c, w, m in options if c == most and w >= heaviest - SCORE_TIE)

    # A column is named after a main effect if it has one.
    representatives = candidates.representative[list(model)]
    is_main = candidates.effects.is_main
    as_main = (
        is_main[representatives]
        & np.isin(representatives, inside)
        & ~is_main[list(model)]
    )
    named = np.where(as_main, representatives, model)
    # If some factors compete, it can be that no scored model holds them all.
    missing = np.flatnonzero(important & ~accounts[representatives].any(axis=0))
    mains = [
        max(
            candidates.effects.mains_of([j]),
            key=lambda e: posterior.effects[e].round(9),
        )
        for j in missing.tolist()
    ]
    effects = named.astype(int).tolist() + mains
    return independent_model(candidates, effects, candidates.max_size)


def _best_first(
    candidate_models: list[CandidateModel], count: int
) -> list[CandidateModel]:
    taken = best_few(
        np.log([candidate.probability for candidate in candidate_models]), count
    )
    candidate_models = sorted(
        (candidate_models[i] for i in taken), key=lambda candidate: candidate.model
    )
    scores = -np.log([candidate.probability for candidate in candidate_models])
    sizes = np.array([len(candidate.model) for candidate in candidate_models])
    return [candidate_models[i] for i in rank_models(scores, sizes)]


def _copies(rows: IntArray) -> IntArray:
    """Count how often each entry occurs in its row."""
    keys = rows + (rows.max(initial=0) + 1) * np.arange(len(rows))[:, None]
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[which].reshape(rows.shape)
