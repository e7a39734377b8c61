"""GDS-ARM: the Gauss-Dantzig selector aggregated over random models."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from joblib import effective_n_jobs

from .._cache import check_memory
from .._report import count
from .._typing import IntArray, Seed
from .._validation import (
    check_integer,
    check_number,
    check_verbose,
    is_integer,
    make_rng,
    warn,
)
from ..design._shares import (
    check_nint,
    check_nrep,
)
from ..design._size import Size, measure_candidates
from ..fitting._problem import Problem
from ..fitting._selection import Selection
from ..fitting._workload import Workload
from ..gds._arm import (
    ARMSettings,
    Round,
    chance_of_enough_draws,
    gds_arm,
    majority_model,
)
from ..regression._criteria import CRITERIA, Scored, best_first
from ..regression._heredity import name_aliases
from ..results._findings import SeldomDrawn
from ..results._result import Evidence, WeightedModel
from ._dantzig_base import (
    DantzigSelector,
    describe_models,
    distinct_top_models,
    effect_shares,
)
from ._docstrings import with_shared_entries

_SAFE_CHANCE = 0.9
# Nobody aggregates over so few repetitions, but a grid such as [0.5, 1, 2] asks for it.
_MEANT_AS_A_MULTIPLE = 5


@with_shared_entries
class GDSARMSelector(DantzigSelector):
    """Select factors with GDS-ARM (Singh and Stufken, 2022).

    (a) Run the Gauss-Dantzig selector `nrep` times, on all main effects and `nint`
    random interactions. (b) Take the `ntop` best models. (c) Keep the effects that
    are in a share `pkeep` of them. (d) Refine those by stepwise regression, in which
    any main effect may enter. The defaults are the paper's; K is the number of
    candidate interactions.

    On a table, or after a shortlist, those steps only propose effects, and the evidence
    decides. The attributes from `top_models_` to `factor_frequency_` then describe the
    proposal, which can differ from the answer.

    Parameters
    ----------
    {mode}
    nrep : int, float or "auto", default="auto"
        The number of repetitions: a count, or as a float a multiple of K. "auto" is K,
        but at most 50 on a table, where the repetitions only propose.
    nint : int, float or "auto", default="auto"
        Interactions in each repetition: a count (at most K is used), or a share in
        (0, 1] of K. "auto" is the share 0.2, or 0.4 beyond two levels, where the
        paper has no advice.
    ntop : int or "auto", default="auto"
        The number of top models (at most `nrep` is used); "auto" is
        ``max(20, nrep * nint / (2 * K))``.
    pkeep : float, default=0.25
        The share of the top models that an effect must be in.
    {gds_parameters}
    {heredity}
    penter : float, default=0.01
        An effect enters the stepwise model with a p-value below this.
    premove : float, default=0.05
        An effect leaves the stepwise model with a p-value above this.
    nrounds : int, default=1
        Run the whole procedure this often and keep the effects that are active in
        more than half of the rounds. 1 is the published procedure; more make the
        answer depend less on `random_state`.
    {curvature}
    {categorical}
    {selector_parameters}
    {shortlist}
    {solver}
    memory : str, path or joblib.Memory, default=None
        A folder in which repetitions, shortlists and confirmed models are kept. With a
        fixed `random_state`, fits that differ only in `ntop`, `pkeep`, `penter` or
        `premove` then solve nothing, and a larger `nrep` only what is new. The result
        does not depend on it. It holds pickles, so use a folder that only you can
        write to. joblib puts a ``.gitignore`` file in it.
    n_jobs : int, default=None
        Workers for the repetitions, through joblib. The result does not depend on it.
    random_state : int or RandomState, default=None
        Draws the interactions.
    verbose : int, default=0
        Above 0, print the progress and the time remaining.

    Attributes
    ----------
    {selector_attributes}
    {dantzig_attributes}
    nrep_ : int
        The number of repetitions in each round.
    nint_ : int
        The number of interactions in each repetition.
    ntop_ : int
        The number of top models in each round.
    top_models_ : list of dict
        The top models of all rounds, best first, repeats included: ``"effects"``
        and ``"criterion"``.
    effect_frequency_ : dict of str to float
        The share of `top_models_` that hold each effect, highest first. Effects
        that are in none are omitted.
    effect_vote_ : dict of str to float
        Likewise, the share of rounds in which each effect was active, or proposed.
    factor_frequency_ : ndarray of shape (n_factors,)
        The share of rounds in which each column was important, or proposed.
    {input_attributes}

    See Also
    --------
    ModelAveragingSelector : Needs no seed, and gives each factor a probability.

    References
    ----------
    .. [1] R. Singh and J. Stufken, "Factor selection in screening experiments by
       aggregation over random models", arXiv:2205.13497, 2022.
    .. [2] E. Candès and T. Tao, "The Dantzig selector: statistical estimation when p
       is much larger than n", Annals of Statistics 35, 2007.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSARMSelector
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, truth = make_screening(20, 10, n_main=3, n_interactions=1, random_state=0)
    >>> selector = GDSARMSelector(random_state=0).fit(X, y)
    >>> selector.nrep_, selector.nint_, selector.ntop_
    (45, 9, 20)
    >>> set(truth) <= set(selector.active_effects_)
    True
    """

    _method = "gdsarm"

    def __init__(
        self,
        *,
        mode: str = "auto",
        nrep: int | float | str = "auto",
        nint: int | float | str = "auto",
        ntop: int | str = "auto",
        pkeep: float = 0.25,
        ndelta: int = 10,
        threshold: str | float = "cluster",
        criterion: str = "bic",
        heredity: str | None = None,
        penter: float = 0.01,
        premove: float = 0.05,
        nrounds: int = 1,
        curvature: str | bool = "auto",
        categorical: Sequence[str | int] | None = None,
        block: str | int | Sequence[str | int] | None = None,
        force: Sequence[str | int] | None = None,
        min_factors: int = 0,
        max_factors: int | None = None,
        output: str = "factors",
        shortlist: int | str | None = "auto",
        solver: str = "cvxpy",
        memory: Any = None,
        n_jobs: int | None = None,
        random_state: Seed = None,
        verbose: int = 0,
    ) -> None:
        self.mode = mode
        self.nrep = nrep
        self.nint = nint
        self.ntop = ntop
        self.pkeep = pkeep
        self.ndelta = ndelta
        self.threshold = threshold
        self.criterion = criterion
        self.heredity = heredity
        self.penter = penter
        self.premove = premove
        self.nrounds = nrounds
        self.curvature = curvature
        self.categorical = categorical
        self.block = block
        self.force = force
        self.min_factors = min_factors
        self.max_factors = max_factors
        self.output = output
        self.shortlist = shortlist
        self.solver = solver
        self.memory = memory
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _check_parameters(self) -> None:
        check_nrep(self.nrep)
        check_memory(self.memory)
        check_nint(self.nint, "auto")
        check_integer("ntop", self.ntop, 1, auto=True)
        for name in ("pkeep", "penter", "premove"):
            check_number(name, getattr(self, name), 0, 1)
        check_integer("nrounds", self.nrounds, 1)
        check_verbose(self.verbose)
        super()._check_parameters()

    def _workload(self, mode: str) -> Workload:
        return replace(
            super()._workload(mode),
            nrep=self.nrep,
            nint=self.nint,
            nrounds=int(self.nrounds),
            workers=effective_n_jobs(self.n_jobs),
        )

    def _count_draws(self, size: Size, mode: str) -> None:
        """Turn nrep, nint and ntop into counts."""
        workload = self._workload(mode)
        self.nrep_ = workload.count_repetitions(size)
        self.nint_ = workload.count_interactions(size)
        half_the_draws = -(-self.nrep_ * self.nint_ // max(2 * size.n_pairs, 1))
        ntop = max(20, half_the_draws) if isinstance(self.ntop, str) else self.ntop
        self.ntop_ = min(int(ntop), self.nrep_)
        draws_differ = 0 < self.nint_ < size.n_pairs
        if (
            is_integer(self.nrep)
            and self.nrep_ <= _MEANT_AS_A_MULTIPLE
            and draws_differ
        ):
            warn(
                f"nrep={self.nrep} is a count, so only {count(self.nrep_, 'subset')} "
                f"of the {size.n_pairs} interactions will be tried. For a multiple of "
                f"their number, give the float nrep={float(self.nrep_)}.",
                UserWarning,
            )

    def _memory(self) -> object:
        return self.memory

    def _select(self, problem: Problem) -> Selection:
        candidates = problem.candidates
        self._count_draws(measure_candidates(candidates), problem.sample.mode)
        settings = ARMSettings(
            gds=self._gds_settings(),
            nint=self.nint_,
            ntop=self.ntop_,
            pkeep=self.pkeep,
            penter=self.penter,
            premove=self.premove,
        )
        rng = make_rng(self.random_state)
        seeds = rng.randint(2**62, size=(self.nrounds, self.nrep_), dtype=np.int64)
        rounds = gds_arm(
            candidates, seeds, settings, self.n_jobs, self.verbose, self.memory
        )

        model = majority_model(candidates, [r.model for r in rounds], self.heredity)
        model = self._finish(problem, model)
        named = name_aliases(candidates, model)
        top = best_first([scored for r in rounds for scored in r.top])
        self._store_votes(problem, named, rounds, top)
        chance = chance_of_enough_draws(candidates, self.nrep_, settings)
        # In forecasts and plans each top model has a vote, and so has the answer.
        votes = Counter([*(model for model, _ in top), model])
        return Selection(
            tuple(named[list(model)].tolist()),
            self._evidence(),
            [
                WeightedModel(tuple(problem.place(named[list(m)]).tolist()), n_votes)
                for m, n_votes in votes.items()
            ],
            [SeldomDrawn(float(chance))]
            if self.nint_ and chance < _SAFE_CHANCE
            else [],
        )

    def _store_votes(
        self,
        problem: Problem,
        named: IntArray,
        rounds: list[Round],
        top: list[Scored],
    ) -> None:
        self.top_models_ = describe_models(problem, named, top)
        self.effect_frequency_ = effect_shares(problem, named, [m for m, _ in top])
        self.effect_vote_ = effect_shares(problem, named, [r.model for r in rounds])
        counts = np.zeros(problem.candidates.n_factors)
        for r in rounds:
            counts[list(problem.candidates.factors(named[list(r.model)]))] += 1
        self.factor_frequency_ = problem.per_column(counts / len(rounds))

    def _evidence(self) -> Evidence:
        voted = self.nrounds > 1
        return Evidence(
            label="Share of rounds" if voted else "Share of top models",
            effects=self.effect_vote_ if voted else self.effect_frequency_,
            cutoff=0.5 if voted else float(self.pkeep),
            factors=self.factor_frequency_ if voted else None,
            score=CRITERIA[self.criterion],
            top_models=distinct_top_models(self.top_models_),
        )
