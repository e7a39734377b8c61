"""A score for each column that a model lacks: what its best effect would gain."""

from collections.abc import Callable

import numpy as np

from .._typing import FloatArray
from ..design._effect import Effect, columns_of
from ._model import QRModel
from ._search import TableSearch
from ._weigher import Weigher

# Of the effects that seem to gain, so many of those nearest to 0 are fitted.
_MOST_FITTED = 20


def score_outsiders(
    weigher: Weigher,
    search: TableSearch,
    model: QRModel,
    allowed: Callable[[Effect], bool],
) -> FloatArray:
    """Return one for each column of X; -inf if it is in the model, or has no effect.

    Thousands of effects cannot each be fitted. So their gains come from the sums of
    squares that they would explain, and one exact fit sets the level of all.
    """
    sample = weigher.sample
    owner = sample.mains.owner
    is_outside = np.ones(len(sample.mains.factors), dtype=bool)
    is_outside[owner[columns_of(model.effects)]] = False
    is_outside[sample.force] = False
    columns = sample.used[is_outside[owner[sample.used]]]

    y = weigher.loss.response(model)
    residual = weigher.loss.residual(model, y)
    strengths = search.strongest_of_each(model, residual, columns)
    offers = list(filter(allowed, strengths))
    scores = np.full(len(is_outside), -np.inf)
    if not offers:
        return scores
    explained = np.array([strengths[offer] for offer in offers])
    fits = weigher.loss.normal_gains(model, residual, explained)
    gains = _estimate(weigher, model, y, offers, fits)
    if sample.is_table:
        _apply_rules(weigher, model, y, offers, gains)
    for ends in np.transpose([(offer.first, offer.second) for offer in offers]):
        np.maximum.at(scores, owner[ends], gains)
    return np.where(is_outside, scores, -np.inf)


def _estimate(
    weigher: Weigher,
    model: QRModel,
    y: FloatArray,
    offers: list[Effect],
    fits: FloatArray,
) -> FloatArray:
    """Shift rough `fits` to the level of one exact fit, and take off the costs."""
    best = int(np.argmax(np.where([offer.is_main for offer in offers], fits, -1)))
    larger = weigher.extended(model, [offers[best]])
    [exact] = weigher.loss.gains(larger, [[offers[best]]], y)
    costs = weigher.multiplicity.added_costs(model.effects, offers)
    return fits - fits[best] + exact - costs


def _apply_rules(
    weigher: Weigher,
    model: QRModel,
    y: FloatArray,
    offers: list[Effect],
    gains: FloatArray,
) -> None:
    """Lower, in place, the gains that the pass would not have believed."""
    rising = np.argsort(gains)
    positive = rising[gains[rising] > 0]
    merit, bound, _ = weigher.screen(model, y, [offers[i] for i in positive])
    bound[merit == -np.inf] = -np.inf
    gains[positive] = np.minimum(gains[positive], bound)
    for rank, i in enumerate(positive[gains[positive] > 0]):
        if rank < _MOST_FITTED or offers[i].is_interaction:
            step = weigher.add_best(model, y, [offers[i]])
            gains[i] = step.gain if step else -np.inf
