"""Fit any scikit-learn selector, and read which factors it chose."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._typing import BoolArray, FloatArray
from ..design._effects import Effects
from ..estimators._coded import CodedEstimator
from ..estimators._expander import InteractionExpander
from ..fitting._misfit import unchecked
from ..tables._output import stack


def selected_factors(
    selector: Any, X: Any, y: FloatArray, effects: Effects, seed: int
) -> BoolArray:
    """Fit a seeded clone, and find the factors in what its last selector keeps."""
    fitted = clone(selector)
    _seed(fitted, seed)
    if isinstance(X, Mapping) and not isinstance(fitted, CodedEstimator):
        X = stack(list(X.values()), len(y))
    with unchecked():
        fitted.fit(X, y)

    steps = list(_steps(fitted))
    while steps and not _selects(steps[-1]):
        steps.pop()
    names: Any = effects.factors
    for step in steps[:-1]:
        names = step.get_feature_names_out(names)
    if not steps or len(support := steps[-1].get_support()) != len(names):
        raise TypeError(
            f"{type(fitted).__name__} is no selector and has no selector as a step: it "
            "needs get_support() with an entry per column. Wrap a linear model in "
            "SelectFromModel."
        )
    return _factors_in(np.array(names)[np.asarray(support, dtype=bool)], effects)


def _seed(item: Any, seed: int) -> None:
    """Set every `random_state` left at None, in splitters and parameter grids too."""
    if isinstance(item, Mapping | list | tuple):
        for part in item.values() if isinstance(item, Mapping) else item:
            _seed(part, seed)
    elif not isinstance(item, type):
        if getattr(item, "random_state", seed) is None:
            item.random_state = seed
        if hasattr(item, "get_params"):
            _seed(item.get_params(deep=False), seed)


def _steps(fitted: Any) -> Iterator[Any]:
    """Unwrap searches and Pipelines, however they are nested."""
    if hasattr(fitted, "best_estimator_"):
        yield from _steps(fitted.best_estimator_)
    elif isinstance(fitted, Pipeline):
        for _, step in fitted.steps:
            yield from _steps(step)
    elif hasattr(fitted, "fit"):
        yield fitted


def _selects(step: Any) -> bool:
    return hasattr(step, "get_support") and not isinstance(step, InteractionExpander)


def _factors_in(names: Any, effects: Effects) -> BoolArray:
    parents: dict[str, Any] = dict(zip(effects.names, effects.parents, strict=True))
    parents.update({name: j for j, name in enumerate(effects.factors)})
    support = np.zeros(len(effects.factors), dtype=bool)
    for name in names.tolist():
        if name not in parents:
            raise ValueError(
                f"The Pipeline selects {name!r}, which is no factor or interaction of "
                "the design. Build interactions with InteractionExpander."
            )
        support[parents[name]] = True
    return support
