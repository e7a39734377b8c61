"""A score for each column that a model lacks: what its best effect would gain."""

from collections.abc import Callable

import numpy as np

from .._typing import FloatArray
from ..design._effect import Effect
from ._model import QRModel
from ._search import TableSearch
from ._weigher import Weigher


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
    is_outside[owner[[i for e in model.effects for i in (e.first, e.second)]]] = False
    is_outside[sample.force] = False
    columns = sample.used[is_outside[owner[sample.used]]]

    y = weigher.loss.response(model)
    residual = weigher.loss.residual(model, y)
    strengths = search.strongest_of_each(model, residual, columns)
    offers = list(filter(allowed, strengths))
    scores = np.full(len(is_outside), -np.inf)
    if not offers:
        return scores
    gains = weigher.estimate(model, y, offers, np.array([strengths[e] for e in offers]))
    for ends in np.transpose([(offer.first, offer.second) for offer in offers]):
        np.maximum.at(scores, owner[ends], gains)
    return np.where(is_outside, scores, -np.inf)
