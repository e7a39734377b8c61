"""Interactions and their parents: heredity, and the names of aliased effects."""

import numpy as np

from .._typing import IntArray, Model
from ..design._candidates import Candidates

PARENTS_NEEDED = {None: 0, "weak": 1, "strong": 2}


def enforce_heredity(
    candidates: Candidates, model: Model, heredity: str | None
) -> Model:
    """Drop each interaction or square for which no alias has enough active parents."""
    if heredity is None:
        return model
    effects = candidates.effects
    mains = [effect for effect in model if not effects.is_product[effect]]
    active = effects.with_main_in(e for main in mains for e in candidates.members(main))

    def is_supported(effect: int) -> bool:
        support = active[effects.parents[candidates.members(effect)]].sum(axis=1)
        return support.max() >= PARENTS_NEEDED[heredity]

    return tuple(
        e
        for e in model
        if e in mains or candidates.is_aliased_square[e] or is_supported(e)
    )


def name_aliases(candidates: Candidates, model: Model) -> IntArray:
    """For each representative, choose the effect that its column is reported as.

    That is the representative, if it is a main effect, else the interaction with the
    most parents in `model`, else the first. An aliased square goes by a factor that
    is in the model anyway.
    """
    effects, representative = candidates.effects, candidates.representative
    support = effects.with_main_in(model)[effects.parents].sum(axis=1)
    involved = candidates.factors(model)
    for square in np.flatnonzero(candidates.is_aliased_square):
        support[square] = effects.parents[square, 0] in involved
    others = np.flatnonzero((representative >= 0) & ~effects.is_main[representative])
    best_first = others[np.argsort(-support[others], kind="stable")]
    representatives, first = np.unique(representative[best_first], return_index=True)
    named = np.arange(len(representative))
    named[representatives] = best_first[first]
    return named
