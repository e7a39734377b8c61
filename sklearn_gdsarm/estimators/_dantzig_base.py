"""What the two selectors built on the Dantzig path share."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .._limits import MAX_FACTORS, LimitError
from .._messages import Remedy
from .._typing import IntArray, Model
from .._validation import check_integer, check_n_jobs, check_option, is_integer
from ..dantzig._solvers import check_solver, is_slow, warn_if_slow
from ..design._candidates import building_seconds
from ..design._runs import Runs
from ..design._size import Size, measure
from ..gds._gds import GDSSettings
from ..gds._thresholds import parse_threshold
from ..regression._criteria import CRITERIA, Scored, in_units_of_y
from ..regression._exact import prefer_exact
from ..results._access import from_this_release, result_of
from ..results._findings import Shortlisted
from ..results._result import TopModel
from ..shortlist._prune import prune
from ..shortlist._screen import WideTable, pairs_to_scan, screen, screening_seconds
from ..tables._coding import count_columns
from ..tables._response import Response
from ._base import BaseSelector
from ._experiment import Experiment
from ._selection import Selection, distinct_models

_USUAL_SHORTLIST = 30


class DantzigSelector(BaseSelector):
    """Base of `GDSSelector` and `GDSARMSelector`."""

    _for_wide_tables = Remedy(
        "Set a shortlist, or a smaller one, or drop some columns first.",
        "Name fewer columns with --factors.",
    )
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

    @abstractmethod
    def _solving_seconds(self, size: Size) -> float: ...

    def _check_shape(self, n_runs: int, n_columns: int) -> None:
        if self.shortlist is None:
            super()._check_shape(n_runs, n_columns)
        else:
            self._check_size(Size.of_shape(n_runs, 1))

    def _plan(
        self,
        runs: Runs,
        response: Response,
        curved: list[str],
        force: list[int],
        size: Size,
    ) -> list[str] | None:
        count = self._shortlist_length(runs, size)
        if count is None:
            super()._plan(runs, response, curved, force, size)
            warn_if_slow(self.solver, expected_seconds(self, size))
            return None
        interactions = self._uses_interactions()
        screening = screening_seconds(size, interactions, self.solver)
        selecting = expected_seconds(
            self, Size.of_shape(size.n_runs, min(count, size.n_factors))
        )
        warn_if_slow(self.solver, screening + selecting)
        table = WideTable.of(runs, response, curved, force)
        chosen = self._screen(table, count, pairs_to_scan(size, interactions))
        shortlist = np.array(list(runs.coding), dtype=object)[chosen].tolist()
        size = measure(runs, curved, shortlist)
        self._check_size(size)
        if not is_slow(screening + selecting):  # levels can make it so
            warn_if_slow(self.solver, expected_seconds(self, size))
        return shortlist

    def _screen(self, table: WideTable, count: int, pairs: str) -> list[int]:
        return screen(table, count, pairs, self.solver)

    def _shortlist_length(self, runs: Runs, size: Size) -> int | None:
        if not isinstance(self.shortlist, str):
            return None if self.shortlist is None else int(self.shortlist)
        wide = count_columns(runs.coding) > MAX_FACTORS or self._is_too_large(size)
        return max(_USUAL_SHORTLIST, self.min_factors) if wide else None

    def _is_too_large(self, size: Size) -> bool:
        try:
            self._check_size(size)
        except LimitError:
            return True
        return False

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


def expected_seconds(selector: DantzigSelector, size: Size) -> float:
    """Guess how long it takes to select among so many effects."""
    n_effects = size.n_effects(selector._uses_interactions())
    return building_seconds(size.n_runs, n_effects) + selector._solving_seconds(size)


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
