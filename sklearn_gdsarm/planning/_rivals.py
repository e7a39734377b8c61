"""The models that a fitted selector could not choose between."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._fitted import effects_of, training_runs
from .._record import record_of
from .._typing import Model
from ..averaging._posterior import Rival
from ..design._aliases import correlate_with_effects, is_alias
from ..design._view import View
from ..estimators._averaging import ModelAveragingSelector
from ..estimators._gdsarm import GDSARMSelector
from ._predictions import Seen

_MOST_RIVALS = 150


def read_selector(purpose: str, selector: Any, X: Any, y: Any) -> Seen:
    """Check that the selector has rivals, and was fitted to these runs."""
    if not isinstance(selector, ModelAveragingSelector | GDSARMSelector):
        raise TypeError(
            f"{purpose} needs rival models, which {type(selector).__name__} does not "
            "give. Fit a ModelAveragingSelector or a GDSARMSelector, and pass that."
        )
    check_is_fitted(selector)
    runs, response = training_runs(selector, X, y)
    if response.is_constant:
        raise ValueError("y is constant, so there are no rival models to tell apart.")
    prior = (
        selector if hasattr(selector, "max_effect_size") else ModelAveragingSelector()
    )
    return Seen(effects_of(selector), runs, response, prior.max_effect_size)


def find_rivals(selector: Any, seen: Seen) -> list[Rival]:
    """List the rivals, heaviest first, with weights that sum to 1."""
    weights: dict[tuple[Model, bool], float] = defaultdict(float)
    for rival, _ in _variants(selector, seen):
        weights[rival.model, rival.joint] += rival.probability
    heaviest = sorted(weights, key=lambda key: -weights[key])[:_MOST_RIVALS]
    total = sum(weights[key] for key in heaviest)
    return [
        Rival(model, weights[model, joint] / total, joint) for model, joint in heaviest
    ]


def rivals_by_view(selector: Any, seen: Seen) -> dict[View, list[Rival]]:
    """Do likewise for the likeliest pairs of a model and a view."""
    weights: dict[tuple[View, Model, bool], float] = defaultdict(float)
    for rival, views in _variants(selector, seen):
        for view, share in views:
            weights[View(**view), rival.model, rival.joint] += rival.probability * share
    heaviest = sorted(weights, key=lambda key: -weights[key])[: 2 * _MOST_RIVALS]
    heaviest = [key for key in heaviest if weights[key] > 1e-4 * weights[heaviest[0]]]
    total, found = sum(weights[key] for key in heaviest), defaultdict(list)
    for view, model, joint in heaviest:
        found[view].append(Rival(model, weights[view, model, joint] / total, joint))
    return found


def _variants(selector: Any, seen: Seen) -> Iterator[tuple[Rival, list[Any]]]:
    """Yield each listed model, and those with an alias in place of an effect."""
    effects, runs = seen.effects, seen.runs
    averaged = hasattr(selector, "factor_probability_")
    listed = record_of(selector)["evidence"]["contenders"] or selector.top_models_
    if not averaged:  # each top model has a vote, and so has the answer
        listed = [*listed, {"effects": selector.active_effects_}]
    position = {name: i for i, name in enumerate(effects.names)}
    models = [tuple(position[name] for name in model["effects"]) for model in listed]

    # Averaging has weighed every alias but for nameless squares; GDS-ARM has none.
    named = sorted(
        {e for m in models for e in m if effects.is_square[e] or not averaged}
    )
    aliases = {}
    for effect in named:
        column = effects.build(runs.coded, [effect])
        [r] = correlate_with_effects(effects, runs.coded, column, runs.blocks.basis)
        aliases[effect] = np.flatnonzero(is_alias(r)).tolist()

    for model, entry in zip(models, listed, strict=True):
        swaps = (
            {*model, other} - {e}
            for e in model
            for other in aliases.get(e, [])
            if other not in model
        )
        variants = [model, *(tuple(sorted(swapped)) for swapped in swaps)]
        share = entry.get("probability", 1.0) / len(variants)
        for variant in variants:
            rival = Rival(variant, share, entry.get("joint", False))
            yield rival, entry.get("views", [({}, 1.0)])
