"""The Bayesian regression that searches, error models, plans and forecasts share.

docs/model_averaging.md gives the formulas.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray, IntArray, Model
from ._least_squares import DEPENDENT


@dataclass(frozen=True)
class PriorScales:
    """Values of t, and their prior weights, which sum to 1."""

    values: FloatArray
    weights: FloatArray


@dataclass(frozen=True)
class Coefficients:
    """A normal posterior with covariance ``root @ root.T``, and the noise variance."""

    mean: FloatArray
    root: FloatArray
    noise: float


@dataclass(frozen=True)
class BayesianRegression:
    """Coefficients are independent normals, with t times the variance of the noise.

    The log of that variance has a flat prior. So has whatever was projected out of
    the rows below, which leaves `df` degrees of freedom. A model lists columns.

    Attributes
    ----------
    columns : (n_effects, n_rows)
        Each is multiplied by the prior standard deviation of its coefficient at t = 1.
    responses : (n_responses, n_rows)
    rss_floor
        The residual sum of squares that counts as zero.
    runs : (n_runs, n_rows)
        The indicator of each run that may be an outlier.
    least_variance : float or (n_responses,)
        No model gains by a fit that implies less noise than this.
    """

    columns: FloatArray
    responses: FloatArray
    df: int
    rss_floor: float
    runs: FloatArray | None = None
    least_variance: FloatArray | float = 0.0

    def log_evidence(
        self, models: IntArray, grid: PriorScales, rss: FloatArray | None = None
    ) -> FloatArray:
        """Average over the grid, for each model (a row) and each response.

        The last axis has all the runs, then all but each of `runs` in turn. The
        least-squares `rss` of a lone response saves work.
        """
        cases = 1 + (0 if self.runs is None else len(self.runs))
        result = np.empty((len(models), len(self.responses), cases))
        cells = models.shape[1] * self._cells_each(models, rss is None)
        cells += len(grid.values) * (models.shape[1] + result[:1].size)
        for piece in chunks(len(models), cells):
            known = None if rss is None else rss[piece, None]
            terms = self._terms(models[piece], grid.values, known)
            top = terms.max(axis=-1, keepdims=True)
            terms -= top
            result[piece] = top[..., 0] + np.log(np.exp(terms, terms) @ grid.weights)
        return result

    def quick_log_evidence(self, models: IntArray, t: float) -> FloatArray:
        """Do so for one t and the first response, by one Cholesky factorisation.

        That is of I + tZ'Z or I + tZZ', whichever is smaller, with a border for y.
        """
        y = self.responses[0]
        result = np.empty(len(models))
        few = models.shape[1] <= len(y)
        k = min(models.shape[1], len(y))
        for piece in chunks(len(models), models.shape[1] * self._cells_each(models)):
            some = models[piece]
            bordered = np.empty((len(some), k + 1, k + 1))
            if few:
                gram = self._gram(some)
                border = self._inner[some, 0] * np.sqrt(t)
            else:
                Z = self.columns[some]
                gram = Z.swapaxes(1, 2) @ Z
                border = y
            np.multiply(gram, t, out=bordered[:, :k, :k])
            bordered[:, k, :k] = bordered[:, :k, k] = border
            bordered[:, range(k), range(k)] += 1
            bordered[:, k, k] = corner = (y @ y) * (1 if few else 2)
            squares = np.linalg.cholesky(bordered).diagonal(axis1=1, axis2=2) ** 2
            misfit = squares[:, k] if few else corner - squares[:, k]
            result[piece] = np.log(squares[:, :k]).sum(axis=1) + self.df * np.log(
                misfit
            )
        return -result / 2

    def coefficients(self, model: Model, grid: PriorScales) -> Coefficients:
        """Return their posterior for the first response, at the likeliest t."""
        models = np.array([model], dtype=np.intp)
        terms = self._terms(models, grid.values, None)[0, 0, 0] + np.log(grid.weights)
        t = grid.values[terms.argmax()]
        [values], [vectors] = _spectrum(self._gram(models))
        root = vectors * np.sqrt(t / (1 + t * values))
        mean = root @ (self._inner[models[0], 0] @ root)
        residual = self.responses[0] - mean @ self.columns[models[0]]
        noise = max(residual @ residual + mean @ mean / t, self.rss_floor) / self.df
        noise = max(noise, np.max(self.least_variance))
        return Coefficients(mean, root * np.sqrt(noise), float(noise))

    def _terms(
        self, models: IntArray, t: FloatArray, rss: FloatArray | None
    ) -> FloatArray:
        """Return the log evidence by model, response, left-out run and t."""
        Z: Any = None
        if rss is None or models.shape[1] > self.columns.shape[1]:
            Z = self.columns[models]
        if Z is not None and models.shape[1] > self.columns.shape[1]:
            Z = np.linalg.qr(Z, mode="r")  # fewer columns, with the same Z'Z
            gram = Z @ Z.swapaxes(1, 2)
            inner = Z @ self._targets.T
        else:
            gram = self._gram(models)
            inner = self._inner[models]
        values, vectors = _spectrum(gram)
        vectors /= np.sqrt(np.where(values > 0, values, np.inf))[:, None]
        # The responses and the indicators, along an orthonormal basis of each model.
        along = inner.swapaxes(1, 2) @ vectors
        y, runs = np.split(along, [len(self.responses)], axis=1)
        if Z is not None:
            residual = self.responses - y @ vectors.swapaxes(1, 2) @ Z
            rss = np.maximum(
                np.einsum("wsr,wsr->ws", residual, residual), self.rss_floor
            )
        spread = 1 + values[:, :, None] * t
        log_det = np.log(spread).sum(axis=1)[:, None, None]
        shrink = 1 / spread
        misfit = (np.expand_dims(np.asarray(rss), 2) + y**2 @ shrink)[:, :, None]
        least = np.reshape(self.least_variance, (-1, 1, 1))
        whole = -(log_det + self.df * np.log(np.maximum(misfit, self.df * least))) / 2
        if self.runs is None:
            return whole

        # A flat prior on the shift of one run leaves the density of the others.
        outside = (self.runs**2).sum(axis=1) - (runs**2).sum(axis=2)
        own = np.maximum(outside, 0)[..., None] + runs**2 @ shrink
        own = np.maximum(own, DEPENDENT)[:, None]
        without = (y[:, :, None] * runs[:, None]) @ shrink[:, None]
        without += (residual @ self.runs.T)[..., None]
        without *= without / own
        np.subtract(misfit, without, out=without)
        floor = np.maximum((self.df - 1) * least, self.rss_floor)
        np.log(np.maximum(without, floor, out=without), out=without)
        without *= (1 - self.df) / 2
        without -= (log_det + np.log(own)) / 2
        return np.concatenate([whole, without], axis=2)

    @cached_property
    def _targets(self) -> FloatArray:
        runs = [] if self.runs is None else [self.runs]
        return np.vstack([self.responses, *runs])

    @cached_property
    def _inner(self) -> FloatArray:
        return self.columns @ self._targets.T

    @cached_property
    def _whole_gram(self) -> FloatArray | None:
        """Worth holding where it is not much larger than the columns."""
        count, n_rows = self.columns.shape
        return self.columns @ self.columns.T if count <= min(4 * n_rows, 2000) else None

    def _cells_each(self, models: IntArray, gathered: bool = False) -> int:
        """Count the cells that each effect of a model takes."""
        gathered = gathered or self._whole_gram is None
        return self.columns.shape[1] if gathered else models.shape[1]

    def _gram(self, models: IntArray) -> FloatArray:
        if self._whole_gram is None:
            Z = self.columns[models]
            return Z @ Z.swapaxes(1, 2)
        return self._whole_gram.take(
            len(self.columns) * models[:, :, None] + models[:, None]
        )


def _spectrum(gram: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return eigenvalues, with 0 for a direction of dependence, and eigenvectors."""
    values, vectors = np.linalg.eigh(gram)
    least = 1e-14 * values.max(axis=1, keepdims=True, initial=1)
    return np.where(values > least, values, 0.0), vectors
