"""Factor selection by Bayesian model averaging."""

from collections.abc import Sequence

import numpy as np

from .._record import Evidence
from .._validation import check_integer, check_number
from ..averaging._coefficients import SparseCoefficients
from ..averaging._joint import JointFamily
from ..averaging._posterior import average, important_factors, representative_model
from ..averaging._prior import ModelPrior, PriorSettings
from ..averaging._sparse import SparseFamily
from ..regression._heredity import name_aliases
from ._base import BaseSelector, Selection
from ._docstrings import with_shared_entries
from ._experiment import Experiment

_TOP_MODELS, _CONTENDERS = 50, 150


@with_shared_entries
class ModelAveragingSelector(BaseSelector):
    """Select factors by their posterior probability, averaged over models.

    Two families of models are searched. A sparse model holds a few main effects,
    interactions and squares. A joint model is a set of factors that all act, and all
    interact a little. A factor's probability is the posterior weight of the models
    that involve it. Nothing is random. The active effects are the best sparse model
    that involves the important factors and no others.

    Parameters
    ----------
    min_probability : float, default=0.3
        A factor is important from this probability on. It is below one half because
        a missed factor costs more than a spare one.
    joint_probability : float, default=0.5
        Prior: the weight of the joint family, before a discount that is mostly for its
        lacking sets of fewer than three factors. 0 uses sparse models alone.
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
        super()._check_parameters()

    def _select(self, experiment: Experiment) -> Selection:
        candidates = experiment.candidates
        settings = PriorSettings(
            main_effect_share=self.main_effect_share,
            interactions_per_factor=self.interactions_per_factor,
            orphan_interactions=self.orphan_interactions,
            null_probability=self.null_probability,
            heredity=self.heredity,
        )
        family = JointFamily(candidates, settings, self.joint_probability)
        prior = ModelPrior(candidates, settings.beside_joint(family.probability))
        coefficients = SparseCoefficients(candidates.n_runs, self.max_effect_size)
        sparse = SparseFamily(1 - family.probability, prior, coefficients)
        levels = sparse.search(candidates, int(self.width), True)
        joint = family.search(candidates, int(self.width), True)
        posterior = average(candidates, levels, joint, family.probability)
        important = important_factors(candidates, posterior, self.min_probability)
        model = representative_model(candidates, posterior, important)
        named = np.arange(len(candidates.effects))
        named[candidates.nameless] = name_aliases(candidates, model)[
            candidates.nameless
        ]
        model = tuple(named[list(model)].tolist())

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
        factors = candidates.effects.factors
        evidence = Evidence(
            label="Probability",
            effects=self.effect_probability_,
            cutoff=None,
            factors=self.factor_probability_,
            factor_cutoff=float(self.min_probability),
            score="Probability",
            notes=[_describe_families(posterior.joint_probability)] if joint else [],
            contenders=[
                {
                    "effects": experiment.name_model(r.model),
                    "probability": r.probability,
                    "joint": r.joint,
                }
                for r in posterior.rivals(_CONTENDERS)
            ],
            joint=[
                [factors[j] for j in sorted(candidates.factors(r.model))]
                if r.joint
                else []
                for r in top
            ],
        )
        return Selection(model, evidence, frozenset(np.flatnonzero(important).tolist()))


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
