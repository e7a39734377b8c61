"""Stepwise regression by p-values, and the single steps that it is made of."""

from collections.abc import Iterable

import numpy as np
from scipy.special import fdtrc

from .._typing import FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ._criteria import SCORE_TIE
from ._least_squares import residual_ss, rss_after_adding, rss_after_dropping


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
    while model not in seen:
        seen.add(model)
        larger = add_best(candidates, model, offered)
        if larger != model and p_value(candidates, model, larger) < penter:
            model = larger
        smaller = drop_worst(candidates, model)
        if smaller != model and p_value(candidates, smaller, model) > premove:
            model = smaller
    return model


def p_value(candidates: Candidates, smaller: Model, larger: Model) -> float:
    """Test the one effect by which two nested models differ."""
    before, after = residual_ss(candidates, [smaller, larger])
    df = candidates.n_runs - 1 - len(larger)
    return float(fdtrc(1, df, max(before / after - 1, 0.0) * df))


def add_best(candidates: Candidates, model: Model, pool: list[int] | IntArray) -> Model:
    """Add the effect that lowers the RSS most, the first of equals, if any can."""
    offered = np.asarray(pool, dtype=np.intp)
    rss = rss_after_adding(candidates, np.array([model], dtype=np.intp), offered)[0]
    if not np.isfinite(rss).any():
        return model
    return tuple(sorted((*model, int(offered[_first_lowest(candidates, rss)]))))


def drop_worst(candidates: Candidates, model: Model) -> Model:
    """Drop the unforced effect that raises the RSS least, the last of equals."""
    free = [i for i in reversed(range(len(model))) if model[i] not in candidates.forced]
    if not free:
        return model
    worst = free[_first_lowest(candidates, rss_after_dropping(candidates, model)[free])]
    return model[:worst] + model[worst + 1 :]


def top_up(
    candidates: Candidates, model: Model, counted: frozenset[int], n_factors: int
) -> Model:
    """Add main effects by forward selection until `n_factors` factors are in.

    The factors in `counted` are in already, whether or not the model holds them.
    """
    while len(present := candidates.factors(model) | counted) < n_factors:
        absent = candidates.effects.mains_of(set(range(candidates.n_factors)) - present)
        larger = add_best(candidates, model, absent)
        if larger == model:
            break
        model = larger
    return model


def _first_lowest(candidates: Candidates, rss: FloatArray) -> int:
    """Find the first of the lowest values, allowing for rounding."""
    return int(np.argmax(rss <= rss.min() * (1 + SCORE_TIE / candidates.n_runs)))
