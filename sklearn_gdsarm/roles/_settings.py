"""Which columns look designed, and which of those only number or multiply others."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._typing import FloatArray
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._names import spelled_parts
from ._profile import Profile
from ._relations import chance_of_change, correlations, count_settings
from ._role import BOOKKEEPING, Found, Role

# In a design a quarter of the pairs of columns are orthogonal but for lost runs, or
# most are as little correlated as those of a supersaturated design.
_ORTHOGONAL = 0.1
_MOST_CORRELATED = 0.4
# A further factor may be this much more correlated with the others than they are.
_SLACK = 0.25
# A product that was typed in may be rounded by this share of its spread.
_ROUNDING = 0.05
# Below this p-value a column that counts replicates acts too much like a factor.
_ACTS = 0.01


def is_design(columns: list[Profile]) -> bool:
    """Tell whether somebody set these columns: most are balanced and unrelated."""
    designed = [column for column in columns if column.is_designed]
    balanced = [column for column in designed if column.is_balanced]
    if len(balanced) < 2 or len(balanced) <= len(designed) / 2:
        return False
    # A column that numbers the treatments goes with every factor.
    plain = [c for c in balanced if not (c.is_numbering and len(c.counts) > 3)]
    pairs = correlations(plain if len(plain) > 1 else balanced)
    orthogonal = np.mean(pairs < _ORTHOGONAL) >= 1 / 4
    return bool(orthogonal or np.median(pairs) <= _MOST_CORRELATED)


def fits_design(column: Profile, factors: list[Profile]) -> bool:
    """Tell whether a column is about as balanced and independent as the factors."""
    if not column.is_designed or not column.filled.all():
        return False
    if len(factors) < 2 or column.is_coded:
        return True
    usual = max(factor.imbalance for factor in factors)
    pairs = correlations([column, *factors])
    own = pairs[: len(factors)]
    theirs = pairs[len(factors) :]
    return column.imbalance <= usual + 1 and own.max() <= theirs.max() + _SLACK


def products(columns: list[Profile], table: list[Profile]) -> Found:
    """Find columns of interactions. A generator has the numbers, but not the name."""
    usable = [
        c
        for c in table
        if c.is_designed and (c.numbers is not None or len(c.counts) == 2)
    ]
    reason = "products of other columns, whose interactions are analysed anyway"
    for column in (c for c in columns if c.numbers is not None or c in usable):
        others = [other for other in usable if other is not column]
        own = column.values[column.filled]
        for way in spelled_parts(column.name, [other.name for other in others]):
            parts = tuple(others[j] for j in way)
            rows = np.column_stack([part.values for part in parts])
            for formula in _formulas(rows, column):
                found = formula(rows[column.filled])
                if np.allclose(found, own, atol=_ROUNDING * own.std()):
                    kept = None if column.numbers is None else formula
                    yield column, Role("computed", reason, None, parts, kept)


def _formulas(
    rows: FloatArray, column: Profile
) -> Iterator[Callable[[FloatArray], FloatArray]]:
    """A product is of the settings or of their codes, and has any code of its own."""
    low = np.nanmin(rows, axis=0)
    high = np.nanmax(rows, axis=0)
    coded = partial(_product, (low + high) / 2, (high - low) / 2)
    yield partial(_product, 0.0, 1.0, -1.0, 1.0)
    codes = [(-1.0, 1.0)]
    if len(column.distinct) in (2, 3):  # the third is that of centre runs
        codes.append(tuple(column.distinct[[0, -1]]))
    for first, second in codes:
        yield partial(coded, first, second)
        yield partial(coded, second, first)


def _product(
    middle: Any, half: Any, minus: float, plus: float, rows: FloatArray
) -> FloatArray:
    """`minus` and `plus` stand for the products -1 and +1."""
    product = ((rows - middle) / half).prod(axis=1)
    return (plus + minus) / 2 + (plus - minus) / 2 * product


def numberings(columns: list[Profile]) -> Found:
    """Find columns that number the runs."""
    first = next((j for j, column in enumerate(columns) if column.is_designed), 0)
    for j, column in enumerate(columns):
        rising = (np.diff(column.levels[column.filled]) > 0).all()
        if column.is_order and column.counts.max() == 1 and (j < first or rising):
            yield column, BOOKKEEPING


def orders_within(columns: list[Profile], groups: list[Profile]) -> Found:
    """Find a column that counts the rows of each block, from the first on."""
    for column in (c for c in columns if c.is_numbering and c.filled.all()):
        others = [c for c in columns if c.is_designed and c is not column]
        if len(column.counts) <= MOST_DESIGNED_LEVELS or len(others) < 2:
            continue
        for group in (c for c in groups if c.is_designed):
            parts = (column.levels[group.levels == i] for i in range(len(group.counts)))
            if all(np.array_equal(part, np.arange(len(part))) for part in parts):
                yield column, Role("identifier", "the order within blocks", "factor")


def squares(columns: list[Profile]) -> Found:
    """Find two numberings that give each run its place, as in a Latin square."""
    numbered = [c for c in columns if c.is_numbering and len(c.counts) > 2]
    others = [c for c in columns if c.is_designed and not c.is_numbering]
    if len(numbered) == 2 and others:
        places = len(numbered[0].counts) * len(numbered[1].counts)
        if count_settings(numbered) == places == len(numbered[0].levels):
            yield from ((column, Role("factor", other="block")) for column in numbered)


def counters(columns: list[Profile], y: Profile) -> Found:
    """Find a column that counts 1, 2, 3 within each setting of the others.

    So does a factor of a full factorial, so the others must be written otherwise.
    """
    designed = [column for column in columns if column.is_designed]
    numbered = [column for column in designed if column.is_numbering]
    if len(numbered) != 1 or numbered[0].distinct[0] != 1:
        return
    [column] = numbered
    others = [c for c in designed if c not in numbered]
    within = defaultdict(list)
    for level, *setting in zip(column.levels, *(c.levels for c in others), strict=True):
        within[tuple(setting)].append(level)
    in_turn = all(seen == list(range(len(seen))) for seen in within.values())
    complete = all(1 < len(seen) == len(set(seen)) for seen in within.values())
    coded = all(other.is_coded for other in others)
    if (
        len(others) < 2
        or not complete
        or not (coded or (in_turn and len(column.counts) > 2))
    ):
        return
    if chance_of_change(y, others, column) < _ACTS:
        yield column, Role("factor", other="block")
    else:
        yield column, Role("identifier", "a count of the replicates", "factor")
