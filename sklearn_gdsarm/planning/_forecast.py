"""Predictions with intervals, from the mixture over the rivals and their views."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from .._numerics import chunks
from .._typing import FloatArray
from .._validation import check_number, quoted, warn
from ..results._access import TrainingData
from ..tables._coding import apply_coding, code_blocks
from ..tables._table import Table
from ._new_runs import read_new_runs
from ._predictions import Predictor
from ._rivals import models_by_view, read_selector

_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Forecast:
    """What one new run at each setting will give, in the units of y.

    Attributes
    ----------
    predicted : ndarray of shape (n_runs,)
        The weighted mean of the rivals' predictions.
    low, high : ndarray of shape (n_runs,)
        The ends of a central interval, noise included.
    level : float
        The probability that it holds the result.
    """

    predicted: FloatArray
    low: FloatArray
    high: FloatArray
    level: float


def forecast(
    selector: Any, X: Any, y: Any, runs: Any, *, level: float = 0.9
) -> Forecast:
    """Predict new runs, with intervals that allow for the search for a model.

    Each rival model predicts a Student's t on its scale, without its wild run. The
    forecast is their mixture.

    Parameters
    ----------
    selector : fitted ModelAveragingSelector or GDSARMSelector
        Its best models are the rivals.
    X : array-like or data frame of shape (n_old_runs, n_factors)
        The runs that it was fitted to.
    y : array-like of shape (n_old_runs,)
        Their responses.
    runs : array-like or data frame of shape (n_runs, n_factors)
        The settings, with the columns of X; a table with names needs only the factors.
        A block that is new or not given widens the interval, and so does a whole plot.
    level : float, default=0.9
        The probability of each interval.

    Returns
    -------
    forecast : Forecast

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, forecast
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> guess = forecast(ModelAveragingSelector().fit(X, y), X, y, -X[:3])
    >>> guess.predicted.shape, bool((guess.low < guess.high).all())
    ((3,), True)
    """
    check_number("level", level, 0, 1, ends="()")
    seen = read_selector("forecast", selector, X, y)
    table = read_new_runs("runs", runs, seen.runs.coding)
    return Forecaster(seen).forecast(table, level)


class Forecaster:
    """The predictors of a selector's likeliest views, with their rivals' weights."""

    def __init__(self, seen: TrainingData) -> None:
        self._seen = seen
        self._parts = [
            (Predictor(rivals, seen, view), np.array([r.weight for r in rivals]))
            for view, rivals in models_by_view(seen).items()
        ]
        self._cells = 5 * sum(len(weights) for _, weights in self._parts)

    def means(self, coded: FloatArray, blocks: FloatArray) -> FloatArray:
        """Predict runs that share one row of blocks."""
        total = np.zeros(len(coded))
        for piece in chunks(len(coded), self._cells):
            for predictor, weights in self._parts:
                total[piece] += weights @ predictor.restore(
                    predictor.means(coded[piece], blocks)
                )
        return total

    def forecast(self, table: Table, level: float) -> Forecast:
        coding, response = self._seen.runs.coding, self._seen.response
        coded, marks = apply_coding(coding, table), code_blocks(coding, table)
        self._warn_if_far(coded)
        found = np.empty((3, len(coded)))
        for piece in chunks(len(coded), self._cells):
            found[:, piece] = self._summarise(coded[piece], marks[piece], level)
        if response.is_binary:
            found = found.clip(response.values.min(), response.values.max())
        return Forecast(found[0], found[1], found[2], float(level))

    def _warn_if_far(self, coded: FloatArray) -> None:
        """Notice settings that are past the runs by more than half of their range."""
        old, names = self._seen.runs.coded, list(self._seen.runs.coding)
        reach = np.ptp(old, axis=0) / 2
        far = (coded < old.min(axis=0) - reach) | (coded > old.max(axis=0) + reach)
        if len(owners := np.unique(self._seen.result.effects.owner[far.any(axis=0)])):
            warn(
                f"Settings of {quoted([names[j] for j in owners])} are far outside the "
                "range of the runs, where the forecast and its interval may not hold. "
                "Check their units."
            )

    def _summarise(
        self, coded: FloatArray, marks: FloatArray, level: float
    ) -> FloatArray:
        """Return the mean, and the two quantiles by bisection."""
        tails = np.array([(1 - level) / 2, (1 + level) / 2])[:, None, None]
        blocks, mean = marks @ self._seen.runs.blocks.to_shifts, np.zeros(len(coded))
        parts, ends = [], []
        for predictor, weights in self._parts:
            normals = predictor.normals(
                coded, blocks, self._new_shift(predictor, marks)
            )
            centre, spread = normals.means, normals.deviations()
            mean += weights @ predictor.restore(centre)
            ends.append(
                predictor.restore(centre + stdtrit(predictor.df, tails) * spread)
            )
            parts.append((predictor, weights, centre, spread))
        low, high = (f(np.concatenate(ends, axis=1), axis=1) for f in (np.min, np.max))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            share = sum(
                weights
                @ stdtr(p.df, (p.standardise(middle)[:, None] - centre) / spread)
                for p, weights, centre, spread in parts
            )
            below = share < tails[:, 0]
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return np.vstack([mean, (low + high) / 2])

    def _new_shift(self, predictor: Predictor, marks: FloatArray) -> FloatArray:
        """A new block differs from the old ones as they do from one another."""
        variance, start = np.zeros(len(marks)), 0
        for rule in self._seen.runs.coding.values():
            if rule["kind"] == "block" and (count := len(rule["levels"])):
                own = slice(start, start := start + count)
                spread = predictor.shifts[own].var() * (count + 1) / max(count - 1, 1)
                variance += spread * ~marks[:, own].any(axis=1)
        return np.sqrt(variance)
