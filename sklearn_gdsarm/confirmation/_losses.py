"""How well a model fits a numeric y: by least squares, or by ranks."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np

from .._typing import FloatArray
from ..averaging._coefficients import USUAL_EFFECT_SIZE, SparseCoefficients
from ..design._effect import Effect
from ..design._knots import FEWEST_ROWS
from ..design._sample import Sample
from ..regression._bayes import BayesianRegression
from ..regression._exact import most_for_exact_fit
from ..regression._least_squares import DEPENDENT
from ..regression._ranks import tame
from ._model import QRModel

# Each drop is a set of effects that leave a model together.
Drops = Sequence[Collection[Effect]]

# In a small table, this share of the rows will do in place of `FEWEST_ROWS`.
_LEAST_SHARE_OF_ROWS = 1 / 8


class Loss(ABC):
    """A way to weigh effects. Each `y` here is one that `response` returned."""

    # How many of the offers that look best in `screen` are fitted.
    n_fitted: ClassVar[int] = 1
    # Whether the response depends on the model.
    tames: ClassVar[bool] = False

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

    def unexplained(self, model: QRModel, values: FloatArray) -> FloatArray:
        """Return what least squares on the known effects and a model leaves."""
        return model.remove(self.sample.remove_known(values))

    def is_exact(self, model: QRModel) -> bool:
        residual = self.unexplained(model, self.y)
        return bool(residual @ residual <= self.sample.response.rss_floor)

    def normal_gains(
        self, model: QRModel, residual: FloatArray, explained: FloatArray
    ) -> FloatArray:
        """Turn sums of squares taken off a residual into normal log likelihoods."""
        floor = self.sample.response.rss_floor
        rss = max(float(residual @ residual), floor)
        ratios = rss / np.maximum(rss - explained, floor)
        return (self.sample.df - len(model)) / 2 * np.log(ratios)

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
    def gains(self, model: QRModel, drops: Drops, y: FloatArray) -> list[float]:
        """Return the log marginal likelihood that is lost with each drop."""


class LeastSquares(Loss):
    """Normal noise, and the prior of the sparse family in model averaging."""

    def residual(self, model: QRModel, y: FloatArray) -> FloatArray:
        return self.unexplained(model, y)

    def screen(
        self, model: QRModel, y: FloatArray, columns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        new = model.remove(columns)
        left = np.einsum("rc,rc->c", new, new)
        residual = self.residual(model, y)
        explained = (residual @ new) ** 2 / np.maximum(left, DEPENDENT)
        fit = self.normal_gains(model, residual, explained)
        return np.where(left > DEPENDENT, fit, -np.inf), new

    def gains(self, model: QRModel, drops: Drops, y: FloatArray) -> list[float]:
        sample = self.sample
        floor = sample.response.rss_floor
        # y is reduced to its parts along the model's basis, and the length of the rest.
        y = np.append(y @ model.q, np.linalg.norm(self.residual(model, y)))
        if not len(model) or y @ y <= floor:
            return [0.0] * len(drops)
        # A dropped effect is replaced by a last row of zeros, so that all models have
        # one size and are weighed together.
        rows = np.zeros((len(y), len(y)))
        rows[:-1, :-1] = model.r.T
        models = np.array(
            [
                [-1 if e in dropped else i for i, e in enumerate(model.effects)]
                for dropped in ((), *drops)
            ]
        )
        sizes = (models >= 0).sum(axis=1) + sample.n_forced
        is_large = sizes > most_for_exact_fit(sample.size.n_runs)
        prior = SparseCoefficients(sample.size.n_runs, USUAL_EFFECT_SIZE)
        regression = BayesianRegression(rows, y[None], sample.df, floor)
        logs = np.empty(len(models))
        for some in is_large, ~is_large:
            if some.any():
                grid = prior.grid(sizes[some][0])
                logs[some] = regression.log_evidence(
                    models[some] % len(y), grid
                ).ravel()
        return (logs[0] - logs[1:]).tolist()


class Ranks(LeastSquares):
    """Least squares on a response whose residuals are replaced by normal scores."""

    tames = True

    @property
    def rows_needed(self) -> float:
        return min(FEWEST_ROWS, _LEAST_SHARE_OF_ROWS * len(self.y))

    def response(self, model: QRModel) -> FloatArray:
        return tame(self.y, lambda values: values - self.residual(model, values))

    def gains(self, model: QRModel, drops: Drops, y: FloatArray) -> list[float]:
        # Ranks would only blur an exact fit.
        return super().gains(model, drops, self.y if self.is_exact(model) else y)
