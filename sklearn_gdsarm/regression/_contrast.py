"""The one product of factors that holds most of a residual, if there is such."""

from itertools import combinations
from math import comb

from scipy.special import fdtrc

from .._typing import FloatArray
from ..design._aliases import unit_columns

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
    products: list[tuple[int, ...]] = []
    shares: list[float] = []
    for order in range(1, n_columns + 1):
        if n_runs * (len(products) + comb(n_columns, order)) > _MOST_CELLS:
            break
        some = list(combinations(range(n_columns), order))
        columns = unit_columns(coded[:, some].prod(axis=2), known)
        products += some
        shares += ((residual @ columns) ** 2).round(9).tolist()

    share = max(shares, default=0.0)
    if df < _FEWEST_DF or share < _LEAST_SHARE:
        return None
    p_value = fdtrc(1, df, df * share / max(1 - share, 1e-12))
    if p_value * len(set(shares)) >= _LEVEL:
        return None
    best = [some for some, own in zip(products, shares, strict=True) if own == share]
    return [some for some in best if len(some) == len(best[0])], share
