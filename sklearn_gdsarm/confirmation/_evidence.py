"""The evidence of one model, allowing for how many there were to choose from.

docs/method.md gives the formula.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._numerics import log_choose
from .._typing import FloatArray
from ..averaging._coefficients import USUAL_EFFECT_SIZE, SparseCoefficients
from ..design._effects import EffectKey
from ..design._sample import Sample
from ..regression._bayes import BayesianRegression


def log_likelihood(sample: Sample, columns: FloatArray, y: FloatArray) -> float:
    """Compare some effects, a row each, with the mean, blocks and forced effects alone.

    Those have been projected out of y, and out of the effects at length 1.
    """
    floor = sample.response.rss_floor
    if not len(columns) or y @ y <= floor:
        return 0.0
    n_forced = sample.known.shape[1] - sample.runs.blocks.df
    df = sample.size.n_runs - 1 - n_forced
    prior = SparseCoefficients(sample.size.n_runs, USUAL_EFFECT_SIZE)
    regression = BayesianRegression(columns, y[None], df, floor)
    model = np.arange(len(columns))[None]
    logarithm = regression.log_evidence(model, prior.grid(len(columns) + n_forced))
    return logarithm.item() + df * math.log(y @ y) / 2


def log_choices(sample: Sample, model: Sequence[EffectKey]) -> float:
    """Count the models of the whole table with as many effects of each kind.

    Interactions and squares are told apart by their number of active parents. The
    forced effects are active, and are not in `model`.
    """
    size = sample.size
    owner = sample.mains.owner
    mains = [key[0] for key in model if len(key) == 1]
    active = {int(owner[i]): i for i in (*mains, *sample.forced.tolist())}
    widths = sample.mains.widths[list(active)]
    width = int(widths.sum())
    two_parents = (width**2 - int(widths @ widths)) // 2
    one_parent = width * (size.n_mains - width)
    curved = int(sample.has_square[list(active.values())].sum())
    offered = {
        ("pair", 0): size.n_pairs - one_parent - two_parents,
        ("pair", 1): one_parent,
        ("pair", 2): two_parents,
        ("square", 0): size.n_squares - curved,
        ("square", 2): curved,
    }
    taken = Counter(
        ("square" if i == j else "pair", (owner[i] in active) + (owner[j] in active))
        for i, j in (key for key in model if len(key) == 2)
    )
    n_free = size.n_mains - (sample.known.shape[1] - sample.runs.blocks.df)
    counts = np.array([(n_free, len(mains)), *((offered[k], taken[k]) for k in taken)])
    return float(log_choose(*counts.T).sum())
