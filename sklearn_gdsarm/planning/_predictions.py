"""What each rival predicts for new runs, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ..averaging._coefficients import JointCoefficients, SparseCoefficients
from ..design._aliases import SAME_COLUMN
from ..design._view import View
from ..regression._bayes import BayesianRegression
from ..results._access import TrainingData
from ..results._result import WeightedModel

# Below this share of its variance, the noise of y would make overlaps singular.
_LEAST_RSS = 1e-9


@dataclass(frozen=True)
class Normals:
    """Normal predictions, with covariance ``roots @ roots.T + noise * I`` by rival.

    Attributes
    ----------
    means : (n_rivals, n_runs)
    roots : (n_rivals, n_runs, k)
    noise : (n_rivals,)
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

    def deviations(self) -> FloatArray:
        return np.sqrt((self.roots**2).sum(axis=2) + self.noise[:, None])


class Predictor:
    """Each rival as a Bayesian regression under one view, at its likeliest scale.

    It predicts the view's response, standardised. Each new run is a plot of its own.
    """

    def __init__(
        self, rivals: list[WeightedModel], seen: TrainingData, view: View
    ) -> None:
        effects, self.view = seen.result.effects, view
        runs, recorded = seen.runs.observed(seen.response, view)
        response, n = view.response(recorded), len(runs.coded)
        self._mean, self._deviation = response.mean, response.norm / np.sqrt(n)
        self._effects = effects
        self._union = np.array(
            sorted({e for r in rivals for e in r.effects}), dtype=np.intp
        )

        def whiten(columns: FloatArray) -> FloatArray:
            return runs.plots.whiten(columns, view.ratio) if view.ratio else columns

        j = 1 + runs.blocks.df
        known = whiten(np.column_stack([np.ones(n), runs.blocks.columns]))
        inverse, usual = np.linalg.pinv(known), np.linalg.qr(known[:, :j])[0]
        y = whiten(response.unit[:, None] * np.sqrt(n))[:, 0]
        self._levels = (inverse @ y)[:j]
        self._level_root = np.linalg.qr(inverse[:j].T)[1].T
        self.shifts = runs.blocks.to_shifts @ self._levels[1:]
        self.df = n - known.shape[1]

        # Shorter models are padded, with zero weights.
        width = max(len(rival.effects) for rival in rivals)
        self._members: IntArray = np.zeros((len(rivals), width), dtype=np.intp)
        self._coef = np.zeros((len(rivals), width))
        self._offsets = np.zeros((len(rivals), j, width))
        self._roots = np.zeros((len(rivals), width, width))
        self._noise = np.empty(len(rivals))
        count, nameless = (
            n - runs.blocks.df,
            np.isin(range(len(effects)), seen.result.aliased_squares),
        )
        priors = (
            SparseCoefficients(count, seen.result.max_effect_size),
            JointCoefficients(count),
        )
        deviations = [prior.deviations(effects, nameless) for prior in priors]
        left = (y - known @ (inverse @ y))[None]
        for i, rival in enumerate(rivals):
            k, model = len(rival.effects), list(rival.effects)
            columns = whiten(effects.build(runs.coded, model))
            lengths = np.linalg.norm(columns - usual @ (usual.T @ columns), axis=0)
            lengths[lengths < SAME_COLUMN] = np.inf  # it varied only in an outlier
            unit, offsets = deviations[rival.joint][model] / lengths, inverse @ columns
            rows = ((columns - known @ offsets) * unit).T
            found = BayesianRegression(rows, left, self.df, _LEAST_RSS).coefficients(
                tuple(range(k)), priors[rival.joint].grid(k)
            )
            self._members[i, :k] = self._union.searchsorted(model)
            self._coef[i, :k], self._offsets[i, :, :k] = unit * found.mean, offsets[:j]
            self._roots[i, :k, :k] = unit[:, None] * found.root
            self._noise[i] = found.noise

    def means(self, coded: FloatArray, blocks: FloatArray) -> FloatArray:
        """`blocks` has a row as in `Blocks.columns` for each run, or one for all."""
        return self._means(*self._terms(coded, blocks))

    def normals(
        self, coded: FloatArray, blocks: FloatArray, shift: FloatArray | float
    ) -> Normals:
        """`shift` is the deviation of an unknown shift that the runs share.

        Covariances hold only between runs of one block.
        """
        terms, setting = self._terms(coded, blocks)
        means = self._means(terms, setting)
        roots = np.empty((*terms.shape[:2], terms.shape[2] + 2))
        roots[..., :-2], roots[..., -1] = terms @ self._roots, shift
        level = np.linalg.norm(setting @ self._level_root, axis=1)
        roots[..., -2] = np.sqrt(self._noise)[:, None] * level
        return Normals(means, roots, self._noise * (1 + self.view.ratio))

    def restore(self, standard: FloatArray) -> FloatArray:
        """Turn predictions into the units of y."""
        return self.view.restore(self._mean + self._deviation * standard)

    def standardise(self, y: FloatArray) -> FloatArray:
        """Undo `restore`. A value that the scale cannot reach is -inf."""
        if self.view.scale == "linear":
            return (y - self._mean) / self._deviation
        with np.errstate(divide="ignore"):
            z = self.view.transform(np.maximum(y, 0))
        return np.where(y < 0, -np.inf, (z - self._mean) / self._deviation)

    def _means(self, terms: FloatArray, setting: FloatArray) -> FloatArray:
        return np.einsum("mck,mk->mc", terms, self._coef) + setting @ self._levels

    def _terms(
        self, coded: FloatArray, blocks: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        setting = np.column_stack([np.ones(len(blocks)), blocks])
        columns = self._effects.build(coded, self._union)[:, self._members]
        return columns.swapaxes(0, 1) - setting @ self._offsets, setting
