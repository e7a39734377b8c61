"""One pool of models, found by a few searches and scored under every view."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from .._numerics import log_sum
from .._typing import FloatArray, Model
from ..design._view import View
from ..regression._beam import best_few, model_keys
from ._family import Family, Level, heaviest
from ._views import Views

# A scout is a search that is this much narrower. A wild run can hide the true model
# from the plain search, so some scouts go without the likeliest wild runs.
_NARROWER, _NARROWEST, _WILD_SCOUTS = 25, 40, 2
# A view that leads the searched ones by this factor is searched too.
_LEAD, _MOST_SEARCHES = 3.0, 2
# Of each search, `width` times this many models are kept, or models x views.
_KEPT, _KEPT_CELLS = 1.25, 300


@dataclass(frozen=True)
class _Scored:
    """`table` has the log weights of a level's models, a column for each view."""

    level: Level
    table: FloatArray


class Mixture:
    """The posterior over families, models and views."""

    def __init__(self, views: Views, families: list[Family], width: int) -> None:
        self._views = views
        self._pool: dict[Family, list[_Scored]] = {family: [] for family in families}
        if views.log_factors.size == 1:
            candidates = views.candidates(views.view(0))
            for family, pool in self._pool.items():
                found = family.search(candidates, width, True)
                pool += [_Scored(level, level.log_weight[:, None]) for level in found]
        else:
            self._explore(width)

    def levels(self, family: Family) -> list[Level]:
        """Return a family's models, with their weights summed over the views."""
        return [scored.level for scored in self._pool[family]]

    def probabilities(self) -> FloatArray:
        """Return the probability of each view, in the shape of the views."""
        with np.errstate(divide="ignore"):
            totals = [
                np.log(family.probability) + log_sum(scored.table, 0)
                for family, pool in self._pool.items()
                for scored in pool
            ]
        weights = log_sum(np.array(totals), 0)
        if not np.isfinite(weights).any():  # the joint family alone, and it is empty
            weights = self._views.log_factors.ravel()
        return softmax(weights).reshape(self._views.log_factors.shape)

    def views_of(self, family: Family, model: Model, least: float) -> dict[View, float]:
        """Give the probabilities of the likelier views, if this model is right."""
        rows = [
            scored.table[(scored.level.models == model).all(axis=1)]
            for scored in self._pool[family]
            if scored.level.models.shape[1] == len(model)
        ]
        shares = softmax(np.vstack(rows)[0])
        kept = np.flatnonzero(shares >= least * shares.max()).tolist()
        return {
            self._views.view(i): float(shares[i] / shares[kept].sum()) for i in kept
        }

    def _explore(self, width: int) -> None:
        narrow = min(width, max(width // _NARROWER, _NARROWEST))
        self._search(0, narrow, False)
        chances = self.probabilities()
        by_run = np.log(chances.sum(axis=(0, 1))[1:] + 1e-300)
        for case in 1 + best_few(by_run, _WILD_SCOUTS):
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
        candidates = self._views.candidates(self._views.view(position))
        most = width * min(_KEPT, _KEPT_CELLS / self._views.log_factors.size)
        for family, pool in self._pool.items():
            found = family.search(candidates, width, swaps)
            # The smallest model is kept, so that some model has no factor too many.
            smallest = min(found, key=lambda level: level.models.size, default=None)
            for level in [
                *([smallest] if smallest and not pool else []),
                *heaviest(found, max(int(most), 50)),
            ]:
                self._add(family, level)

    def _add(self, family: Family, level: Level) -> None:
        pool, size = self._pool[family], level.models.shape[1]
        known = [s.level.models for s in pool if s.level.models.shape[1] == size]
        keys = model_keys(np.vstack([level.models[:0], *known]))
        level = level.take(np.flatnonzero(~np.isin(model_keys(level.models), keys)))
        if len(level.models):
            table = self._views.log_weights(family, level.models)
            table = table.reshape(len(table), -1) + level.log_prior[:, None]
            total = log_sum(table, 1)
            pool.append(_Scored(replace(level, log_weight=total), table))
