"""Information criteria, and the order that they put models in."""

from collections.abc import Sequence

import numpy as np

from .._typing import FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ._least_squares import residual_ss

Scored = tuple[Model, float]

CRITERIA = {"bic": "BIC", "aic": "AIC", "aicc": "AICc"}
# Far below any difference that is evidence, and above what rounding y can cause.
SCORE_TIE = 1e-4


def score_models(
    candidates: Candidates, models: Sequence[Model], criterion: str
) -> FloatArray:
    """Score models, lowest best, with y at length 1. An unusable model scores inf."""
    n = candidates.n_runs
    k = np.fromiter(map(len, models), np.intp, len(models))
    penalty = k * np.log(n) if criterion == "bic" else 2.0 * k
    if criterion == "aicc":
        penalty += 2 * k * (k + 1) / np.maximum(n - k - 1, 1)
    return n * np.log(residual_ss(candidates, models) / n) + penalty


def in_units_of_y(candidates: Candidates, scores: FloatArray) -> FloatArray:
    return scores + 2 * candidates.n_runs * np.log(candidates.y_norm)


def best_first(scored: Sequence[Scored]) -> list[Scored]:
    """Sort the usable models by score."""
    usable = [pair for pair in scored if pair[1] < np.inf]
    scores = np.array([score for _, score in usable])
    sizes = np.array([len(model) for model, _ in usable])
    return [usable[i] for i in rank_models(scores, sizes).tolist()]


def rank_models(scores: FloatArray, sizes: IntArray) -> IntArray:
    """Order models along the last axis: by score, then fewest effects, then first."""
    return np.lexsort((sizes, tie_groups(scores)), axis=-1)


def tie_groups(scores: FloatArray) -> IntArray:
    """Number the scores from the lowest, giving tied scores the same number."""
    order = np.argsort(scores, axis=-1)
    rising = np.take_along_axis(scores, order, axis=-1)
    numbers = np.zeros(scores.shape, dtype=np.intp)
    numbers[..., 1:] = np.cumsum(rising[..., 1:] > rising[..., :-1] + SCORE_TIE, -1)
    groups = np.empty_like(numbers)
    np.put_along_axis(groups, order, numbers, axis=-1)
    return groups
