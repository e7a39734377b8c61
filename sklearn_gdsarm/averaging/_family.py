"""What the two families of models have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._numerics import log_sum
from .._typing import FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ..regression._bayes import BayesianRegression
from ..regression._beam import best_few
from ..regression._least_squares import project_off
from ._coefficients import JointCoefficients, SparseCoefficients

# This far in log weight below the best size, a beam narrows.
FADING = 1.0


@dataclass(frozen=True)
class ModelsOfSize:
    """Scored models of one size, a row each, with log prior and posterior weights."""

    models: IntArray
    log_prior: FloatArray
    log_weight: FloatArray

    def take(self, rows: IntArray) -> "ModelsOfSize":
        return ModelsOfSize(
            self.models[rows], self.log_prior[rows], self.log_weight[rows]
        )


class Family(ABC):
    """A kind of model, with its prior `probability`."""

    probability: float
    coefficients: SparseCoefficients | JointCoefficients

    @abstractmethod
    def search(
        self, candidates: Candidates, width: int, swaps: bool
    ) -> list[ModelsOfSize]:
        """Return the models that were scored on the way to the likeliest."""

    def regression(
        self,
        candidates: Candidates,
        responses: FloatArray | None = None,
        runs: FloatArray | None = None,
        least_variances: FloatArray | None = None,
    ) -> BayesianRegression:
        """Forced effects have a flat prior, like the intercept."""
        forced = candidates.forced
        columns = project_off(candidates, forced, candidates.columns)
        standard_deviations = self.coefficients.standard_deviations(
            candidates.effects, candidates.is_aliased_square
        )
        if forced or (standard_deviations != 1).any():
            columns = columns * standard_deviations[:, None]
            columns[list(forced)] = 0.0
        responses = candidates.y[None] if responses is None else responses
        return BayesianRegression(
            columns,
            project_off(candidates, forced, responses),
            candidates.n_runs - 1 - len(forced),
            candidates.rss_floor,
            None if runs is None else project_off(candidates, forced, runs),
            candidates.least_variance if least_variances is None else least_variances,
        )


def log_total(groups: list[ModelsOfSize]) -> float:
    weights = (group.log_weight for group in groups)
    return float(log_sum(np.concatenate([[-np.inf], *weights]), 0))


def heaviest(groups: list[ModelsOfSize], count: int) -> list[ModelsOfSize]:
    """Keep up to `count` of the models in all."""
    weights = np.concatenate([[], *(group.log_weight for group in groups)])
    chosen = np.zeros(len(weights), dtype=bool)
    chosen[best_few(weights, count)] = True
    edges = np.cumsum([len(group.models) for group in groups])
    marks = zip(groups, np.split(chosen, edges.astype(int)), strict=False)
    return [group.take(np.flatnonzero(some)) for group, some in marks if some.any()]


def best_models(groups: list[ModelsOfSize], count: int) -> list[tuple[Model, float]]:
    """Return up to `count` of the heaviest models with their log weights, unsorted."""
    return [
        (tuple(model), weight)
        for group in heaviest(groups, count)
        for model, weight in zip(
            group.models.tolist(), group.log_weight.tolist(), strict=True
        )
    ]
