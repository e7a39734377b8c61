"""The models that a fitted selector could not choose between."""

from collections import defaultdict
from typing import Any

import numpy as np

from .._record import record_of
from .._typing import Model
from ..averaging._posterior import Rival
from ..design._aliases import correlate_with_effects, is_alias
from ..design._effects import Effects
from ..design._runs import Runs

_MOST_RIVALS = 150


def find_rivals(selector: Any, effects: Effects, runs: Runs) -> list[Rival]:
    """List the rivals, heaviest first, with weights that sum to 1."""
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

    weights: dict[tuple[Model, bool], float] = defaultdict(float)
    for model, entry in zip(models, listed, strict=True):
        swaps = (
            {*model, other} - {e}
            for e in model
            for other in aliases.get(e, [])
            if other not in model
        )
        variants = [model, *(tuple(sorted(swapped)) for swapped in swaps)]
        for variant in variants:
            share = entry.get("probability", 1.0) / len(variants)
            weights[variant, entry.get("joint", False)] += share
    heaviest = sorted(weights, key=lambda key: -weights[key])[:_MOST_RIVALS]
    total = sum(weights[key] for key in heaviest)
    return [
        Rival(model, weights[model, joint] / total, joint) for model, joint in heaviest
    ]
