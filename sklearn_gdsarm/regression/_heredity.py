"""Interactions and their parents: heredity, and the names of aliased effects."""

import numpy as np

from .._typing import IntArray, Model
from ..design._candidates import Candidates

PARENTS_NEEDED = {None: 0, "weak": 1, "strong": 2}


def enforce_heredity(
    candidates: Candidates, model: Model, heredity: str | None
) -> Model:
    """Drop each interaction for which no alias has enough active parents."""
    if heredity is None:
        return model
    active = {effect for effect in model if effect < candidates.n_factors}

    def is_supported(effect: int) -> bool:
        pairs = candidates.leader[candidates.parents[candidates.members(effect)]]
        support = max((i in active) + (j in active) for i, j in pairs.tolist())
        return support >= PARENTS_NEEDED[heredity]

    return tuple(e for e in model if e in active or is_supported(e))


def name_aliases(candidates: Candidates, model: Model) -> IntArray:
    """For each leader, choose the effect that its column is reported as.

    That is the leader itself if it is a main effect, else the interaction with the
    most parents in `model`, else the first.
    """
    leader, m = candidates.leader, candidates.n_factors
    support = np.isin(candidates.parents, model).sum(axis=1)
    interactions = np.flatnonzero(leader >= m)
    best_first = interactions[np.argsort(-support[interactions], kind="stable")]
    leaders, first = np.unique(leader[best_first], return_index=True)
    named = np.arange(len(leader))
    named[leaders] = best_first[first]
    return named
