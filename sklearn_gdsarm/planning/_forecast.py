"""Predictions with intervals, from a mixture over the candidate models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .._numerics import chunks
from .._report import in_words
from .._typing import FloatArray, IntArray
from .._validation import check_number, quoted, warn
from ..results._access import TrainingData
from ..tables._coding import apply_coding, code_blocks
from ..tables._table import Table
from ._candidate_models import models_by_error_model, read_selector, search_notes
from ._new_runs import read_new_runs
from ._predictions import Predictor
from ._quantiles import find_quantiles, t_cdf
from ._region import Region

# A forecast is warned of past these shares of a factor's range, or of the radius of
# the runs. A curve goes wrong much sooner than a line.
_BEYOND_RANGE = 0.5
_BEYOND_RADIUS = 0.1
_SUM_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Forecast:
    """What one new run at each setting will give, in the units of y.

    Parameters
    ----------
    predicted : ndarray of shape (n_runs,)
        The weighted mean of the models' predictions.
    low, high : ndarray of shape (n_runs,)
        The ends of a central interval, noise included.
    level : float
        The probability that it holds the result.
    notes : list of str
        What else it is for, such as a new block.

    See Also
    --------
    forecast : Make the forecast.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, forecast
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> guess = forecast(selector, X, y, {"heat": [165], "stir": ["no"]})
    >>> guess.predicted.round()
    array([45.])
    """

    predicted: FloatArray
    low: FloatArray
    high: FloatArray
    level: float
    notes: Sequence[str] = ()


def forecast(
    selector: Any, X: Any, y: Any, runs: Any, *, level: float = 0.9
) -> Forecast:
    """Predict new runs, with intervals that allow for the search for a model.

    Each candidate model predicts a Student's t on its scale, without its outlier. The
    forecast is their mixture.

    Parameters
    ----------
    selector : fitted ModelAveragingSelector or GDSARMSelector
        Its best models are the candidates.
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
    Forecast
        The predictions, with their intervals.

    See Also
    --------
    best_settings : Find the settings with the best forecast.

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
    data = read_selector("forecast", selector, X, y)
    table = read_new_runs("runs", runs, data.runs.coding)
    _warn_if_far(data, apply_coding(data.runs.coding, table))
    _warn_if_no_blend(data, table)
    return Forecaster(data).forecast(table, level)


def _warn_if_far(data: TrainingData, coded: FloatArray) -> None:
    region = Region(data)
    effects = data.result.effects
    far = region.beyond_range(coded, _BEYOND_RANGE).any(axis=0)
    outside = ~region.contains(coded, _BEYOND_RADIUS)
    if far.any():
        names = [effects.factors[j] for j in np.unique(effects.owner[far])]
        warn(
            f"Settings of {quoted(names)} are far outside the range of the runs, where "
            "the forecast and its interval may not hold. Check their units."
        )
    elif outside.any():
        warn(
            f"{outside.sum()} of the {len(coded)} settings are outside the region of "
            "the runs: farther from its centre than any run. There the forecast and "
            "its interval may not hold."
        )


def _warn_if_no_blend(data: TrainingData, table: Table) -> None:
    if mixture := data.result.mixture:
        amounts = [table.column(table.names.index(n)) for n in mixture.components]
        totals = np.array(amounts, dtype=float).sum(axis=0)
        if not np.allclose(totals, mixture.total, rtol=_SUM_TOLERANCE):
            warn(
                f"In some settings {quoted(mixture.components)} do not sum to "
                f"{mixture.total:g}, as in the runs. The forecast does not hold there."
            )


