"""The evidence of one model, allowing for how many there were to choose from.

docs/wide.md gives the formula.
"""

import math

import numpy as np

from .._numerics import log_choose
from .._typing import Model
from ..design._candidates import Candidates
from ..design._pairs import count_column_pairs
from ..design._size import Size
from ..regression._bayes import BayesianRegression
from ..regression._least_squares import project_off
from ._coefficients import USUAL_EFFECT_SIZE, SparseCoefficients


def log_evidence(candidates: Candidates, model: Model, table: Size) -> float:
    """Compare a model with the mean, the blocks and the forced effects alone.

    `table` counts the effects of the whole table, of which the candidates may be few.
    """
    forced = candidates.forced
    free = [effect for effect in model if effect not in forced]
    y = project_off(candidates, forced, candidates.y)
    if not free or y @ y <= candidates.rss_floor:
        return -_log_choices(candidates, model, table)
    df = candidates.n_runs - 1 - len(forced)
    columns = project_off(candidates, forced, candidates.columns[free])
    regression = BayesianRegression(columns, y[None], df, candidates.rss_floor)
    grid = SparseCoefficients(candidates.n_runs, USUAL_EFFECT_SIZE).grid(len(model))
    likelihood = regression.log_evidence(np.arange(len(free))[None], grid).item()
    return (
        likelihood + df * math.log(y @ y) / 2 - _log_choices(candidates, model, table)
    )


def _log_choices(candidates: Candidates, model: Model, table: Size) -> float:
    """Count the models with as many effects of each kind, by their active parents."""
    effects, chosen, n_forced = candidates.effects, list(model), len(candidates.forced)
    active = effects.with_main_in(model)
    parents = active[effects.parents[chosen]].sum(axis=1)
    width = int(effects.widths[active].sum())
    two = count_column_pairs(effects.widths[active])
    one = width * (table.n_mains - width)
    curved = int(active[effects.parents[effects.is_square, 0]].sum())
    pairs = np.bincount(parents[effects.is_interaction[chosen]], minlength=3)
    squares = np.bincount(parents[effects.is_square[chosen]] // 2, minlength=2)
    offered = [
        table.n_mains - n_forced,
        *(table.n_pairs - one - two, one, two),
        *(table.n_squares - curved, curved),
    ]
    taken = [effects.is_main[chosen].sum() - n_forced, *pairs, *squares]
    return float(log_choose(np.array(offered), np.array(taken)).sum())
