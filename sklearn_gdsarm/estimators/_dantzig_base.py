"""What the two selectors built on the Dantzig path share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar, TypeVar

import numpy as np

from .._cache import remembered
from .._typing import FloatArray, IntArray, Model
from .._validation import check_integer, check_n_jobs, check_option, is_integer
from ..confirmation._confirm import Reach, confirm, extend
from ..confirmation._dependence import find_shared_errors
from ..dantzig._solvers import check_solver
from ..design._copies import without_copies
from ..design._effect import Effect
from ..design._effects import Effects
from ..design._sample import Sample
from ..fitting._best_subset import best_subset
from ..fitting._model_evidence import with_evidence
from ..fitting._plan import FitPlan
from ..fitting._problem import Problem, check_room, warn_of_lost_factors
from ..fitting._selection import Selection, distinct_models
from ..fitting._shortlisting import (
    Shortlist,
    make_shortlist,
    prepare_answer,
    prepare_proposal,
    with_normal_scores,
)
from ..fitting._workload import Workload
from ..gds._gds import GDSSettings
from ..gds._thresholds import parse_threshold
from ..regression._criteria import CRITERIA, Scored, in_units_of_y
from ..regression._exact import prefer_exact
from ..results._access import from_this_release, result_of
from ..results._findings import Finding
from ..results._pass_findings import (
    Confirmed,
    Copies,
    DependentRows,
    Grouped,
    Shortlisted,
)
from ..results._result import TopModel
from ._base import BaseSelector

Self = TypeVar("Self", bound="DantzigSelector")


class DantzigSelector(BaseSelector):
    """Base of `GDSSelector` and `GDSARMSelector`."""

    shortlist: int | str | None
    ndelta: int
    threshold: str | float
    criterion: str
    solver: str
    n_jobs: int | None

    # Otherwise a routed program that gives groups to its splitter alone would fail.
    __metadata_request__fit: ClassVar = {"groups": False}

    def fit(self: Self, X: Any, y: Any, groups: Any = None) -> Self:
        """Find the active effects and the important factors.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The design or the table, as numbers in any units or as text.
        y : array-like of shape (n_runs,)
            The response: numbers, or two classes, which are coded 0 and 1.
        groups : array-like of shape (n_runs,), default=None
            A label for each row. Rows of one group may share their errors, as the
            visits of a patient or a stretch of a time series do. This implies table
            mode. With metadata routing, ask for it by ``set_fit_request(groups=True)``.

        Returns
        -------
        object
            The fitted selector. If `fit` fails, the selector is left unfitted.

        Warns
        -----
        LackOfFitWarning
            If the runs plainly contradict the answer.
        DataWarning
            If something looks wrong in X or y, if the rows need groups, or if the
            groups are too few.
        SlowFitWarning
            If the fit is going to take minutes.
        """
        return self._fit(X, y, groups)

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_integer("ndelta", self.ndelta, 1)
        parse_threshold(self.threshold)
        check_option("criterion", self.criterion, CRITERIA)
        check_n_jobs(self.n_jobs)
        check_solver(self.solver)
        if self.shortlist is not None:
            check_integer("shortlist", self.shortlist, 1, auto=True)
        if is_integer(self.shortlist) and self.min_factors > int(self.shortlist or 0):
            raise ValueError(
                f"shortlist={self.shortlist} is below min_factors={self.min_factors}. "
                "Raise the one, or lower the other."
            )

    def _workload(self, mode: str) -> Workload:
        return Workload(
            self._method,
            mode,
            interactions=self._uses_interactions(),
            shortlist=self.shortlist,
            min_factors=int(self.min_factors),
            solver=self.solver,
            ndelta=int(self.ndelta),
        )

    def _analyse(self, sample: Sample, plan: FitPlan) -> tuple[Problem, Selection]:
        """On a whole design, the published procedure decides. Elsewhere it proposes."""
        if not sample.is_table and plan.shortlist is None:
            return super()._analyse(sample, plan)
        distinct = scored = sample
        if sample.is_table:
            distinct = without_copies(sample)
            check_room(
                len(distinct.runs.coded), distinct.runs.blocks, len(sample.force)
            )
            scored = with_normal_scores(distinct)
        workload = self._workload(sample.mode)

        shortlist = make_shortlist(scored, plan, workload, self._memory())
        proposal, selection = self._propose(scored, shortlist)
        forced = proposal.keys(proposal.candidates.forced)
        proposed = [e for e in proposal.keys(selection.model) if e not in forced]
        confirmed = self._confirm(distinct, plan, proposal.effects, proposed)

        answer = prepare_answer(sample, proposal, proposed, [*forced, *confirmed])
        return answer, replace(
            selection,
            model=answer.find([*forced, *confirmed]),
            findings=list(_findings(answer, distinct, plan, confirmed)),
            proposed=proposed,
            weighed=distinct,
        )

    def _propose(
        self, sample: Sample, shortlist: Shortlist
    ) -> tuple[Problem, Selection]:
        proposal = prepare_proposal(sample, shortlist, self._uses_interactions())
        warn_of_lost_factors(proposal)
        return proposal, self._select(proposal)

    def _confirm(
        self, sample: Sample, plan: FitPlan, listed: Effects, proposed: list[Effect]
    ) -> list[Effect]:
        reach = replace(self._reach(sample), all_pairs=plan.pairs == "all")

        def compute() -> list[tuple[Any, ...]]:
            return list(map(tuple, confirm(sample, listed, proposed, reach)))

        inputs = sample.key, listed.columns, proposed, reach
        return list(map(Effect._make, remembered(self._memory(), compute, *inputs)))

    def _cap(
        self, problem: Problem, selection: Selection, most: int
    ) -> tuple[Problem, Selection]:
        """On a table, the columns that are kept may gain further effects.

        So they can take over the curves and products of those that are dropped.
        """
        if not ((sample := selection.weighed) and sample.is_table):
            return super()._cap(problem, selection, most)
        kept, model = best_subset(problem, selection, most, self.heredity)
        factors = tuple(problem.used[sorted(kept)].tolist())
        forced = problem.keys(problem.candidates.forced)
        start = [effect for effect in problem.keys(model) if effect not in forced]
        reach = replace(self._reach(sample), factors=factors)
        final = [*forced, *extend(sample, problem.effects, start, reach)]
        proposed = selection.proposed or []
        capped = prepare_answer(problem.sample, problem, proposed, final)
        return capped, replace(selection, model=capped.find(final))

    def _reach(self, sample: Sample) -> Reach:
        return Reach(
            # A threshold that the user set says which effects are too small to matter.
            searches=self.threshold == "cluster",
            interactions=self._workload(sample.mode).count_interactions(sample.size)
            > 0,
            heredity=self.heredity,
        )

    def _memory(self) -> object:
        return None

    @property
    def shortlist_(self) -> list[str] | None:
        """The factors that were considered, or None if there was no shortlist."""
        shortlist = result_of(self).shortlist
        return None if shortlist is None else list(shortlist)

    @property
    def log_evidence_(self) -> float:
        """The log evidence of the active effects, against the mean alone."""
        return from_this_release("log_evidence_", result_of(self).log_evidence)

    @property
    def effect_evidence_(self) -> dict[str, float]:
        """The log evidence that the model loses without each active effect."""
        evidence = result_of(self).effect_evidence
        return dict(from_this_release("effect_evidence_", evidence))

    @property
    def scores_(self) -> FloatArray:
        """The log evidence for each column, beside the selected ones."""
        return from_this_release("scores_", result_of(self).scores).copy()

    def _store(self, problem: Problem, selection: Selection) -> None:
        interactions = self._reach(problem.sample).interactions
        weighed = with_evidence(problem, selection, self.heredity, interactions)
        super()._store(problem, weighed)

    def _gds_settings(self) -> GDSSettings:
        threshold = parse_threshold(self.threshold)
        return GDSSettings(
            int(self.ndelta), threshold, self.criterion, self.heredity, self.solver
        )

    def _finish(self, problem: Problem, model: Model) -> Model:
        """After the published steps, search for an exact model, where y has one."""
        if self.threshold != "cluster" or problem.sample.is_table:
            return model
        return prefer_exact(problem.candidates, model, self.heredity)


def _findings(
    answer: Problem, distinct: Sample, plan: FitPlan, confirmed: Sequence[Effect]
) -> Iterator[Finding]:
    """Say how the answer was reached, and what the rows were taken to be."""
    sample = answer.sample
    if answer.shortlist is not None:
        yield Shortlisted(len(answer.shortlist), sample.size.n_factors, plan.pairs)
    yield Confirmed()
    if distinct is not sample:
        yield Copies(len(sample.runs.coded) - len(distinct.runs.coded))
    if distinct.groups:
        sizes = distinct.groups.sizes
        yield Grouped(len(sizes), float(sizes.sum() ** 2 / (sizes @ sizes)))
    elif sample.is_table and (rows := find_shared_errors(distinct, confirmed)):
        yield DependentRows(rows)


def describe_models(
    problem: Problem, named: IntArray, scored: Sequence[Scored]
) -> list[dict[str, Any]]:
    """Put scored models in plain values, under their reported names."""
    scores = in_units_of_y(problem.candidates, np.array([s for _, s in scored]))
    names = problem.effects.names
    places = problem.positions[named].tolist()
    return [
        {
            "effects": [names[i] for i in sorted(places[e] for e in model)],
            "criterion": score,
        }
        for (model, _), score in zip(scored, scores.tolist(), strict=True)
    ]


def distinct_top_models(described: list[dict[str, Any]]) -> list[TopModel]:
    return distinct_models((m["effects"], m["criterion"], []) for m in described)


def effect_shares(
    problem: Problem, named: IntArray, models: Sequence[Model]
) -> dict[str, float]:
    """Return the share of the models that hold each effect, highest first."""
    votes = Counter(sorted(chain.from_iterable(models)))
    return {
        problem.name(named[effect]): count / len(models)
        for effect, count in votes.most_common()
    }
