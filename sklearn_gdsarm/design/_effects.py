"""Effects, their order, their names and their columns.

Effects are always listed as main effects, then pairs in lexicographic order, so
the position of a main effect is the index of its factor.
"""

import math
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import combinations
from typing import Any

import numpy as np

from .._typing import FloatArray, IntArray
from .._validation import check_list, is_integer, is_number, quoted, refuse


def count_pairs(n_factors: int) -> int:
    return n_factors * (n_factors - 1) // 2


def effect_parents(n_factors: int, interactions: bool = True) -> IntArray:
    """Return the two factors of each effect; a main effect has its own twice."""
    mains = np.arange(n_factors)
    first, second = np.triu_indices(n_factors if interactions else 0, k=1)
    return np.column_stack([np.append(mains, first), np.append(mains, second)])


def effect_positions(parents: IntArray, n_factors: int) -> IntArray:
    """Find where the effects with these parents stand among all effects."""
    i, j = parents.T
    return np.where(i == j, i, n_factors + i * n_factors - i * (i + 3) // 2 + j - 1)


def effect_names(factors: Sequence[str]) -> list[str]:
    """Name all effects, each differently.

    Column names that hold a colon can make two names equal. The later effect is
    then written with brackets, as in ``(a):(b)`` beside a column ``a:b``.
    """
    names = dict.fromkeys(factors)
    for first, second in combinations(factors, 2):
        while (name := f"{first}:{second}") in names:
            first, second = f"({first})", f"({second})"
        names[name] = None
    return list(names)


def find_effects(argument: str, terms: Any, factors: list[str]) -> IntArray:
    """Look effects up by name. An interaction may be written either way round."""
    names = effect_names(factors)
    pairs = effect_parents(len(factors)).tolist()
    position = {
        f"{factors[j]}:{factors[i]}": k for k, (i, j) in enumerate(pairs) if i != j
    }
    position.update({name: k for k, name in enumerate(names)})

    found: dict[int, None] = {}
    for term in check_list(argument, terms, "a list of effect names"):
        if not isinstance(term, str):
            raise refuse(argument, term, "effect names, as text", False)
        if term not in position:
            similar = get_close_matches(term, names[:5000]) or factors
            raise ValueError(
                f"{argument} holds {term!r}, which is no effect of X. Use a column's "
                f"name, or two joined by a colon, such as {quoted(similar, 3)}."
            )
        if position[term] in found:
            raise ValueError(
                f"{argument} holds the effect {term!r} twice. List it once."
            )
        found[position[term]] = None
    return np.array(list(found), dtype=np.intp)


def effect_columns(coded: FloatArray, parents: IntArray) -> FloatArray:
    """Multiply coded factors to give one column per effect."""
    first, second = parents.T
    columns = coded[:, first]
    np.multiply(columns, coded[:, second], out=columns, where=first != second)
    return columns


def check_nint(nint: Any, default: str | None) -> None:
    if nint is default or (isinstance(nint, str) and nint == default):
        return
    if not (nint >= 0 if is_integer(nint) else is_number(nint) and 0 < nint <= 1):
        expected = f"{default!r}, a count of at least 0 or a share in (0, 1]"
        raise refuse("nint", nint, expected, is_number(nint))


def count_interactions(nint: float, n_pairs: int) -> int:
    """Turn `nint`, a count or a share, into a count that is at most `n_pairs`."""
    return min(int(nint), n_pairs) if is_integer(nint) else ceil_share(nint, n_pairs)


def ceil_share(share: float, total: int) -> int:
    """Round up, but not for floating-point error: 0.07 * 100 is 7, not 8."""
    return math.ceil(float(share) * total * (1 - 1e-12))
