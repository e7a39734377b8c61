"""The marginal likelihood of a model; docs/model_averaging.md gives the formulas."""

import numpy as np

from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..regression._exact import most_for_exact_fit
from ..regression._least_squares import DEPENDENT, chunks, project_off

# The prior variance of a unit column's coefficient, over that of the noise. The
# grid goes on to where a fit counts as exact.
G = 8.0 * 4.0 ** np.arange(23)


def log_evidence(log_det: FloatArray, misfit: FloatArray, df: int) -> FloatArray:
    """Integrate the noise out, for y with covariance V: `misfit` is ``y' inv(V) y``."""
    return -(log_det + df * np.log(misfit)) / 2


class MarginalLikelihood:
    """Independent normal coefficients (Box and Meyer), averaged over their scale.

    Zellner's g-prior would need only the RSS, but it does not mind large
    coefficients that cancel on correlated columns, which is how chance fits arise.
    Forced effects have a flat prior, like the intercept.
    """

    def __init__(self, candidates: Candidates, max_effect_size: float) -> None:
        self._forced = candidates.forced
        self._columns = project_off(candidates, self._forced, candidates.columns)
        self._y = project_off(candidates, self._forced, candidates.y)
        self._df = candidates.n_runs - 1 - len(self._forced)
        self._most_exact = most_for_exact_fit(candidates.n_runs)
        self._usual_g = max(candidates.n_runs * max_effect_size**2, G[0])

    def log_likelihood(self, models: IntArray, rss: FloatArray) -> FloatArray:
        """Score models of one size and full rank, given their least-squares RSS."""
        free = models[~np.isin(models, self._forced)].reshape(len(models), -1)
        k = free.shape[1]
        g, weight = self._scales(models.shape[1])
        result = np.empty(len(models))
        for piece in chunks(len(models), k * max(len(self._y), len(g))):
            columns = self._columns[free[piece]]
            values, vectors = np.linalg.eigh(columns @ columns.swapaxes(1, 2))
            values = np.maximum(values, DEPENDENT)
            explained = (
                np.einsum("wkj,wk->wj", vectors, columns @ self._y) ** 2 / values
            )
            spread = 1 + values[:, :, None] * g
            misfit = rss[piece, None] + (explained[:, :, None] / spread).sum(axis=1)
            terms = log_evidence(np.log(spread).sum(axis=1), misfit, self._df)
            top = terms.max(axis=1)
            result[piece] = top + np.log(np.exp(terms - top[:, None]) @ weight)
        return result

    def rough_log_likelihood(self, size: int, rss: FloatArray) -> FloatArray:
        """Rank models of one size from the RSS alone, to choose which to score."""
        slack = 0.0 if size <= self._most_exact else 1 / self._usual_g
        df = max(self._df + len(self._forced) - size, 1)
        return np.log(rss + slack) * (-df / 2)

    def _scales(self, size: int) -> tuple[FloatArray, FloatArray]:
        """Return the grid of g and its weights, which fall as 1/g past the usual."""
        g = G if size <= self._most_exact else G[4 * self._usual_g >= G]
        weight = 1 / (1 + g / self._usual_g)
        return g, weight / weight.sum()
