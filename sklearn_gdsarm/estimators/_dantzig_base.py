"""What the two selectors built on the Dantzig path share."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._typing import IntArray, Model
from .._validation import check_integer, check_n_jobs, check_option
from ..dantzig._solvers import check_solver
from ..design._candidates import Candidates
from ..gds._gds import GDSSettings
from ..gds._thresholds import parse_threshold
from ..regression._criteria import CRITERIA, Scored, in_units_of_y
from ..regression._exact import prefer_exact
from ..results._result import TopModel
from ._base import BaseSelector
from ._experiment import Experiment
from ._selection import distinct_models


class DantzigSelector(BaseSelector):
    """Base of `GDSSelector` and `GDSARMSelector`."""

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

    def _gds_settings(self) -> GDSSettings:
        threshold = parse_threshold(self.threshold)
        return GDSSettings(
            int(self.ndelta), threshold, self.criterion, self.heredity, self.solver
        )

    def _prefer_exact(self, candidates: Candidates, model: Model) -> Model:
        # A threshold that the user set says which effects are too small to matter.
        if self.threshold != "cluster":
            return model
        return prefer_exact(candidates, model, self.heredity)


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
