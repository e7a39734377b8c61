"""What each rival predicts for new runs, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..averaging._coefficients import JointCoefficients, SparseCoefficients
from ..averaging._posterior import Rival
from ..design._aliases import correlate, is_alias
from ..design._effects import Effects
from ..design._runs import Runs
from ..regression._bayes import BayesianRegression

# Below this share of its variance, the noise of y would make overlaps singular.
_LEAST_RSS = 1e-9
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
        max_effect_size: float,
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
        n_runs, nameless = len(y) - runs.blocks.df, _nameless(effects, runs)
        families = (
            SparseCoefficients(n_runs, max_effect_size),
            JointCoefficients(n_runs),
        )
        deviations = [family.deviations(effects, nameless) for family in families]
        for i, rival in enumerate(rivals):
            k, columns = len(rival.model), effects.build(runs.coded, list(rival.model))
            centred = runs.blocks.remove((columns - columns.mean(axis=0)).T)
            unit = deviations[rival.joint][list(rival.model)]
            unit /= np.linalg.norm(centred, axis=1)
            found = BayesianRegression(
                centred * unit[:, None], within[None], n_runs - 1, _LEAST_RSS
            ).coefficients(tuple(range(k)), families[rival.joint].grid(k))
            coef, root = unit * found.mean, unit[:, None] * found.root
            self._noise[i] = found.noise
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


def _nameless(effects: Effects, runs: Runs) -> BoolArray:
    """Mark the squares that several factors share."""
    marks = effects.is_square.copy()
    squares = correlate(effects.build(runs.coded, marks), runs.blocks.basis)
    marks[marks] = is_alias(squares).sum(axis=1) > 1
    return marks
