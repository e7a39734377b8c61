"""One pool of models, found by a few searches and scored under every error model."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from .._numerics import log_sum
from .._typing import FloatArray, Model
from ..design._error_model import ErrorModel
from ..regression._beam import best_few, model_keys
from ._error_models import ErrorModels
from ._family import Family, ModelsOfSize, heaviest

# A pilot search is this much narrower. An outlier can hide the true model from the
# plain search, so some pilots go without the likeliest outliers.
_NARROWER, _NARROWEST, _OUTLIER_PILOTS = 25, 40, 2
# An error model that leads the searched ones by this factor is searched too.
_LEAD, _MOST_SEARCHES = 3.0, 2
# Of each search, `width` times this many models are kept, or models x error models.
_KEPT, _KEPT_CELLS = 1.25, 300


@dataclass(frozen=True)
class _Scored:
    """`table` has the log weights: a row for each model, a column by error model."""

    group: ModelsOfSize
    table: FloatArray


class ErrorModelAverage:
    """The posterior over families, models and error models."""

    def __init__(
        self, error_models: ErrorModels, families: list[Family], width: int
    ) -> None:
        self._error_models = error_models
        self._pool: dict[Family, list[_Scored]] = {family: [] for family in families}
        if error_models.log_factors.size == 1:
            candidates = error_models.candidates(error_models.error_model(0))
            for family, pool in self._pool.items():
                found = family.search(candidates, width, True)
                pool += [_Scored(group, group.log_weight[:, None]) for group in found]
        else:
            self._explore(width)

    def groups(self, family: Family) -> list[ModelsOfSize]:
        """Return a family's models, with their weights summed over the error models."""
        return [scored.group for scored in self._pool[family]]

    def probabilities(self) -> FloatArray:
        """Return the probability of each error model by ratio, scale and outlier."""
        with np.errstate(divide="ignore"):
            totals = [
                np.log(family.probability) + log_sum(scored.table, 0)
                for family, pool in self._pool.items()
                for scored in pool
            ]
        weights = log_sum(np.array(totals), 0)
        if not np.isfinite(weights).any():  # the joint family alone, and it is empty
            weights = self._error_models.log_factors.ravel()
        return softmax(weights).reshape(self._error_models.log_factors.shape)

    def error_models_of(
        self, family: Family, model: Model, least: float
    ) -> dict[ErrorModel, float]:
        """Weigh the likelier error models, given that this model is right."""
        rows = [
            scored.table[(scored.group.models == model).all(axis=1)]
            for scored in self._pool[family]
            if scored.group.models.shape[1] == len(model)
        ]
        shares = softmax(np.vstack(rows)[0])
        kept = np.flatnonzero(shares >= least * shares.max()).tolist()
        return {
            self._error_models.error_model(i): float(shares[i] / shares[kept].sum())
            for i in kept
        }

    def _explore(self, width: int) -> None:
        narrow = min(width, max(width // _NARROWER, _NARROWEST))
        self._search(0, narrow, False)
        chances = self.probabilities()
        by_run = np.log(chances.sum(axis=(0, 1))[1:] + 1e-300)
        for case in 1 + best_few(by_run, _OUTLIER_PILOTS):
            own = np.where(np.arange(chances.shape[2]) == case, chances, 0)
            if own.any():
                self._search(int(own.argmax()), narrow, False)

        searched: list[int] = []
        while len(searched) < _MOST_SEARCHES:
            chances = self.probabilities().ravel()
            if chances.max() <= _LEAD * chances[searched].max(initial=0):
                break
            searched.append(int(chances.argmax()))
            self._search(searched[-1], width, True)

    def _search(self, position: int, width: int, swaps: bool) -> None:
        candidates = self._error_models.candidates(
            self._error_models.error_model(position)
        )
        most = width * min(_KEPT, _KEPT_CELLS / self._error_models.log_factors.size)
        for family, pool in self._pool.items():
            found = family.search(candidates, width, swaps)
            # The smallest model is kept, so that some model has no factor too many.
            smallest = min(found, key=lambda group: group.models.size, default=None)
            if smallest and not pool:
                self._add(family, smallest)
            for group in heaviest(found, max(int(most), 50)):
                self._add(family, group)

    def _add(self, family: Family, group: ModelsOfSize) -> None:
        pool, size = self._pool[family], group.models.shape[1]
        known = [s.group.models for s in pool if s.group.models.shape[1] == size]
        keys = model_keys(np.vstack([group.models[:0], *known]))
        group = group.take(np.flatnonzero(~np.isin(model_keys(group.models), keys)))
        if len(group.models):
            table = self._error_models.log_weights(family, group.models)
            table = table.reshape(len(table), -1) + group.log_prior[:, None]
            total = log_sum(table, 1)
            pool.append(_Scored(replace(group, log_weight=total), table))
