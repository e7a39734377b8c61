"""What each rival predicts for new runs, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ..averaging._joint import MINOR_SHARE, SCALES
from ..averaging._likelihood import G, log_evidence
from ..averaging._posterior import Rival
from ..design._effects import Effects
from ..design._runs import Runs

_SPARSE_SCALES = G[:10]
# The variance of a new block's shift, over that of y: as good as unknown.
_SHIFT_VARIANCE = 100.0


@dataclass(frozen=True)
class Forecast:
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


class Predictor:
    """Each rival as a Bayesian regression, at its likeliest prior scale.

    y has variance 1. New runs share the block of the last run, or form a new one.
    """

    def __init__(
        self,
        rivals: list[Rival],
        effects: Effects,
        runs: Runs,
        y: FloatArray,
        new_block: bool,
    ) -> None:
        self._effects = effects
        self._union = np.array(
            sorted({e for r in rivals for e in r.model}), dtype=np.intp
        )
        width = max(len(rival.model) for rival in rivals)
        # Shorter models are padded, with zero weights. The last column is the mean.
        self._members: IntArray = np.zeros((len(rivals), width), dtype=np.intp)
        self._coef = np.zeros((len(rivals), width + 1))
        self._roots = np.zeros((len(rivals), width + 1, width + 2))
        self._noise = np.empty(len(rivals))

        known = np.column_stack([np.ones(len(y)), runs.blocks.columns])
        setting = known[-1] * np.append(1, np.full(runs.blocks.df, not new_block))
        # The weights of the old runs in the mean at that setting.
        weights = setting @ np.linalg.pinv(known)
        within = runs.blocks.remove(y - y.mean())
        for i, rival in enumerate(rivals):
            k, columns = len(rival.model), effects.build(runs.coded, list(rival.model))
            centred = runs.blocks.remove((columns - columns.mean(axis=0)).T)
            coef, root, self._noise[i] = _regress(
                rival, effects, centred, within, len(y) - known.shape[1]
            )
            offset = weights @ columns
            self._members[i, :k] = self._union.searchsorted(rival.model)
            self._coef[i, :k], self._coef[i, -1] = coef, weights @ y - offset @ coef
            self._roots[i, :k, :k], self._roots[i, -1, :k] = root, -offset @ root
            self._roots[i, -1, -2] = np.sqrt(self._noise[i] * weights @ weights)
        self._roots[:, -1, -1] = np.sqrt(_SHIFT_VARIANCE * new_block)

    def forecast(self, coded: FloatArray) -> Forecast:
        columns = self._effects.build(coded, self._union)
        terms = np.ones((len(self._noise), len(coded), self._coef.shape[1]))
        terms[..., :-1] = columns[:, self._members].swapaxes(0, 1)
        means = np.einsum("mck,mk->mc", terms, self._coef)
        return Forecast(means, terms @ self._roots, self._noise)


def _regress(
    rival: Rival, effects: Effects, rows: FloatArray, y: FloatArray, df: int
) -> tuple[FloatArray, FloatArray, float]:
    """Return the coefficients' mean and covariance root, and the noise variance."""
    model, gram = list(rival.model), rows @ rows.T
    if rival.joint:
        share = np.where(effects.is_main[model], 1, MINOR_SHARE)
        variances = np.outer(SCALES, (df + 1) * share / effects.spread[model])
    else:
        variances = np.outer(_SPARSE_SCALES, np.ones(len(model)))
    deviations = np.sqrt(variances / gram.diagonal())
    inner = deviations[:, :, None] * gram * deviations[:, None] + np.eye(len(model))
    lower = np.linalg.cholesky(inner)
    roots = deviations[:, :, None] * np.linalg.inv(lower).swapaxes(1, 2)
    along = (rows @ y) @ roots
    misfit = np.maximum(y @ y - (along**2).sum(axis=1), 1e-9)
    log_det = 2 * np.log(lower.diagonal(axis1=1, axis2=2)).sum(axis=1)
    best = log_evidence(log_det, misfit, df).argmax()
    noise = float(misfit[best] / df)
    return roots[best] @ along[best], roots[best] * np.sqrt(noise), noise
