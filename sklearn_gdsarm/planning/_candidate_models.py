"""The models that a fitted selector could not choose between."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._merging import merge_models
from ..design._aliases import correlate_with_effects, is_alias
from ..design._error_model import ErrorModel
from ..results._access import TrainingData, result_of, training_data
from ..results._result import FitResult, WeightedModel

_MOST_MODELS = 150
# A model with less than this share of the best one's weight changes no forecast.
_NEGLIGIBLE = 1e-4


def read_selector(purpose: str, selector: Any, X: Any, y: Any) -> TrainingData:
    """Check that the selector has candidate models, and was fitted to these runs."""
    if not result_of(selector).models:
        raise TypeError(
            f"{purpose} needs candidate models, which {type(selector).__name__} does "
            "not give. Fit a ModelAveragingSelector or a GDSARMSelector, and pass that."
        )
    data = training_data(selector, X, y)
    if data.response.is_constant:
        raise ValueError(
            "y is constant, so there are no candidate models to tell apart."
        )
    return data


def search_notes(result: FitResult) -> list[str]:
    """Say so if the candidate models leave out the search that led to them."""
    if result.shortlist is None and not result.is_confirmed:
        return []
    return [
        "The model was chosen from among all the columns, and the intervals do not "
        "allow for that search. Expect larger errors than they show."
    ]


def models_to_separate(data: TrainingData) -> list[WeightedModel]:
    """List the heaviest models under the reported error model. Weights sum to 1."""
    error_model = without_slips(data, data.result.fit.error_model)
    models = (
        replace(model, error_models=[(error_model, 1.0)])
        for model in _with_aliases(data)
    )
    return _heaviest(models, _MOST_MODELS, 0.0)[error_model]


def models_by_error_model(data: TrainingData) -> dict[ErrorModel, list[WeightedModel]]:
    """Do likewise for the likeliest pairs of a model and an error model."""
    models = (
        replace(
            model,
            error_models=[
                (without_slips(data, own), p) for own, p in model.error_models
            ],
        )
        for model in _with_aliases(data)
    )
    return _heaviest(models, 2 * _MOST_MODELS, _NEGLIGIBLE)


def without_slips(data: TrainingData, error_model: ErrorModel) -> ErrorModel:
    """A run with a mistyped setting says as little as one with a wild response."""
    slips = {found.run for found in data.result.slips} - set(error_model.outliers)
    return replace(error_model, outliers=(*error_model.outliers, *sorted(slips)))


def _heaviest(
    models: Iterator[WeightedModel], count: int, least: float
) -> dict[ErrorModel, list[WeightedModel]]:
    pairs = merge_models(
        (
            replace(model, weight=model.weight * share, error_models=[(own, 1.0)])
            for model in models
            for own, share in model.error_models
        ),
        lambda model: (*model.error_models, model.effects, model.joint),
        lambda first, second: replace(first, weight=first.weight + second.weight),
    )
    kept = sorted(pairs, key=lambda model: -model.weight)[:count]
    kept = [model for model in kept if model.weight > least * kept[0].weight]
    total = sum(model.weight for model in kept)
    found = defaultdict(list)
    for model in kept:
        [(error_model, _)] = model.error_models
        found[error_model].append(replace(model, weight=model.weight / total))
    return found


def _with_aliases(data: TrainingData) -> Iterator[WeightedModel]:
    """Yield each model, and those with an alias in place of an effect."""
    result = data.result
    runs = data.runs
    effects = data.result.effects
    listed = {effect for model in result.models for effect in model.effects}
    if result.probabilities:  # averaging has weighed every alias, but not of squares
        listed = {effect for effect in listed if effects.is_square[effect]}
    aliases = {}
    for effect in listed - set(result.forced.tolist()):
        column = effects.build(runs.coded, [effect])
        [r] = correlate_with_effects(effects, runs.coded, column, runs.blocks.basis)
        aliases[effect] = np.flatnonzero(is_alias(r)).tolist()

    for model in result.models:
        variants = [model.effects]
        for effect in model.effects:
            for other in aliases.get(effect, []):
                if other not in model.effects:
                    variants.append(tuple(sorted({*model.effects, other} - {effect})))
        for variant in variants:
            yield replace(model, effects=variant, weight=model.weight / len(variants))
