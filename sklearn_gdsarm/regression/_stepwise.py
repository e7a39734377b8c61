"""Stepwise regression by p-values, and the single steps that it is made of."""

from collections.abc import Iterable

import numpy as np
from scipy.special import fdtrc

from .._typing import FloatArray, Model
from ..design._candidates import Candidates
from ._criteria import SCORE_TIE
from ._forward import Forward
from ._least_squares import residual_ss, rss_after_dropping

# An RSS found by subtraction has too few digits below this.
_IMPRECISE = 1e-8


def stepwise(
    candidates: Candidates,
    start: Model,
    pool: Iterable[int],
    penter: float,
    premove: float,
) -> Model:
    """Add the best effect and drop the worst in turn, until a model recurs."""
    offered = sorted(pool)
    model, seen = tuple(sorted(start)), set()
    rss = residual_ss(candidates, [model])[0]
    while model not in seen:
        seen.add(model)
        larger, lower = add_best(candidates, model, offered)
        if lower <= _IMPRECISE:
            lower = residual_ss(candidates, [larger])[0]
        if larger != model and p_value(candidates, rss, lower, len(larger)) < penter:
            model, rss = larger, lower
        smaller, higher = drop_worst(candidates, model)
        if smaller != model and p_value(candidates, higher, rss, len(model)) > premove:
            model, rss = smaller, higher
    return model


def p_value(candidates: Candidates, before: float, after: float, size: int) -> float:
    """Test the effect that lowers the RSS so, and gives a model of this size."""
    df = candidates.n_runs - 1 - size
    return float(fdtrc(1, df, max(before / after - 1, 0.0) * df))


def add_best(
    candidates: Candidates, model: Model, pool: list[int]
) -> tuple[Model, float]:
    """Add the effect that lowers the RSS most, the first of equals; give that RSS.

    It is inf if none can be added.
    """
    models, offered = np.array([model], dtype=np.intp), np.array(pool, dtype=np.intp)
    [rss] = Forward.start(candidates, models, offered).rss_after_adding()
    if not np.isfinite(rss).any():
        return model, np.inf
    best = first_lowest(candidates, rss)
    return tuple(sorted((*model, pool[best]))), rss[best]


def drop_worst(candidates: Candidates, model: Model) -> tuple[Model, float]:
    """Do likewise for the unforced effect that matters least, the last of equals."""
    free = [i for i in reversed(range(len(model))) if model[i] not in candidates.forced]
    if not free:
        return model, np.inf
    rss = rss_after_dropping(candidates, model)
    worst = free[first_lowest(candidates, rss[free])]
    return model[:worst] + model[worst + 1 :], rss[worst]


def top_up(
    candidates: Candidates, model: Model, counted: frozenset[int], n_factors: int
) -> Model:
    """Add main effects by forward selection until `n_factors` factors are in.

    The factors in `counted` are in already, whether or not the model holds them.
    """
    while len(present := candidates.factors(model) | counted) < n_factors:
        absent = candidates.effects.mains_of(set(range(candidates.n_factors)) - present)
        larger, _ = add_best(candidates, model, absent)
        if larger == model:
            break
        model = larger
    return model


def first_lowest(candidates: Candidates, rss: FloatArray) -> int:
    """Find the first of the lowest values, allowing for rounding."""
    return int(np.argmax(rss <= rss.min() * (1 + SCORE_TIE / candidates.n_runs)))
