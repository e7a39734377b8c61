"""What each candidate model predicts for new runs, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray
from ..averaging._coefficients import JointCoefficients, SparseCoefficients
from ..design._aliases import SAME_COLUMN
from ..design._error_model import ErrorModel
from ..regression._bayes import BayesianRegression
from ..results._access import TrainingData
from ..results._result import WeightedModel

# Below this share of its variance, the noise of y would make overlaps singular.
_LEAST_RSS = 1e-9


@dataclass(frozen=True)
class Normals:
    """Normal predictions, with covariance ``roots @ roots.T + noise * I`` by model.

    Attributes
    ----------
    means : (n_models, n_runs)
    roots : (n_models, n_runs, k)
    noise : (n_models,)
    """

    means: FloatArray
    roots: FloatArray
    noise: FloatArray

    def covariances(self) -> FloatArray:
        identity = np.eye(self.means.shape[1])
        return (
            self.roots @ self.roots.swapaxes(1, 2)
            + self.noise[:, None, None] * identity
        )

    def variances(self) -> FloatArray:
        return np.einsum("mrk,mrk->mr", self.roots, self.roots) + self.noise[:, None]


class Predictor:
    """Each model as a Bayesian regression under one error model.

    It predicts the transformed response, standardised. Each new run is a plot of its
    own. As in the fit, the mean, the blocks and the forced effects have a flat prior.
    All models are written in the same terms, so that one product predicts for all.
    """

    def __init__(
        self, models: list[WeightedModel], data: TrainingData, error_model: ErrorModel
    ) -> None:
        result, self.error_model = data.result, error_model
        runs, recorded = data.runs.observed(data.response, error_model)
        response, n = error_model.response(recorded), len(runs.coded)
        self._mean, self._sd = response.mean, response.norm / np.sqrt(n)
        self.weights = np.array([model.weight for model in models])
        forced = result.forced.tolist()
        free = sorted({e for model in models for e in model.effects} - set(forced))
        self._effects, self._which = result.effects, forced + free

        terms = self._terms(runs.coded, runs.blocks.columns)
        y = response.unit * np.sqrt(n)
        if error_model.ratio:
            terms = runs.plots.whiten(terms, error_model.ratio)
            y = runs.plots.whiten(y[:, None], error_model.ratio)[:, 0]
        n_means = 1 + runs.blocks.df
        n_flat = n_means + len(forced)
        flat, columns = terms[:, :n_flat], terms[:, n_flat:]
        inverse = np.linalg.pinv(flat)
        base, offsets = inverse @ y, inverse @ columns
        self.shifts = runs.blocks.to_shifts @ base[1:n_means]
        self.df = max(n - n_flat, 1)

        means = np.linalg.qr(terms[:, :n_means])[0]
        lengths = np.linalg.norm(columns - means @ (means.T @ columns), axis=0)
        lengths[lengths < SAME_COLUMN] = np.inf  # it varied only in an outlier
        count = n - runs.blocks.df
        priors = (
            SparseCoefficients(count, result.max_effect_size),
            JointCoefficients(count),
        )
        shared = np.isin(range(len(result.effects)), result.aliased_squares)
        units = [
            p.standard_deviations(result.effects, shared)[free] / lengths
            for p in priors
        ]
        left, residual = (columns - flat @ offsets).T, (y - flat @ base)[None]
        flat_root = np.linalg.qr(inverse.T)[1].T

        width = max(len(model.effects) for model in models) + n_flat + 1
        self._coef = np.zeros((terms.shape[1], len(models)))
        self._roots = np.zeros((terms.shape[1], len(models), width))
        self._noise = np.empty(len(models))
        for i, model in enumerate(models):
            own = np.flatnonzero(np.isin(free, model.effects))
            unit = units[model.joint][own]
            grid = priors[model.joint].grid(len(model.effects))
            found = BayesianRegression(
                left[own] * unit[:, None],
                residual,
                self.df,
                _LEAST_RSS,
                least_variance=n * response.least_variance,
            ).coefficients(tuple(range(len(own))), grid)
            # Each coefficient moves its own term, and the flat ones against it.
            loadings = np.zeros((terms.shape[1], len(own)))
            loadings[:n_flat] = -offsets[:, own] * unit
            loadings[n_flat + own, np.arange(len(own))] = unit
            self._coef[:, i] = loadings @ found.mean
            self._coef[:n_flat, i] += base
            self._roots[:n_flat, i, :n_flat] = flat_root * np.sqrt(found.noise)
            self._roots[:, i, n_flat : n_flat + len(own)] = loadings @ found.root
            self._noise[i] = found.noise

    def means(self, coded: FloatArray, blocks: FloatArray) -> FloatArray:
        """`blocks` has a row as in `Blocks.columns` for each run, or one for all."""
        return (self._terms(coded, blocks) @ self._coef).T

    def normals(
        self, coded: FloatArray, blocks: FloatArray, shift: FloatArray | float
    ) -> Normals:
        """`shift` is the standard deviation of an unknown shift that the runs share."""
        terms = self._terms(coded, blocks)
        roots = np.tensordot(terms, self._roots, axes=1).swapaxes(0, 1)
        roots[..., -1] = shift
        noise = self._noise * (1 + self.error_model.ratio)
        return Normals((terms @ self._coef).T, roots, noise)

    def restore(self, standard: FloatArray) -> FloatArray:
        """Turn predictions into the units of y."""
        return self.error_model.restore(self._mean + self._sd * standard)

    def standardise(self, y: FloatArray) -> FloatArray:
        """Undo `restore`. A value that the scale cannot reach is -inf."""
        if self.error_model.scale == "linear":
            return (y - self._mean) / self._sd
        with np.errstate(divide="ignore"):
            z = self.error_model.transform(np.maximum(y, 0))
        return np.where(y < 0, -np.inf, (z - self._mean) / self._sd)

    def _terms(self, coded: FloatArray, blocks: FloatArray) -> FloatArray:
        blocks = np.broadcast_to(blocks, (len(coded), blocks.shape[1]))
        effects = self._effects.build(coded, self._which)
        return np.column_stack([np.ones(len(coded)), blocks, effects])
