"""How well a model fits a numeric y: by least squares, or by ranks."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from .._typing import FloatArray
from ..averaging._coefficients import USUAL_EFFECT_SIZE, SparseCoefficients
from ..design._effects import Effect
from ..design._knots import FEWEST_ROWS
from ..design._sample import Sample
from ..regression._bayes import BayesianRegression
from ..regression._least_squares import DEPENDENT
from ..regression._ranks import tame
from ._model import QRModel

# In a small table, this share of the rows will do in place of `FEWEST_ROWS`.
_LEAST_SHARE_OF_ROWS = 1 / 8


class Loss(ABC):
    """A way to weigh effects. Each `y` here is one that `response` returned."""

    # How many of the offers that look best in `screen` are fitted.
    n_fitted: ClassVar[int] = 1

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.y = sample.response.unit

    @property
    def rows_needed(self) -> float:
        """The rows in which a curve or a product must agree with the residual."""
        return 0.0

    def response(self, model: QRModel) -> FloatArray:
        """Return the response on which an addition to this model is judged."""
        return self.y

    def is_exact(self, model: QRModel) -> bool:
        residual = model.remove(self.sample.remove_known(self.y))
        return bool(residual @ residual <= self.sample.response.rss_floor)

    @abstractmethod
    def residual(self, model: QRModel, y: FloatArray) -> FloatArray: ...

    @abstractmethod
    def screen(
        self, model: QRModel, y: FloatArray, columns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Estimate the log likelihood that each column would add, fitting none.

        Also return what is new in each. One with nothing new adds -inf.
        """

    @abstractmethod
    def gain(self, model: QRModel, dropped: Collection[Effect], y: FloatArray) -> float:
        """Return the log marginal likelihood that is lost without some effects."""


class LeastSquares(Loss):
    """Normal noise, and the prior of the sparse family in model averaging."""

    def residual(self, model: QRModel, y: FloatArray) -> FloatArray:
        return model.remove(self.sample.remove_known(y))

    def screen(
        self, model: QRModel, y: FloatArray, columns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        new = model.remove(columns)
        left = np.einsum("rc,rc->c", new, new)
        residual = self.residual(model, y)
        floor = self.sample.response.rss_floor
        rss = max(residual @ residual, floor)
        explained = (residual @ new) ** 2 / np.maximum(left, DEPENDENT)
        ratio = rss / np.maximum(rss - explained, floor)
        fit = (self.sample.df - len(model)) / 2 * np.log(ratio)
        return np.where(left > DEPENDENT, fit, -np.inf), new

    def gain(self, model: QRModel, dropped: Collection[Effect], y: FloatArray) -> float:
        # y is reduced to its parts along the model's basis, and the length of the rest.
        y = np.append(y @ model.q, np.linalg.norm(self.residual(model, y)))
        rows = np.column_stack([model.r.T, np.zeros(len(model))])
        kept = [effect not in dropped for effect in model.effects]
        return self._log_likelihood(rows, y) - self._log_likelihood(rows[kept], y)

    def _log_likelihood(self, rows: FloatArray, y: FloatArray) -> float:
        """Compare some effects, a row each, with what is in every model."""
        sample = self.sample
        floor = sample.response.rss_floor
        if not len(rows) or y @ y <= floor:
            return 0.0
        prior = SparseCoefficients(sample.size.n_runs, USUAL_EFFECT_SIZE)
        regression = BayesianRegression(rows, y[None], sample.df, floor)
        model = np.arange(len(rows))[None]
        grid = prior.grid(len(rows) + sample.n_forced)
        logarithm = regression.log_evidence(model, grid).item()
        return logarithm + sample.df * math.log(y @ y) / 2


class Ranks(LeastSquares):
    """Least squares on a response whose residuals are replaced by normal scores."""

    @property
    def rows_needed(self) -> float:
        return min(FEWEST_ROWS, _LEAST_SHARE_OF_ROWS * len(self.y))

    def response(self, model: QRModel) -> FloatArray:
        return tame(self.y, lambda values: values - self.residual(model, values))

    def gain(self, model: QRModel, dropped: Collection[Effect], y: FloatArray) -> float:
        # Ranks would only blur an exact fit.
        return super().gain(model, dropped, self.y if self.is_exact(model) else y)