class Forecaster:
    """The mixture of the candidate models, each under its likeliest error models."""

    def __init__(self, data: TrainingData) -> None:
        self._data = data
        self._predictors = [
            Predictor(models, data, error_model)
            for error_model, models in models_by_error_model(data).items()
        ]
        self._n_models = sum(len(p.weights) for p in self._predictors)

    def means(self, coded: FloatArray, blocks: FloatArray | None = None) -> FloatArray:
        """Predict runs in the block of this row of `Blocks.columns`, or on average."""
        if blocks is None:
            blocks = np.zeros((1, self._data.runs.blocks.df))
        total = np.zeros(len(coded))
        for piece in chunks(len(coded), self._n_models):
            for p in self._predictors:
                total[piece] += p.weights @ p.restore(p.means(coded[piece], blocks))
        return total

    def possible(self, predicted: FloatArray) -> FloatArray:
        """Keep predictions of a response of two values between those."""
        response = self._data.response
        ends = response.values.min(), response.values.max()
        return predicted.clip(*ends) if response.is_binary else predicted

    def forecast(self, table: Table, level: float) -> Forecast:
        coding = self._data.runs.coding
        response = self._data.response
        coded = apply_coding(coding, table)
        marks = code_blocks(coding, table)
        found: FloatArray = np.empty((3, len(coded)))
        for piece in chunks(len(coded), 2 * self._n_models):
            found[:, piece] = self._summarise(coded[piece], marks[piece], level)
        found = self.possible(found)
        notes = search_notes(self._data.result)
        if new := [
            n for n, own in self._blocks().items() if not marks[:, own].any(1).all()
        ]:
            notes.append(
                f"The forecast is for a new block ({in_words(new)}): the average of "
                "those so far, with an interval that allows for their differences."
            )
        y = response.values[
            self._data.result.fit.error_model.trusted(len(response.values))
        ]
        if 0 <= y.min() <= y.max() <= 1 and (found.min() < 0 or found.max() > 1):
            notes.append(
                f"If {response.name} is a proportion, it cannot leave 0 to 1. The "
                "forecast does not know that: read what is beyond as near 0 or 1."
            )
        return Forecast(found[0], found[1], found[2], float(level), notes)

    def _summarise(
        self, coded: FloatArray, marks: FloatArray, level: float
    ) -> list[FloatArray]:
        """Return the mean of the mixture, and the ends of its interval."""
        blocks = marks @ self._data.runs.blocks.to_shifts
        parts = []
        for p in self._predictors:
            normals = p.normals(coded, blocks, self._new_shift(p, marks))
            parts.append(
                (p, normals.means.T, np.sqrt(normals.variances().T, order="C"))
            )

        def cdf(y: FloatArray, rows: IntArray) -> FloatArray:
            total = np.zeros(len(y))
            for p, centres, scales in parts:
                t = (p.standardise(y)[:, None] - centres[rows]) / scales[rows]
                total += t_cdf(p.df, t) @ p.weights
            return total

        found = [np.sum([p.restore(centres) @ p.weights for p, centres, _ in parts], 0)]
        for tail in ((1 - level) / 2, (1 + level) / 2):
            # The mixture's quantile lies between those of its components.
            ends = np.hstack(
                [p.restore(at + stdtrit(p.df, tail) * scale) for p, at, scale in parts]
            )
            found.append(find_quantiles(cdf, tail, ends.min(axis=1), ends.max(axis=1)))
        return found

    def _new_shift(self, predictor: Predictor, marks: FloatArray) -> FloatArray:
        """A new block differs from the old ones as they do from one another."""
        variance = np.zeros(len(marks))
        for own in self._blocks().values():
            shifts = predictor.shifts[own]
            spread = shifts.var() * (len(shifts) + 1) / max(len(shifts) - 1, 1)
            variance += spread * ~marks[:, own].any(axis=1)
        return np.sqrt(variance)

    def _blocks(self) -> dict[str, slice]:
        """Say where the levels of each block column stand among those of all."""
        places = {}
        start = 0
        for name, rule in self._data.runs.coding.items():
            if rule["kind"] == "block":
                places[name] = slice(start, start + len(rule["levels"]))
                start += len(rule["levels"])
        return places
