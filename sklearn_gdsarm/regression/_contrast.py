"""The one product of factors that holds most of a residual, if there is such."""

from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from .._typing import FloatArray, IntArray
from ..design._aliases import SAME_COLUMN, unit_columns

_LEAST_SHARE = 0.5
_LEVEL = 0.01
_FEWEST_DF = 3
# Products of more factors are tried while they all stay within this many cells.
_MOST_CELLS = 200_000


def dominant_contrasts(
    coded: FloatArray, known: FloatArray, y: FloatArray
) -> tuple[list[tuple[int, ...]], float] | None:
    """Return the columns of that product and of its shortest aliases, and its share.

    The orthonormal, centred columns of `known` hold the model.
    """
    n_runs, n_columns = coded.shape
    df = n_runs - known.shape[1] - 2
    residual = unit_columns(y[:, None], known)[:, 0]
    if df < _FEWEST_DF:
        return None
    along = np.vstack([residual, np.full(n_runs, n_runs**-0.5), known.T])
    sets = _sets(n_columns, _MOST_CELLS // n_runs)
    by_order = []
    products = np.ones((1, n_runs))
    for shorter, last, _ in sets:
        products = products.take(shorter, axis=0) * coded.T.take(last, axis=0)
        whole = np.einsum("pr,pr->p", products, products)
        parts = np.square(along @ products.T)
        left = whole - parts[1:].sum(axis=0)
        left[left <= SAME_COLUMN**2 * whole] = np.inf
        by_order.append((parts[0] / left).round(9))

    share = max((float(shares.max()) for shares in by_order), default=0.0)
    if share < _LEAST_SHARE:
        return None
    p_value = fdtrc(1, df, df * share / max(1 - share, 1e-12))
    if p_value * len(np.unique(np.concatenate(by_order))) >= _LEVEL:
        return None
    order = next(i for i, shares in enumerate(by_order) if shares.max() == share)
    return list(
        map(tuple, sets[order].members[by_order[order] == share].tolist())
    ), share


class _Sets(NamedTuple):
    """All sets of so many columns. Each is a `shorter` one, and a `last` column."""

    shorter: IntArray
    last: IntArray
    members: IntArray


@lru_cache(maxsize=8)  # a study or a grid search fits one shape many times
def _sets(n_columns: int, most: int) -> list[_Sets]:
    """List the sets of one column, of two, and so on, while they are `most` in all."""
    found = []
    last = np.array([-1])
    members = np.empty((1, 0), dtype=np.intp)
    for order in range(1, n_columns + 1):
        most -= comb(n_columns, order)
        if most < 0:
            break
        shorter, last = np.nonzero(last[:, None] < np.arange(n_columns))
        members = np.column_stack([members.take(shorter, axis=0), last])
        found.append(_Sets(shorter, last, members))
    return found
