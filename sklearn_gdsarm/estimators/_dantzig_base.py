"""What the two selectors built on the Dantzig path share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .._typing import IntArray, Model
from .._validation import check_integer, check_n_jobs, check_option, is_integer
from ..dantzig._solvers import check_solver
from ..design._sample import Sample
from ..design._size import measure
from ..gds._gds import GDSSettings
from ..gds._thresholds import parse_threshold
from ..regression._criteria import CRITERIA, Scored, in_units_of_y
from ..regression._exact import prefer_exact
from ..results._access import from_this_release, result_of
from ..results._findings import Shortlisted
from ..results._result import TopModel
from ..shortlist._prune import prune
from ..shortlist._screen import WideTable, pairs_to_scan, screen
from ._base import BaseSelector
from ._experiment import Experiment
from ._plan import FitPlan, check_size
from ._selection import Selection, distinct_models
from ._workload import Workload


class DantzigSelector(BaseSelector):
    """Base of `GDSSelector` and `GDSARMSelector`."""

    shortlist: int | str | None
    ndelta: int
    threshold: str | float
    criterion: str
    solver: str
    n_jobs: int | None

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

    def _workload(self) -> Workload:
        return Workload(
            self._method,
            interactions=self._uses_interactions(),
            shortlist=self.shortlist,
            min_factors=int(self.min_factors),
            solver=self.solver,
            ndelta=int(self.ndelta),
        )

    def _make_shortlist(self, sample: Sample, plan: FitPlan) -> list[str] | None:
        if plan.shortlist is None:
            return None
        runs = sample.runs
        table = WideTable.of(runs, sample.response, sample.curved, sample.force)
        chosen = self._screen(table, plan.shortlist, plan.pairs)
        shortlist = np.array(list(runs.coding), dtype=object)[chosen].tolist()
        check_size(measure(runs, sample.curved, shortlist), self._workload())
        return shortlist

    def _screen(self, table: WideTable, count: int, pairs: str) -> list[int]:
        return screen(table, count, pairs, self.solver)

    @property
    def shortlist_(self) -> list[str] | None:
        """The factors that were considered, or None if there was no shortlist."""
        shortlist = result_of(self).shortlist
        return None if shortlist is None else list(shortlist)

    @property
    def log_evidence_(self) -> float:
        """The log evidence of the active effects, against the mean alone."""
        return from_this_release("log_evidence_", result_of(self).log_evidence)

    def _store(self, experiment: Experiment, selection: Selection) -> None:
        if (shortlist := experiment.shortlist) is not None:
            size = experiment.size
            pairs = pairs_to_scan(size, self._uses_interactions())
            note = Shortlisted(len(shortlist), size.n_factors, pairs)
            selection = replace(selection, findings=[note, *selection.findings])
        super()._store(experiment, selection)

    def _gds_settings(self) -> GDSSettings:
        threshold = parse_threshold(self.threshold)
        return GDSSettings(
            int(self.ndelta), threshold, self.criterion, self.heredity, self.solver
        )

    def _finish(self, experiment: Experiment, model: Model) -> Model:
        """Take the steps that follow the published ones."""
        candidates = experiment.candidates
        # A threshold that the user set says which effects are too small to matter.
        if self.threshold == "cluster":
            model = prefer_exact(candidates, model, self.heredity)
        if experiment.shortlist is None:
            return model
        return prune(candidates, model, experiment.size, self.heredity)


def describe_models(
    experiment: Experiment, named: IntArray, scored: Sequence[Scored]
) -> list[dict[str, Any]]:
    """Put scored models in plain values, under their reported names."""
    scores = in_units_of_y(experiment.candidates, np.array([s for _, s in scored]))
    names, places = experiment.effects.names, experiment.positions[named].tolist()
    return [
        {
            "effects": [names[i] for i in sorted(places[e] for e in model)],
            "criterion": score,
        }
        for (model, _), score in zip(scored, scores.tolist(), strict=True)
    ]


def best_models(described: list[dict[str, Any]]) -> list[TopModel]:
    return distinct_models((m["effects"], m["criterion"], []) for m in described)


def effect_shares(
    experiment: Experiment, named: IntArray, models: Sequence[Model]
) -> dict[str, float]:
    """Return the share of the models that hold each effect, highest first."""
    votes = Counter(sorted(chain.from_iterable(models)))
    return {
        experiment.name(named[effect]): count / len(models)
        for effect, count in votes.most_common()
    }
