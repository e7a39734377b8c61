"""The smallest exact model of a noise-free response.

Clustering drops an effect that is much smaller than the others, and p-values mean
nothing without noise, so the published steps alone can stop short of such a model.
"""

import numpy as np

from .._typing import Model
from ..design._candidates import Candidates
from ._heredity import enforce_heredity
from ._least_squares import DEPENDENT, residual_ss
from ._stepwise import drop_worst, first_lowest

_MOST_ADDED = 25


def most_for_exact_fit(n_runs: int) -> int:
    """Return the most effects with which an exact fit is believed.

    With more than half the runs' worth, two different models can both be exact, and
    a rounded response is often fitted exactly by chance.
    """
    return (n_runs - 1) // 2


def prefer_exact(candidates: Candidates, model: Model, heredity: str | None) -> Model:
    """Return the smallest exact model that greedy steps reach, else `model` itself."""
    most = most_for_exact_fit(candidates.n_runs)
    found = []
    if _is_exact(candidates, model):
        found, most = [model], max(most, len(model))
    for start in dict.fromkeys([model, candidates.forced]):
        exact = _reach_exact(candidates, start, most)
        if exact is None or len(exact) > most:
            continue
        if enforce_heredity(candidates, exact, heredity) == exact:
            found.append(exact)
    return min(found, key=len, default=model)


def _reach_exact(candidates: Candidates, start: Model, most: int) -> Model | None:
    # Effects picked up by mistake on the way are dropped at the end.
    steps = min(most + 3, candidates.max_size, len(start) + _MOST_ADDED) - len(start)
    model = _forward_selection(candidates, start, steps)
    if not _is_exact(candidates, model):
        return None
    while True:
        smaller = drop_worst(candidates, model)
        if smaller == model or not _is_exact(candidates, smaller):
            return model
        model = smaller


def _forward_selection(candidates: Candidates, start: Model, steps: int) -> Model:
    """Add the best effect up to `steps` times, or until the fit is exact.

    Every fit comes through here, so one factorisation is updated from step to step.
    """
    columns, model = candidates.columns, list(start)
    basis = np.linalg.qr(columns[model].T)[0].T
    residual = candidates.y - basis @ candidates.y @ basis
    is_leader = candidates.leader == np.arange(len(columns))
    left = is_leader - ((basis @ columns.T) ** 2).sum(axis=0)
    for _ in range(steps):
        total, usable = residual @ residual, np.flatnonzero(left > DEPENDENT)
        if total <= candidates.rss_floor or not usable.size:
            break
        rss = total - (columns @ residual)[usable] ** 2 / left[usable]
        best = usable[first_lowest(candidates, np.maximum(rss, candidates.rss_floor))]
        direction = columns[best] - basis @ columns[best] @ basis
        direction /= np.linalg.norm(direction)
        basis = np.vstack([basis, direction])
        residual = residual - (residual @ direction) * direction
        left -= (columns @ direction) ** 2
        model.append(int(best))
    return tuple(sorted(model))


def _is_exact(candidates: Candidates, model: Model) -> bool:
    return bool(residual_ss(candidates, [model])[0] <= candidates.rss_floor)
