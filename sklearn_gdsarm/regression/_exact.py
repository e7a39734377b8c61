"""The smallest exact model of a noise-free response.

Clustering drops an effect that is much smaller than the others, and p-values mean
nothing without noise, so the published steps alone can stop short of such a model.
"""

import numpy as np

from .._typing import IntArray, Model
from ..design._candidates import Candidates
from ._beam import best_few, extend
from ._forward import Forward
from ._heredity import enforce_heredity
from ._least_squares import residual_ss
from ._stepwise import drop_worst

# The beam's width at each step, from no effects and from the selected ones. Every fit
# pays for this search, so it is wide only where effects still hide one another.
_WIDTHS_FROM_EMPTY = [48] * 4 + [4] * 21
_WIDTHS_FROM_MODEL = [4] * 3
_MOST_WORK = 400_000


def most_for_exact_fit(n_runs: int) -> int:
    """Return the most effects with which an exact fit is believed.

    With more than half the runs' worth, two different models can both be exact, and
    a rounded response is often fitted exactly by chance.
    """
    return (n_runs - 1) // 2


def prefer_exact(candidates: Candidates, model: Model, heredity: str | None) -> Model:
    """Return the smallest exact model that a short search finds, else `model`."""
    most = most_for_exact_fit(candidates.n_runs)
    found = []
    if _is_exact(candidates, model):
        found, most = [model], max(most, len(model))
    starts = [(model, _WIDTHS_FROM_MODEL), (candidates.forced, _WIDTHS_FROM_EMPTY)]
    for start, widths in starts:
        steps = max(0, most + 1 - len(start))
        for exact in _search(candidates, start, widths[:steps]):
            smallest = _prune(candidates, exact)
            hereditary = enforce_heredity(candidates, smallest, heredity) == smallest
            if hereditary and len(smallest) <= most:
                found.append(smallest)

    def size(exact: Model) -> tuple[int, int]:
        return len(exact), sum(not candidates.effects.is_main[e] for e in exact)

    return min(found, key=size, default=model)


def _search(candidates: Candidates, start: Model, widths: list[int]) -> list[Model]:
    """Return the first exact models that a beam search by RSS adds to `start`."""
    beam = Forward.start(candidates, np.array([start], dtype=np.intp))
    if beam.rss()[0] <= candidates.rss_floor:
        return [start]
    widest = max(1, _MOST_WORK // max(1, beam.columns.size))
    for step, width in enumerate(widths, 1):
        rss = beam.rss_after_adding().ravel()
        if done := rss.min(initial=np.inf) <= candidates.rss_floor:
            chosen: IntArray = np.flatnonzero(rss <= candidates.rss_floor)[:widest]
        elif step < len(widths):
            chosen = best_few(-candidates.n_runs * np.log(rss), min(width, widest))
        else:
            break
        rows, added = np.divmod(chosen, len(beam.pool))
        larger, first = extend(beam.models[rows], beam.pool[added])
        if done or not len(larger):
            return [m for m in map(tuple, larger.tolist()) if _is_exact(candidates, m)]
        beam = beam.add(rows[first], added[first])
    return []


def _prune(candidates: Candidates, model: Model) -> Model:
    """Drop the effects that an exact model does not need."""
    while True:
        smaller, rss = drop_worst(candidates, model)
        if rss > candidates.rss_floor:
            return model
        model = smaller


def _is_exact(candidates: Candidates, model: Model) -> bool:
    return bool(residual_ss(candidates, [model])[0] <= candidates.rss_floor)
