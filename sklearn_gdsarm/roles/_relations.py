"""How the values of columns depend on one another."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.special import comb, fdtrc

from .._typing import FloatArray
from ._profile import Profile

# To bound the work: the runs that are looked at, and the effects that explain a column.
_MOST_RUNS, _MOST_EXPLAINING, _MOST_PAIRED = 1000, 5, 12
# A fit with fewer residual df than this shows nothing.
_FEWEST_DF = 3


def determines(first: Sequence[Profile], second: Profile) -> bool:
    """Tell whether runs that agree in the first columns agree in the second."""
    return count_settings([*first, second]) == count_settings(first, second)


def count_settings(columns: Sequence[Profile], *filled: Profile) -> int:
    """Count the different rows, among those that have no blank here or in `filled`."""
    rows = np.column_stack([column.levels for column in (*columns, *filled)])
    rows = rows[(rows >= 0).all(axis=1)][:_MOST_RUNS, : len(columns)]
    return len(set(map(tuple, rows.tolist())))


def correlations(columns: Sequence[Profile]) -> FloatArray:
    """Return the size of the correlation of each pair."""
    units = np.array([unit(column.values[:_MOST_RUNS]) for column in columns])
    return np.abs(units @ units.T)[np.triu_indices(len(columns), 1)]


def share_explained(y: Profile, columns: Sequence[Profile]) -> float:
    """Return the adjusted R² of y on these columns."""
    left, df = _residual(y, [column.values for column in columns])
    return (
        1 - left * (y.filled[:_MOST_RUNS].sum() - 1) / df if df >= _FEWEST_DF else 0.0
    )


def chance_of_gain(y: Profile, column: Profile, others: Sequence[Profile]) -> float:
    """Return the p-value of a column in a regression of y on it and the others.

    Where the runs are few, the others are those that go most with y.
    """
    known = sorted(_main_effects(others), key=lambda x: -abs(unit(x) @ unit(y.values)))[
        : y.filled.sum() // 2
    ]
    before, df_before = _residual(y, known)
    after, df = _residual(y, [*known, column.values])
    if df < _FEWEST_DF or df == df_before:
        return 1.0
    return float(fdtrc(1, df, max(before - after, 0) / max(after / df, 1e-12)))


def chance_of_change(y: Profile, factors: Sequence[Profile], column: Profile) -> float:
    """Return the least p-value of a column's effects, allowing for their number."""
    own = [1.0 * (column.levels == i) for i in range(len(column.counts))]
    effects = own + [unit(column.values) * x for x in _main_effects(factors)]
    tried = [Profile("", column.levels, effect) for effect in effects]
    return len(tried) * min(chance_of_gain(y, effect, factors) for effect in tried)


def chance_of_fit(target: Profile, factors: Sequence[Profile]) -> float:
    """Fit a few effects of the factors. Return the p-value, allowing for the search."""
    runs, effects = np.flatnonzero(target.filled)[:_MOST_RUNS], _main_effects(factors)
    if len(effects) <= min(_MOST_PAIRED, len(runs) / 3):
        effects += [a * b for a, b in combinations(effects, 2)]
    pool = np.array([unit(column[runs]) for column in effects])
    residual, best = unit(target.values[runs]), 1.0
    for k in range(1, min(_MOST_EXPLAINING, len(runs) - 1 - _FEWEST_DF, len(pool)) + 1):
        added = pool[np.abs(pool @ residual).argmax()]
        residual = residual - (residual @ added) * added
        pool = pool - np.outer(pool @ added, added)
        lengths = np.linalg.norm(pool, axis=1, keepdims=True)
        pool /= np.where(lengths > 1e-6, lengths, np.inf)
        left, df = max(float(residual @ residual), 1e-12), len(runs) - 1 - k
        best = min(best, fdtrc(k, df, (1 / left - 1) * df / k) * comb(len(pool), k))
    return best


def unit(values: FloatArray) -> FloatArray:
    """Centre a column and scale it to length 1. A blank counts as the mean."""
    known = np.isfinite(values)
    if not known.any() or not np.ptp(values[known]):
        return np.zeros(len(values))
    centred = np.where(known, values - values[known].mean(), 0.0)
    centred /= np.abs(centred).max()
    return centred / np.linalg.norm(centred)


def _residual(y: Profile, columns: Sequence[FloatArray]) -> tuple[float, int]:
    """Return the share of y that the columns leave, and its df."""
    runs = np.flatnonzero(y.filled[:_MOST_RUNS])
    X = np.column_stack([np.ones(len(runs)), *(unit(x[runs]) for x in columns)])
    target = unit(y.values[runs])
    coef, _, rank, _ = np.linalg.lstsq(X, target, rcond=1e-9)
    return float(np.sum((target - X @ coef) ** 2)), len(runs) - int(rank)


def _main_effects(factors: Sequence[Profile]) -> list[FloatArray]:
    effects = []
    for factor in factors:
        if factor.numbers is None and len(factor.counts) > 2:
            effects += [unit(1.0 * (factor.levels == i)) for i in factor.distinct]
        else:
            effects.append(unit(factor.values))
    return effects
