"""The posterior of one experiment, with its readings averaged and outliers found."""

from dataclasses import dataclass, replace

import numpy as np

from .._messages import Argument, Message
from .._typing import BoolArray, FloatArray, Model
from ..averaging._coefficients import SparseCoefficients
from ..averaging._error_model_average import ErrorModelAverage
from ..averaging._error_models import INDEPENDENT, ErrorModels, ErrorModelSettings
from ..averaging._joint import JointFamily
from ..averaging._posterior import (
    CandidateModel,
    Posterior,
    average,
    important_factors,
    representative_model,
)
from ..averaging._prior import PriorSettings
from ..averaging._repeats import are_copies, ratio_prior
from ..averaging._sparse import ModelPrior, SparseFamily
from ..averaging._verdict import Verdict, judge
from ..design._error_model import ErrorModel
from ..regression._exact import prefer_exact
from ..regression._lack_of_fit import find_plain_outlier
from ._problem import FEWEST_RUNS, Problem

_KEPT_MODELS = 150
# A model keeps the error models that have this share of the weight of its likeliest.
_LEAST_ERROR_MODEL = 0.05


@dataclass(frozen=True)
class AveragingSettings:
    prior: PriorSettings
    joint_probability: float
    max_effect_size: float
    scales: list[ErrorModel]
    outlier_probability: float
    repeats: str
    min_probability: float
    width: int


class Weighing:
    """The posterior, given what `base` takes for granted: outliers, and averaging.

    Error models and probabilities are reported for the rows of the whole experiment.
    """

    def __init__(
        self, problem: Problem, settings: AveragingSettings, base: ErrorModel
    ) -> None:
        self._base = base
        self._units = problem.runs.units(base)
        self._part = problem.observed(base)
        candidates = self._part.candidates
        self._joint = JointFamily(
            candidates, settings.prior, settings.joint_probability
        )
        self._sparse = SparseFamily(
            1 - self._joint.probability,
            ModelPrior(candidates, settings.prior, self._joint.probability),
            SparseCoefficients(candidates.n_runs, settings.max_effect_size),
        )
        error_models = _make_error_models(self._part, settings)
        self._average = ErrorModelAverage(
            error_models, [self._sparse, self._joint], settings.width
        )
        self._verdict = judge(
            error_models, self._average.probabilities(), len(self._part.runs.coded)
        )
        self.posterior: Posterior = average(
            candidates,
            self._average.groups(self._sparse),
            self._average.groups(self._joint),
            self._joint.probability,
        )
        self.important: BoolArray = important_factors(
            candidates, self.posterior, settings.min_probability
        )
        self.model: Model = representative_model(
            candidates, self.posterior, self.important
        )
        # Effects as small as the step of the readings could be rounding, so they are
        # not sure. But if they fit every run, the response may have no noise at all.
        if candidates.least_variance and settings.scales[0] == ErrorModel():
            self.model = prefer_exact(candidates, self.model, settings.prior.heredity)
            self.important[list(candidates.factors(self.model))] = True

    @property
    def verdict(self) -> Verdict:
        chances: FloatArray = self._verdict.outlier[self._units]
        chances[self._units < 0] = 1.0
        return Verdict(
            self._verdict.scales, chances, self._lift(self._verdict.favoured)
        )

    def leading_candidates(
        self,
    ) -> list[tuple[CandidateModel, dict[ErrorModel, float]]]:
        """List the best models, each with its likelier error models."""
        found = []
        for candidate in self.posterior.candidate_models(_KEPT_MODELS):
            family = self._joint if candidate.joint else self._sparse
            shares = self._average.error_models_of(
                family, candidate.model, _LEAST_ERROR_MODEL
            )
            found.append((candidate, {self._lift(v): p for v, p in shares.items()}))
        return found

    def has_second_outlier(self) -> bool:
        """Tell whether, without a clear outlier, another is plain to see."""
        error_model = self._verdict.favoured
        if not error_model.outliers or error_model.ratio:
            return False
        runs, y = self._part.runs.observed(self._part.response, error_model)
        columns = self._part.effects.build(runs.coded, self._part.place(self.model))
        return find_plain_outlier(columns, runs, error_model.response(y)) is not None

    def _lift(self, error_model: ErrorModel) -> ErrorModel:
        rows = np.flatnonzero(np.isin(self._units, [-1, *error_model.outliers]))
        return replace(
            error_model, outliers=tuple(rows.tolist()), averaged=self._base.averaged
        )


def weigh(problem: Problem, settings: AveragingSettings) -> Weighing:
    """Find the posterior. It allows for one outlier, so a second takes another pass."""
    base = ErrorModel(averaged=_takes_means(problem, settings.repeats))
    first = Weighing(problem, settings, base)
    if not first.has_second_outlier():
        return first
    outliers = first.verdict.favoured.outliers
    second = Weighing(problem, settings, replace(base, outliers=outliers))
    return second if second.verdict.favoured.outliers != outliers else first


def can_average(problem: Problem) -> bool:
    """Tell whether the means of the repeats would be enough to fit."""
    n_settings = len(problem.runs.repeats.sizes)
    room = n_settings - problem.runs.blocks.df - 2
    return n_settings >= FEWEST_RUNS and room >= max(len(problem.candidates.forced), 1)


def _takes_means(problem: Problem, repeats: str) -> bool:
    runs = problem.runs
    if repeats == "readings":
        if not can_average(problem):
            raise ValueError(
                Message(
                    f"As readings, these {len(runs.coded)} rows are only "
                    f"{len(runs.repeats.sizes)} runs, too few to test any effect. Do "
                    "more runs, or set ",
                    Argument("repeats", "replicates"),
                    " if they are.",
                )
            )
        # Only one shared error can be weighed, and the plots may have taken it.
        if runs.plots is not runs.repeats:
            return bool(runs.repeats.sizes.max() > 1)
    if repeats == "replicates" or not can_average(problem):
        return False
    ratios = ratio_prior(runs, problem.candidates.n_factors, repeats)
    return are_copies(runs, problem.response, ratios)


def _make_error_models(problem: Problem, settings: AveragingSettings) -> ErrorModels:
    candidates = problem.candidates
    runs = problem.runs
    ratios = ratio_prior(runs, candidates.n_factors, settings.repeats)
    options = ErrorModelSettings(settings.scales, settings.outlier_probability, ratios)
    if not candidates.y.any():  # the blocks, or the mean, leave nothing to explain
        options = ErrorModelSettings(settings.scales[:1], 0.0, INDEPENDENT)
    return ErrorModels(candidates, problem.build, runs, problem.response, options)
