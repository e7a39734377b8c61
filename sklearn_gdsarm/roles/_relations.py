"""How the values of columns depend on one another."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import comb, fdtrc

from .._typing import FloatArray, IntArray
from ._profile import Profile

Formula = Callable[[FloatArray], Any]

# A relation is looked for in this many runs, and a regression in this many.
_RUNS_COMPARED, _RUNS_REGRESSED = 40, 1000
_MOST_EXPLAINING, _MOST_PAIRED = 5, 12

# Each takes a row for each run, and a column for each of some columns.
CENTRES: dict[str, Formula] = {
    "mean": partial(np.mean, axis=1),
    "sum": partial(np.sum, axis=1),
    "median": partial(np.median, axis=1),
}
_SD = partial(np.std, axis=1, ddof=1)
SPREADS: dict[str, Formula] = {
    "standard deviation": _SD,
    "deviation": partial(np.std, axis=1),
    "variance": lambda rows: _SD(rows) ** 2,
    "log variance": lambda rows: 2 * np.log(_SD(rows)),
    "standard error": lambda rows: _SD(rows) / rows.shape[1] ** 0.5,
    "relative deviation": lambda rows: _SD(rows) / rows.mean(axis=1),
    "percent deviation": lambda rows: 100 * _SD(rows) / rows.mean(axis=1),
    "range": partial(np.ptp, axis=1),
    "nominal-is-best ratio": lambda rows: 20 * np.log10(rows.mean(axis=1) / _SD(rows)),
    "larger-is-better ratio": lambda rows: -10 * np.log10((rows**-2).mean(axis=1)),
    "smaller-is-better ratio": lambda rows: -10 * np.log10((rows**2).mean(axis=1)),
}
OF_TWO: dict[str, Formula] = {
    "ratio": lambda rows: rows[:, 0] / rows[:, 1],
    "percentage": lambda rows: 100 * rows[:, 0] / rows[:, 1],
    "product": partial(np.prod, axis=1),
    "sum": partial(np.sum, axis=1),
    "difference": lambda rows: rows[:, 0] - rows[:, 1],
}


def gather(columns: Sequence[Profile]) -> FloatArray:
    return np.column_stack([column.values[:_RUNS_COMPARED] for column in columns])


def equals(column: Profile, computed: FloatArray) -> bool:
    """Compare a column with a result, allowing for the rounding of all concerned."""
    values = column.values[: len(computed)]
    known = np.isfinite(values - computed)
    if known.sum() < max(4, len(values) / 2):
        return False
    deviation = values[known].std()
    allowed = min(column.rounding, deviation / 3) + 0.02 * deviation
    return bool(deviation and np.abs(values - computed)[known].max() <= allowed)


def product_like(column: Profile, parts: Sequence[Profile]) -> Formula | None:
    """Find how a column is the product of others, as they are or once coded."""
    ends = np.array([part.distinct[[0, -1]] for part in parts])
    middle, half = ends.mean(axis=1), np.ptp(ends, axis=1) / 2
    formulas: list[Formula] = [
        OF_TWO["product"],
        lambda rows: ((rows - middle) / half).prod(axis=1),
        lambda rows: -((rows - middle) / half).prod(axis=1),
    ]
    return next((f for f in formulas if equals(column, f(gather(parts)))), None)


def determines(first: Sequence[Profile], second: Sequence[Profile]) -> bool:
    """Tell whether runs that agree in the first columns agree in the second."""
    both = np.column_stack([column.levels for column in (*first, *second)])
    both = both[(both >= 0).all(axis=1)][:_RUNS_REGRESSED]
    return _count_rows(both[:, : len(first)]) == _count_rows(both)


def _count_rows(rows: IntArray) -> int:
    return len(set(map(tuple, rows.tolist())))


def is_rescaled(first: Profile, second: Profile) -> bool:
    """Tell whether two columns of numbers are one quantity in different units."""
    a, b = _both(first.values, second.values)
    if abs(correlation(a, b)) > 0.9995:
        return True
    steady = (
        (np.diff(b[np.lexsort((sign * b, a))]) * sign >= 0).all() for sign in (1, -1)
    )
    return min(len(np.unique(a)), len(np.unique(b))) > 6 and any(steady)


def is_stored_fit(column: Profile, response: Profile) -> bool:
    """Tell whether a column is the least-squares fit or residual of a response."""
    part, y = _both(column.values, response.values)
    if len(y) < 6 or not part.std() or abs(correlation(part, y)) > 0.99999:
        return False
    slope = np.cov(part, y)[0, 1] / part.var(ddof=1)
    offset = min(abs(part.mean()), abs(part.mean() - y.mean()))
    return bool(abs(slope - 1) < 0.02 and offset < 0.01 * part.std())


def are_alike(columns: Sequence[Profile]) -> bool:
    """Tell whether columns differ by no more than replicates of one quantity would."""
    table = gather(columns)
    table = table[np.isfinite(table).all(axis=1)]
    n, k = table.shape
    if n < 3:
        return True
    within = table - table.mean(axis=1, keepdims=True)
    shift = within.mean(axis=0)
    noise = ((within - shift) ** 2).sum() / (n - 1) / (k - 1)
    # Replicates made on different days can be shifted, but not past the runs' spread.
    small = np.ptp(shift) < table.mean(axis=1).std() / 2
    statistic = n * (shift @ shift) / (k - 1) / max(noise, 1e-300)
    similar = table.std(axis=0).max() <= 4 * table.std(axis=0).min()
    return bool(
        similar and (small or fdtrc(k - 1, (n - 1) * (k - 1), statistic) > 1e-3)
    )


def correlation(first: FloatArray, second: FloatArray) -> float:
    a, b = map(_unit, _both(first, second))
    return float(a @ b)


def correlations(columns: Sequence[Profile]) -> FloatArray:
    """Return the size of the correlation of each pair."""
    units = np.array([_unit(column.values[:_RUNS_REGRESSED]) for column in columns])
    return np.abs(units @ units.T)[np.triu_indices(len(columns), 1)]


def explain(target: Profile, factors: Sequence[Profile]) -> tuple[float, float]:
    """Regress a column on a few effects of the factors.

    Return the chance of so good a fit, given the search, and the share explained.
    """
    runs = np.flatnonzero(target.filled)[:_RUNS_REGRESSED]
    pool = np.array([_unit(column[runs]) for column in _effects(factors)])
    residual, best = _unit(target.values[runs]), (1.0, 0.0)
    for k in range(1, min(_MOST_EXPLAINING, len(runs) - 4, len(pool)) + 1):
        unit = pool[np.abs(pool @ residual).argmax()]
        residual = residual - (residual @ unit) * unit
        pool = pool - np.outer(pool @ unit, unit)
        lengths = np.linalg.norm(pool, axis=1, keepdims=True)
        pool /= np.where(lengths > 1e-6, lengths, np.inf)
        left, df = max(float(residual @ residual), 1e-12), len(runs) - 1 - k
        chance = fdtrc(k, df, (1 / left - 1) * df / k) * comb(len(pool), k)
        best = min(best, (chance, 1 - left))
    return best


def _effects(factors: Sequence[Profile]) -> Iterator[Any]:
    mains = []
    for factor in factors:
        if factor.numbers is None and len(factor.counts) > 2:
            yield from (1.0 * (factor.levels == i) for i in range(len(factor.counts)))
        else:
            mains.append(factor.values - np.nanmean(factor.values))
    yield from mains
    if len(mains) <= min(_MOST_PAIRED, len(factors[0].levels) / 3):
        yield from (a * b for a, b in combinations(mains, 2))


def _both(first: FloatArray, second: FloatArray) -> tuple[FloatArray, FloatArray]:
    known = np.isfinite(first) & np.isfinite(second)
    return first[known], second[known]


def _unit(values: FloatArray) -> FloatArray:
    """Centre a column and scale it to length 1. A blank counts as the mean."""
    known = np.isfinite(values)
    if not known.any() or not np.ptp(values[known]):
        return np.zeros(len(values))
    centred = np.where(known, values - values[known].mean(), 0.0)
    centred /= np.abs(centred).max()
    return centred / np.linalg.norm(centred)
