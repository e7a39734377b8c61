"""Fit any scikit-learn selector, and read which factors it chose."""

from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._typing import BoolArray, FloatArray
from ..design._effects import effect_names, effect_parents


def selected_factors(
    selector: Any, X: Any, y: FloatArray, factors: list[str], seed: int
) -> BoolArray:
    """Fit a clone, seeding every `random_state` that was left at None."""
    fitted = clone(selector)
    unseeded = [
        name
        for name, value in fitted.get_params().items()
        if name.rpartition("__")[2] == "random_state" and value is None
    ]
    fitted.set_params(**dict.fromkeys(unseeded, seed)).fit(X, y)
    fitted = getattr(fitted, "best_estimator_", fitted)

    if isinstance(fitted, Pipeline):
        return _pipeline_support(fitted, factors)
    support = fitted.get_support() if hasattr(fitted, "get_support") else ()
    if len(support) != len(factors):
        raise TypeError(
            f"{type(fitted).__name__} is no selector: it needs get_support() with an "
            "entry per factor. Wrap a linear model in SelectFromModel."
        )
    return np.asarray(support, dtype=bool)


def _pipeline_support(pipeline: Pipeline, factors: list[str]) -> BoolArray:
    """Find the factors in the effects that leave a pipeline's last selector."""
    steps = [
        i for i, (_, step) in enumerate(pipeline.steps) if hasattr(step, "get_support")
    ]
    if not steps:
        raise TypeError("The Pipeline has no selector: no step has get_support().")
    parents = effect_parents(len(factors))
    position = {name: k for k, name in enumerate(effect_names(factors))}
    support = np.zeros(len(factors), dtype=bool)
    for name in pipeline[: steps[-1] + 1].get_feature_names_out(factors):
        if name not in position:
            raise ValueError(
                f"The Pipeline selects {name!r}, which is no factor or interaction of "
                "the design. Build interactions with InteractionExpander."
            )
        support[parents[position[name]]] = True
    return support
