"""The Gauss-Dantzig selector."""

from collections.abc import Sequence

import numpy as np

from .._validation import check_option
from ..fitting._problem import Problem
from ..fitting._selection import Selection
from ..gds._gds import coef_unit, full_coefficients, gauss_dantzig
from ..regression._criteria import CRITERIA, best_first, in_units_of_y
from ..regression._heredity import name_aliases
from ..results._access import HasDantzigPath
from ..results._result import Evidence
from ._dantzig_base import (
    DantzigSelector,
    describe_models,
    distinct_top_models,
    effect_shares,
)
from ._docstrings import with_shared_entries


@with_shared_entries
class GDSSelector(HasDantzigPath, DantzigSelector):
    """Select factors with the Gauss-Dantzig selector (GDS).

    At each delta the Dantzig estimates are thresholded and the effects that remain
    are refitted by least squares. The best of those models is the answer.

    On a table, or after a shortlist, that model only proposes effects, and the evidence
    decides. The attributes from `deltas_` to `top_models_` then describe the proposal.

    Parameters
    ----------
    {mode}
    interactions : bool, default=False
        False considers main effects, GDS(m). True adds all two-factor
        interactions, GDS(m+2fi).
    {gds_parameters}
    {heredity}
    {curvature}
    {categorical}
    {selector_parameters}
    {shortlist}
    {solver}
    n_jobs : int, default=None
        Has no effect: there is one path, and each of its solves starts from the
        one before. It lets the Dantzig selectors be configured alike.

    Attributes
    ----------
    {selector_attributes}
    {dantzig_attributes}
    deltas_ : ndarray of shape (ndelta,)
        Rising, for centred y and centred columns of length ``sqrt(n_runs - 1)``.
    coef_path_ : ndarray of shape (ndelta, n_path_effects)
        The Dantzig estimates on that scale. Of aliases, one holds the estimate.
    path_effects_ : list of str
        The names of the columns of `coef_path_`.
    criterion_ : ndarray of shape (ndelta,)
        The criterion at each delta; inf where the model cannot be refitted.
    delta_ : float
        The chosen delta.
    top_models_ : list of dict
        The path's distinct models, best first: ``"effects"`` and ``"criterion"``.
    {input_attributes}

    See Also
    --------
    GDSARMSelector : Aggregates GDS over random subsets of the interactions.

    References
    ----------
    .. [1] E. Candès and T. Tao, "The Dantzig selector: statistical estimation when p
       is much larger than n", Annals of Statistics 35, 2007.
    .. [2] F. Phoa, Y.-H. Pan and H. Xu, "Analysis of supersaturated designs via the
       Dantzig selector", Journal of Statistical Planning and Inference 139, 2009.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSSelector
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, truth = make_screening(18, 22, n_main=3, n_interactions=0, random_state=0)
    >>> GDSSelector().fit(X, y).active_effects_ == list(truth)
    True
    """

    _method = "gds"

    def __init__(
        self,
        *,
        mode: str = "auto",
        interactions: bool = False,
        ndelta: int = 10,
        threshold: str | float = "cluster",
        criterion: str = "bic",
        heredity: str | None = None,
        curvature: str | bool = "auto",
        categorical: Sequence[str | int] | None = None,
        block: str | int | Sequence[str | int] | None = None,
        force: Sequence[str | int] | None = None,
        min_factors: int = 0,
        max_factors: int | None = None,
        output: str = "factors",
        shortlist: int | str | None = "auto",
        solver: str = "cvxpy",
        n_jobs: int | None = None,
    ) -> None:
        self.mode = mode
        self.interactions = interactions
        self.ndelta = ndelta
        self.threshold = threshold
        self.criterion = criterion
        self.heredity = heredity
        self.curvature = curvature
        self.categorical = categorical
        self.block = block
        self.force = force
        self.min_factors = min_factors
        self.max_factors = max_factors
        self.output = output
        self.shortlist = shortlist
        self.solver = solver
        self.n_jobs = n_jobs

    def _check_parameters(self) -> None:
        check_option("interactions", self.interactions, (False, True))
        super()._check_parameters()

    def _uses_interactions(self) -> bool:
        return bool(self.interactions)

    def _select(self, problem: Problem) -> Selection:
        candidates = problem.candidates
        effects = np.arange(len(candidates.effects))[None]
        paths = gauss_dantzig(candidates, effects, self._gds_settings())
        [(model, score)] = paths.choices()
        model = self._finish(problem, model if score < np.inf else candidates.forced)
        named = name_aliases(candidates, model)

        unit = coef_unit(candidates)
        self.deltas_ = paths.deltas[0, ::-1] * unit * (candidates.n_runs - 1)
        self.delta_ = float(self.deltas_[::-1][paths.best[0]])
        self.criterion_ = in_units_of_y(candidates, paths.scores[0, ::-1])
        listed = np.flatnonzero(
            ~problem.effects.is_interaction | self._uses_interactions()
        )
        if problem.shortlist is not None:
            listed = np.sort(problem.positions)
        self.path_effects_ = [problem.effects.names[i] for i in listed]
        self.coef_path_ = np.zeros((self.ndelta, len(listed)))
        coef = full_coefficients(candidates, paths, named)
        self.coef_path_[:, listed.searchsorted(problem.positions)] = coef[::-1] * unit

        models = [paths.models[i] for i in paths.model_at[0]]
        scored = list(dict(zip(models, paths.scores[0].tolist(), strict=True)).items())
        self.top_models_ = describe_models(problem, named, best_first(scored))
        evidence = Evidence(
            label="Share of deltas",
            effects=effect_shares(problem, named, models),
            score=CRITERIA[self.criterion],
            top_models=distinct_top_models(self.top_models_),
        )
        return Selection(tuple(named[list(model)].tolist()), evidence)
