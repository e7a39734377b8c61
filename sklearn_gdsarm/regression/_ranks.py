"""Rank regression, which takes the sting out of wild and skewed residuals."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from .._typing import FloatArray

# On a response of length 1, residuals this close differ only by rounding.
_TIE = 1e-12
# The fit has settled once its columns explain less than this sum of squares of the
# scores, which have a variance of 1. Ties in y can keep it from ever doing so.
_SETTLED = 0.1
_MOST_STEPS = 40


def normal_scores(values: FloatArray) -> FloatArray:
    """Replace values by the normal quantiles of their ranks. Ties share their mean."""
    order = np.argsort(values)
    quantiles = ndtri((np.arange(len(values)) + 0.5) / len(values))
    starts = np.flatnonzero(np.diff(values[order], prepend=-np.inf) > _TIE)
    sizes = np.diff(starts, append=len(values))
    scores = np.empty(len(values))
    scores[order] = np.repeat(np.add.reduceat(quantiles, starts) / sizes, sizes)
    return scores


def tame(y: FloatArray, project: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Return a model's fit to y, plus the normal scores of its residuals.

    `project` gives the model's least-squares fit to any response. A wild value would
    bend that, so the fit goes on to minimise Jaeckel's dispersion, which is the sum of
    the residuals times their scores. The scores are then put in the residuals' units.
    """
    residual = y - project(y)
    if np.ptp(residual) <= _TIE * len(y):
        return y
    scores = normal_scores(residual)
    step = _slope(residual, scores)
    for _ in range(_MOST_STEPS):
        downhill = project(scores)
        if downhill @ downhill < _SETTLED:
            break
        trial = residual - step * downhill
        trial_scores = normal_scores(trial)
        if trial @ trial_scores < residual @ scores:
            residual = trial
            scores = trial_scores
        else:
            step /= 2
    return y - residual + _slope(residual, scores) * scores


def _slope(residual: FloatArray, scores: FloatArray) -> float:
    """Return that of the normal plot: the standard deviation, for normal noise."""
    return float(residual @ scores / (scores @ scores))
