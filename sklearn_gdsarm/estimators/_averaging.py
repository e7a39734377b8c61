"""Factor selection by Bayesian model averaging."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._record import Evidence
from .._typing import IntArray
from .._validation import check_apart, check_integer, check_number, check_option, warn
from ..averaging._coefficients import SparseCoefficients
from ..averaging._joint import JointFamily
from ..averaging._mixture import Mixture
from ..averaging._posterior import (
    Posterior,
    average,
    important_factors,
    representative_model,
)
from ..averaging._prior import PriorSettings
from ..averaging._sparse import ModelPrior, SparseFamily
from ..averaging._verdict import judge
from ..averaging._views import (
    INDEPENDENT,
    REPEAT_RATIOS,
    WHOLE_PLOT_RATIOS,
    Views,
    ViewSettings,
)
from ..design._candidates import Candidates
from ..design._runs import Runs
from ..design._view import SCALES, allowed_scales
from ..regression._heredity import name_aliases
from ..tables._table import find_column, find_columns
from ._base import BaseSelector
from ._docstrings import with_shared_entries
from ._experiment import Experiment
from ._selection import Selection

_TOP_MODELS, _CONTENDERS = 50, 150
# A contender keeps the views that have this share of the weight of its likeliest.
_LEAST_VIEW = 0.05


@with_shared_entries
class ModelAveragingSelector(BaseSelector):
    """Select factors by their posterior probability, averaged over models.

    Two families of models are searched. A sparse model holds a few main effects,
    interactions and squares. A joint model is a set of factors that all act, and all
    interact a little. A factor's probability is the posterior weight of the models
    that involve it. Nothing is random. The active effects are the best sparse model
    that involves the important factors and no others.

    The probabilities also allow for another scale of the response, for one wild run,
    and for errors that runs share. The coefficients and `predict` are those of least
    squares on all runs, unless `response_scale` is fixed or `whole_plot` is named.

    Parameters
    ----------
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
        Prior: the chance that one of the runs is wild. Past 300 runs it counts as 0.
    whole_plot : str, int or None, default="auto"
        The column that numbers the whole plots of a split plot. It is no factor, and
        the coefficients are by generalised least squares. "auto" groups runs that
        have the same settings, if most runs are repeated. None groups nothing.
    {heredity}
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
        The probability that each run is wild.
    whole_plot_ratio_ : float
        The likeliest variance between plots over that within them, given the active
        effects (REML). For repeated runs it is 0 unless they clearly share an error.
    {input_attributes}

    See Also
    --------
    GDSARMSelector : The published GDS-ARM procedure.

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

    def __init__(
        self,
        *,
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
        heredity: str | None = None,
        curvature: str | bool = "auto",
        categorical: Sequence[str | int] | None = None,
        block: str | int | Sequence[str | int] | None = None,
        force: Sequence[str | int] | None = None,
        min_factors: int = 0,
        output: str = "factors",
    ) -> None:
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
        self.heredity = heredity
        self.curvature = curvature
        self.categorical = categorical
        self.block = block
        self.force = force
        self.min_factors = min_factors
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
        super()._check_parameters()

    def _curvature(self) -> bool:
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
                "whole_plot names the only column, which leaves no factor."
            )
        return column

    def _select(self, experiment: Experiment) -> Selection:
        candidates, runs = experiment.candidates, experiment.runs
        sparse, joint = self._families(candidates)
        views = self._views(experiment)
        mixture = Mixture(views, [sparse, joint], int(self.width))
        levels = mixture.levels(sparse), mixture.levels(joint)
        posterior = average(candidates, *levels, joint.probability)
        important = important_factors(candidates, posterior, self.min_probability)
        model = representative_model(candidates, posterior, important)
        named = np.arange(len(candidates.effects))
        named[candidates.nameless] = name_aliases(candidates, model)[
            candidates.nameless
        ]

        verdict = judge(views, mixture.probabilities(), len(runs.coded))
        self.scale_probability_ = verdict.scales
        self.outlier_probability_ = verdict.wild
        evidence = self._store_posterior(experiment, posterior, named)
        evidence["doubts"] += verdict.notes(len(views.scales) > 1, not runs.whole_plots)
        for rival in posterior.rivals(_CONTENDERS):
            family = joint if rival.joint else sparse
            shares = mixture.views_of(family, rival.model, _LEAST_VIEW)
            evidence["contenders"].append(
                {
                    "effects": experiment.name_model(rival.model),
                    "probability": rival.probability,
                    "joint": rival.joint,
                    "views": [(vars(view).copy(), p) for view, p in shares.items()],
                }
            )
        return Selection(
            tuple(named[list(model)].tolist()),
            evidence,
            frozenset(np.flatnonzero(important).tolist()),
            stated=views.scales[0],
            favoured=verdict.favoured,
        )

    def _store(self, experiment: Experiment, selection: Selection) -> None:
        super()._store(experiment, selection)
        record, named = self._record_, experiment.runs.whole_plots
        fit = record["regression"] if named else record["favoured_regression"]
        self.whole_plot_ratio_ = fit["ratio"]

    def _families(self, candidates: Candidates) -> tuple[SparseFamily, JointFamily]:
        settings = PriorSettings(
            main_effect_share=self.main_effect_share,
            interactions_per_factor=self.interactions_per_factor,
            orphan_interactions=self.orphan_interactions,
            null_probability=self.null_probability,
            heredity=self.heredity,
        )
        joint = JointFamily(candidates, settings, self.joint_probability)
        prior = ModelPrior(candidates, settings, joint.probability)
        coefficients = SparseCoefficients(candidates.n_runs, self.max_effect_size)
        return SparseFamily(1 - joint.probability, prior, coefficients), joint

    def _views(self, experiment: Experiment) -> Views:
        candidates, response = experiment.candidates, experiment.response
        settings = ViewSettings(
            allowed_scales(response, self.response_scale),
            self.outlier_probability,
            self._ratios(experiment.runs),
        )
        if not candidates.y.any():  # the blocks, or the mean, leave nothing to explain
            settings = ViewSettings(settings.scales[:1], 0.0, INDEPENDENT)
        return Views(candidates, experiment.build, experiment.runs, response, settings)

    def _ratios(self, runs: Runs) -> dict[float, float]:
        if self.whole_plot is None:
            return INDEPENDENT
        sizes = runs.plots.sizes
        if not runs.whole_plots:
            return REPEAT_RATIOS if runs.plots.are_mostly_repeats else INDEPENDENT
        if len(sizes) == 1 or sizes.max() == 1:
            warn(
                f"The whole plots are {len(sizes)} for {sizes.sum()} runs, so they "
                "change nothing. Runs that were done together must share a label."
            )
            return INDEPENDENT
        return WHOLE_PLOT_RATIOS

    def _store_posterior(
        self, experiment: Experiment, posterior: Posterior, named: IntArray
    ) -> Evidence:
        candidates = experiment.candidates
        self.factor_probability_ = experiment.per_column(posterior.factors)
        chances = np.zeros(len(experiment.effects))
        chances[experiment.positions] = posterior.effects
        self.effect_probability_ = {
            experiment.effects.names[i]: float(chances[i])
            for i in np.argsort(-chances.round(9), kind="stable")
        }
        self.joint_probability_ = posterior.joint_probability
        top = posterior.top_models(candidates, _TOP_MODELS)
        self.top_models_ = [
            {
                "effects": experiment.name_model(named[list(r.model)]),
                "probability": r.probability,
            }
            for r in top
        ]
        factors, share = candidates.effects.factors, posterior.joint_probability
        return Evidence(
            label="Probability",
            effects=self.effect_probability_,
            cutoff=None,
            factors=self.factor_probability_,
            factor_cutoff=float(self.min_probability),
            score="Probability",
            notes=[_describe_families(share)] if posterior.joint else [],
            doubts=[],
            contenders=[],
            joint=[
                [factors[j] for j in sorted(candidates.factors(r.model))]
                if r.joint
                else []
                for r in top
            ],
        )


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def _describe_families(posterior: float) -> str:
    if abs(posterior - 0.5) < 0.1:
        verdict = "The runs favour neither family of models"
    elif posterior > 0.5:
        verdict = "The runs favour joint models, whose factors all interact a little"
    else:
        verdict = "The runs favour sparse models, of a few sharp effects"
    return (
        f"{verdict} (probability: sparse {1 - posterior:.2f}, joint {posterior:.2f})."
    )
