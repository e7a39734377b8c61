"""How well a model fits two classes: by logistic regression.

The marginal likelihood is Laplace's approximation. A Cauchy prior keeps the
coefficients finite where the classes separate. A normal one would hold them so far back
that every bend of a separating column gained evidence, by making the line steeper.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .._typing import FloatArray
from ..design._effect import Effect
from ..design._sample import Sample
from ..regression._least_squares import DEPENDENT
from ._losses import Drops, Loss
from ._model import QRModel

# The scale of the prior, for the coefficient of a standardised column.
_SCALE = 2.0
# A fit has converged when a step promises less log posterior than this.
_CONVERGED = 1e-7


class _Fit(NamedTuple):
    coef: dict[Effect | int, float]
    log_likelihood: float


class LogOdds(Loss):
    """Its response never changes, so it ignores the argument `y`."""

    n_fitted = 3

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        n_rows = len(self.y)
        self._signs = np.sign(self.y)
        self._known = np.column_stack([np.ones(n_rows), sample.known * n_rows**0.5])
        self._fits: dict[frozenset[Effect], _Fit] = {}
        self._latest: dict[Effect | int, float] = {}

    def residual(self, model: QRModel, y: FloatArray) -> FloatArray:
        X = self._matrix(model)
        return self._signs * expit(-self._signs * (X @ self._coef(model.effects, X)))

    def screen(
        self, model: QRModel, y: FloatArray, columns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Rao's score test."""
        X = self._matrix(model)
        coef = self._coef(model.effects, X)
        misses = expit(-self._signs * (X @ coef))
        weighted = X.T * (misses * (1 - misses))
        columns = columns * len(X) ** 0.5
        shared = weighted @ columns
        along = np.linalg.solve(weighted @ X + np.diag(_precision(coef)), shared)
        variance = misses * (1 - misses) @ columns**2 - np.sum(shared * along, axis=0)
        score = self._signs * misses @ columns
        fit = score**2 / (variance + 2 / _SCALE**2) / 2
        is_new = np.sum(model.remove(columns) ** 2, axis=0) > DEPENDENT * len(X)
        return np.where(is_new, fit, -np.inf), columns - X @ along

    def gains(self, model: QRModel, drops: Drops, y: FloatArray) -> list[float]:
        X = self._matrix(model)
        gains = []
        for dropped in drops:
            kept = [term not in dropped for term in self._terms(model.effects)]
            without = self._fit(model.others(dropped), X[:, kept]).log_likelihood
            gains.append(self._fit(model.effects, X).log_likelihood - without)
        return gains

    def _matrix(self, model: QRModel) -> FloatArray:
        """Return the intercept, what is known, and the effects, at variance 1."""
        return np.hstack([self._known, model.q @ (model.r * len(self.y) ** 0.5)])

    def _terms(self, effects: Sequence[Effect]) -> list[Effect | int]:
        return [*range(self._known.shape[1]), *effects]

    def _coef(self, effects: Sequence[Effect], X: FloatArray) -> FloatArray:
        coef = self._fit(effects, X).coef
        return np.array([coef[term] for term in self._terms(effects)])

    def _fit(self, effects: Sequence[Effect], X: FloatArray) -> _Fit:
        """Each fit starts from the one before, which has nearly the same effects."""
        terms = self._terms(effects)
        if (key := frozenset(effects)) not in self._fits:
            start = np.array([self._latest.get(term, 0.0) for term in terms])
            coef, log_likelihood = laplace(X * self._signs[:, None], start)
            self._fits[key] = _Fit(dict(zip(terms, coef, strict=True)), log_likelihood)
        self._latest = self._fits[key].coef
        return self._fits[key]


def laplace(signed: FloatArray, start: FloatArray) -> tuple[FloatArray, float]:
    """Return the likeliest coefficients, and the log marginal likelihood.

    Each row of `signed` is multiplied by +1 or -1 for its class. The first column is
    the intercept, which has a flat prior.
    """

    def log_posterior(coef: FloatArray) -> float:
        return _log_prior(coef) - float(np.logaddexp(0, -(signed @ coef)).sum())

    coef = max(start, 0 * start, key=log_posterior)
    height = log_posterior(coef)
    while True:
        misses = expit(-(signed @ coef))
        precision = _precision(coef)
        gradient = misses @ signed - precision * coef
        weighted = signed * np.sqrt(misses * (1 - misses))[:, None]
        hessian = weighted.T @ weighted + np.diag(precision)
        step = np.linalg.solve(hessian, gradient)
        while step @ gradient > _CONVERGED:
            if (higher := log_posterior(coef + step)) > height:
                break
            step /= 2
        else:
            volume = len(coef) * math.log(2 * math.pi) - np.linalg.slogdet(hessian)[1]
            return coef, height + volume / 2
        coef = coef + step
        height = higher


def _log_prior(coef: FloatArray) -> float:
    return -float(np.log(math.pi * _SCALE * (1 + (coef[1:] / _SCALE) ** 2)).sum())


def _precision(coef: FloatArray) -> FloatArray:
    """Return that of the normal prior which pulls these coefficients back as hard."""
    return np.append(0.0, 2 / (_SCALE**2 + coef[1:] ** 2))
