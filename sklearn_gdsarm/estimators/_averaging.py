"""Factor selection by Bayesian model averaging."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._messages import Message, Name
from .._typing import IntArray
from .._validation import (
    check_apart,
    check_integer,
    check_number,
    check_option,
    warn,
)
from ..averaging._posterior import Posterior
from ..averaging._prior import PriorSettings
from ..averaging._repeats import REPEATS
from ..averaging._verdict import SUSPECT
from ..design._error_model import SCALES, allowed_scales
from ..design._runs import Runs
from ..fitting._misfit import is_checking
from ..fitting._problem import Problem
from ..fitting._selection import Selection, distinct_models
from ..fitting._weighing import AveragingSettings, Weighing, can_average, weigh
from ..regression._heredity import name_aliases
from ..results._findings import (
    Families,
    Finding,
    OtherReading,
    OtherScale,
    SharedError,
    SuspectRun,
)
from ..results._result import Evidence, WeightedModel
from ..tables._table import find_column, find_columns
from ._base import BaseSelector
from ._docstrings import with_shared_entries

_TOP_MODELS = 50


@with_shared_entries
class ModelAveragingSelector(BaseSelector):
    """Select factors by their posterior probability, averaged over models.

    Two families of models are searched. A sparse model holds a few main effects,
    interactions and squares. A joint model is a set of factors that all act, and all
    interact a little. A factor's probability is the posterior weight of the models
    that involve it. Nothing is random. The active effects are the best sparse model
    that involves the important factors and no others.

    The probabilities also allow for another scale of the response, for one outlier,
    and for errors that runs share. The coefficients and `predict` are those of least
    squares without a clear outlier, in the units of y unless `response_scale` is fixed.

    Parameters
    ----------
    {mode}
    min_probability : float, default=0.3
        A factor is important from this probability on. It is below one half because
        a missed factor costs more than a spare one.
    joint_probability : float, default=0.5
        Prior: the weight of the joint family, before its sets of fewer than three
        factors are struck out. 0 uses sparse models alone.
    width : int, default=1000
        The most sparse models of each size that the search carries forward; it
        carries a twelfth as many joint ones, and at least 80.
    main_effect_share : float, default=0.25
        Prior: the share of the factors that you expect to have a main effect.
    interactions_per_factor : float, default=0.35
        Prior: about how many inactive factors you expect an active one to interact
        with. A pair of active factors is three times as likely to interact.
    orphan_interactions : float, default=0.15
        Prior: about how many interactions you expect between factors of which
        neither has a main effect. The joint family has none, so its weight raises
        this number for the sparse one.
    null_probability : float, default=0.05
        Prior: the chance set aside for nothing at all being active.
    max_effect_size : float, default=8.0
        Prior: the typical coefficient, in standard deviations of the noise, beyond
        which you would be surprised. Larger ones are still found.
    response_scale : {"auto", "linear", "sqrt", "log"}, default="auto"
        "auto" averages over all three, if y is never negative and has more than two
        values. A fixed scale is that of the coefficients too.
    outlier_probability : float, default=0.1
        Prior: the chance that one of the runs is an outlier. 0 keeps every run, as does
        any value past 300 runs.
    whole_plot : str, int or None, default="auto"
        The column that numbers the whole plots of a split plot. It is no factor, and
        the coefficients are by generalised least squares. "auto" leaves repeated
        runs to `repeats`. None means that no runs share an error.
    repeats : {"auto", "replicates", "readings"}, default="auto"
        What rows with the same settings are: separate runs, or measurements of one
        run, which share its error. "auto" takes them as replicates, unless they
        are identical or the design can show that they share an error. That needs five
        factors and twelve different settings.
    {heredity}
    {curvature}
    {categorical}
    {selector_parameters}

    Attributes
    ----------
    {selector_attributes}
    factor_probability_ : ndarray of shape (n_factors,)
        The probability that each column is in an active effect.
    effect_probability_ : dict of str to float
        The probability that each effect is in the model, highest first. Aliases share
        theirs. In a joint model an interaction is present but small.
    top_models_ : list of dict
        Up to 50 models, best first: ``"effects"`` and ``"probability"``. A joint
        model lists all the effects of its factors.
    joint_probability_ : float
        The posterior weight of the joint family.
    scale_probability_ : dict of str to float
        The probability of "linear", "sqrt" and "log".
    outlier_probability_ : ndarray of shape (n_runs,)
        The probability that each run is an outlier.
    whole_plot_ratio_ : float
        The likeliest variance between plots over that within them, given the active
        effects (REML). For repeated runs it is 0 unless they clearly share an error.
    {input_attributes}

    See Also
    --------
    GDSARMSelector : The published GDS-ARM procedure.

    References
    ----------
    .. [1] G. Box and R. D. Meyer, "Finding the active factors in fractionated
       screening experiments", Journal of Quality Technology 25, 1993.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, truth = make_screening(18, 22, n_main=3, n_interactions=1, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> set(truth) <= set(selector.active_effects_)
    True
    >>> selector.factor_probability_.shape
    (22,)
    """

    _method = "averaging"

    def __init__(
        self,
        *,
        mode: str = "auto",
        min_probability: float = 0.3,
        joint_probability: float = 0.5,
        width: int = 1000,
        main_effect_share: float = 0.25,
        interactions_per_factor: float = 0.35,
        orphan_interactions: float = 0.15,
        null_probability: float = 0.05,
        max_effect_size: float = 8.0,
        response_scale: str = "auto",
        outlier_probability: float = 0.1,
        whole_plot: str | int | None = "auto",
        repeats: str = "auto",
        heredity: str | None = None,
        curvature: str | bool = "auto",
        categorical: Sequence[str | int] | None = None,
        block: str | int | Sequence[str | int] | None = None,
        force: Sequence[str | int] | None = None,
        min_factors: int = 0,
        max_factors: int | None = None,
        output: str = "factors",
    ) -> None:
        self.mode = mode
        self.min_probability = min_probability
        self.joint_probability = joint_probability
        self.width = width
        self.main_effect_share = main_effect_share
        self.interactions_per_factor = interactions_per_factor
        self.orphan_interactions = orphan_interactions
        self.null_probability = null_probability
        self.max_effect_size = max_effect_size
        self.response_scale = response_scale
        self.outlier_probability = outlier_probability
        self.whole_plot = whole_plot
        self.repeats = repeats
        self.heredity = heredity
        self.curvature = curvature
        self.categorical = categorical
        self.block = block
        self.force = force
        self.min_factors = min_factors
        self.max_factors = max_factors
        self.output = output

    def _check_parameters(self) -> None:
        check_number("min_probability", self.min_probability, 0, 1)
        check_number("joint_probability", self.joint_probability, 0, 1)
        check_integer("width", self.width, 1)
        check_number("main_effect_share", self.main_effect_share, 0, 1, ends="()")
        check_number("interactions_per_factor", self.interactions_per_factor, 0)
        check_number("orphan_interactions", self.orphan_interactions, 0)
        check_number("null_probability", self.null_probability, 0, 1, ends="[)")
        check_number("max_effect_size", self.max_effect_size, 0, 1e6, ends="(]")
        check_option("response_scale", self.response_scale, ("auto", *SCALES))
        check_number("outlier_probability", self.outlier_probability, 0, 1, ends="[)")
        check_option("repeats", self.repeats, REPEATS)
        super()._check_parameters()

    def _curvature(self, mode: str) -> bool:
        # Averaging weighs a square against its prior, so "auto" can offer them all.
        return bool(self.curvature)

    def _find_whole_plot(self, names: list[str]) -> int | None:
        if self.whole_plot is None or _is_auto(self.whole_plot):
            return None
        column = find_column("whole_plot", self.whole_plot, names)
        for other in ("block", "force"):
            held = find_columns(other, getattr(self, other), names)
            check_apart("whole_plot", other, [names[column]] if column in held else [])
        if len(names) == 1:
            raise ValueError(
                Message(
                    Name("whole_plot"),
                    " names the only column, which leaves no factor.",
                )
            )
        return column

    def _select(self, problem: Problem) -> Selection:
        _warn_of_idle_plots(problem.runs)
        settings = self._settings(problem)
        weighing = weigh(problem, settings)
        candidates = problem.candidates
        verdict = weighing.verdict
        named = np.arange(len(candidates.effects))
        squares = candidates.is_aliased_square
        named[squares] = name_aliases(candidates, weighing.model)[squares]

        self.scale_probability_ = verdict.scales
        self.outlier_probability_ = verdict.outlier
        models = [
            WeightedModel(
                tuple(problem.place(candidate.model).tolist()),
                candidate.probability,
                candidate.joint,
                list(shares.items()),
            )
            for candidate, shares in weighing.leading_candidates()
        ]
        return Selection(
            model=tuple(named[list(weighing.model)].tolist()),
            evidence=self._store_posterior(problem, weighing.posterior, named),
            models=models,
            findings=list(_findings(problem, settings, weighing)),
            factors=frozenset(np.flatnonzero(weighing.important).tolist()),
            error_model=verdict.favoured,
            stated_scale=settings.scales[0],
            max_effect_size=float(self.max_effect_size),
            guesses_repeats=settings.repeats == "auto",
        )

    def _store(self, problem: Problem, selection: Selection) -> None:
        super()._store(problem, selection)
        fit = self._result_.stated if problem.runs.whole_plots else self._result_.fit
        self.whole_plot_ratio_ = fit.regression.ratio

    def _settings(self, problem: Problem) -> AveragingSettings:
        prior = PriorSettings(
            main_effect_share=self.main_effect_share,
            interactions_per_factor=self.interactions_per_factor,
            orphan_interactions=self.orphan_interactions,
            null_probability=self.null_probability,
            heredity=self.heredity,
        )
        independent = self.whole_plot is None and self.repeats == "auto"
        return AveragingSettings(
            prior=prior,
            joint_probability=self.joint_probability,
            max_effect_size=self.max_effect_size,
            scales=allowed_scales(problem.response, self.response_scale),
            outlier_probability=self.outlier_probability,
            repeats="replicates" if independent else self.repeats,
            min_probability=self.min_probability,
            width=int(self.width),
        )

    def _store_posterior(
        self, problem: Problem, posterior: Posterior, named: IntArray
    ) -> Evidence:
        candidates = problem.candidates
        self.factor_probability_ = problem.per_column(posterior.factors)
        chances = np.zeros(len(problem.effects))
        chances[problem.positions] = posterior.effects
        self.effect_probability_ = {
            problem.effects.names[i]: float(chances[i])
            for i in np.argsort(-chances.round(9), kind="stable")
        }
        self.joint_probability_ = posterior.joint_probability
        top = posterior.top_models(candidates, _TOP_MODELS)
        self.top_models_: list[dict[str, Any]] = [
            {
                "effects": problem.name_model(named[list(r.model)]),
                "probability": r.probability,
            }
            for r in top
        ]
        listed = []
        for candidate, model in zip(top, self.top_models_, strict=True):
            involved = (
                sorted(candidates.factors(candidate.model)) if candidate.joint else []
            )
            joint = [candidates.effects.factors[j] for j in involved]
            listed.append((model["effects"], candidate.probability, joint))
        return Evidence(
            label="Probability",
            effects=self.effect_probability_,
            score="Probability",
            top_models=distinct_models(listed),
            factors=self.factor_probability_,
            factor_cutoff=float(self.min_probability),
        )


def _warn_of_idle_plots(runs: Runs) -> None:
    sizes = runs.whole_plots.sizes if runs.whole_plots else None
    if sizes is not None and (len(sizes) == 1 or sizes.max() == 1):
        warn(
            f"The whole plots are {len(sizes)} for {sizes.sum()} runs, so they "
            "change nothing. Runs that were done together must share a label."
        )


def _findings(
    problem: Problem, settings: AveragingSettings, weighing: Weighing
) -> Iterator[Finding]:
    runs = problem.runs
    verdict = weighing.verdict
    error_model = verdict.favoured
    if weighing.posterior.joint:
        yield Families(weighing.posterior.joint_probability)
    if len(settings.scales) > 1 and error_model.scale != "linear":
        yield OtherScale(error_model.scale, verdict.scales)
    if error_model.ratio and not runs.whole_plots:
        yield SharedError()
    for run in np.flatnonzero(verdict.outlier >= SUSPECT).tolist():
        if run not in error_model.outliers:
            yield SuspectRun(run, float(verdict.outlier[run]))

    guessed = settings.repeats == "auto" and not runs.whole_plots
    repeated = runs.repeats.are_mostly_repeats and can_average(problem)
    if guessed and is_checking() and repeated:
        other = (
            "replicates" if error_model.averaged or error_model.ratio else "readings"
        )
        ours = weighing.important
        theirs = weigh(problem, replace(settings, repeats=other)).important
        if not np.array_equal(ours, theirs):
            names = np.array(problem.candidates.effects.factors)
            yield OtherReading(other, names[ours].tolist(), names[theirs].tolist())


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"
