"""Columns with a few levels that are no factors of their own."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from ._names import (
    is_dummy_name,
    is_repeat_name,
    is_whole_plot_name,
    share_a_word,
    spelled_parts,
)
from ._profile import Profile
from ._relations import (
    OF_TWO,
    correlations,
    determines,
    equals,
    gather,
    is_rescaled,
    product_like,
)
from ._role import BOOKKEEPING, Role

Found = Iterator[tuple[Profile, Role]]

_ORTHOGONAL, _MOST_CORRELATED = 0.1, 0.4
_MOST_OPERANDS = 12


def is_design(columns: list[Profile]) -> bool:
    """Tell whether somebody set these columns: most are balanced and unrelated."""
    designed = [column for column in columns if column.is_designed]
    balanced = [column for column in designed if column.is_balanced]
    if len(balanced) < 2 or len(balanced) <= len(designed) / 2:
        return False
    # A column that numbers the treatments goes with every factor.
    plain = [c for c in balanced if not (c.is_numbering and len(c.counts) > 3)]
    pairs = correlations(plain if len(plain) > 1 else balanced)
    orthogonal = np.mean(pairs < _ORTHOGONAL) >= 0.25
    return bool(orthogonal or np.median(pairs) <= _MOST_CORRELATED)


def fits_design(column: Profile, factors: list[Profile]) -> bool:
    """Tell whether a column is about as balanced and independent as the factors."""
    if not column.is_designed or not column.filled.all():
        return False
    if len(factors) < 2 or column.is_coded:
        return True
    usual = max(factor.imbalance for factor in factors)
    pairs = correlations([column, *factors])
    own, theirs = pairs[: len(factors)], pairs[len(factors) :]
    return column.imbalance <= usual + 1 and own.max() <= theirs.max() + 0.25


def named_settings(columns: list[Profile]) -> Found:
    """Find dummies, whole plots and numbers of replicates. Their names must say so."""
    for column in (column for column in columns if column.is_designed):
        others = [c for c in columns if c.is_designed and c is not column]
        if is_dummy_name(column.name):
            yield column, Role("dummy", "dummies, which no factor was assigned to")
        elif is_whole_plot_name(column.name) and len(column.counts) > 2:
            if any(determines([column], [other]) for other in others):
                yield column, Role("whole plot")
        elif is_repeat_name(column.name) and not determines(others, [column]):
            yield column, Role("block" if column.is_numbering else "factor")


def twins(columns: list[Profile]) -> Found:
    """Find factors that stand twice, and keep each in its natural units."""
    same = defaultdict(list)
    for column in columns:
        _, first, which = np.unique(column.levels, True, True)
        if column.is_designed or column.is_coded:
            same[first[which].tobytes()].append(column)
    groups = [group for group in same.values() if len(group) > 1]
    for group in groups:
        kept, *others = sorted(
            group, key=lambda c: (c.is_coded, c.is_numbering, c.numbers is None)
        )
        for other in others:
            if _are_twins(kept, other, lone=len(groups) == 1):
                reason = "twins of factors that are given in other units"
                yield other, Role("twin", reason, sources=(kept,))


def _are_twins(kept: Profile, other: Profile, lone: bool) -> bool:
    """Two real factors can share a column too, as can a factor and the day."""
    if re.sub(r"\d", "", kept.name) == re.sub(r"\d", "", other.name):
        return False
    if kept.numbers is not None and other.numbers is not None:
        order = np.diff(other.levels[np.argsort(kept.levels)])
        monotone = (order >= 0).all() or (order <= 0).all()
        if np.array_equal(kept.distinct, other.distinct) or not monotone:
            return False
        if not kept.is_designed:
            return is_rescaled(kept, other)
    if share_a_word(kept.name, other.name):
        return True
    natural = kept.numbers is not None and not kept.is_numbering
    return (other.is_coded or other.is_numbering) and (natural or not lone)


def products(columns: list[Profile], table: list[Profile]) -> Found:
    """Find columns of interactions. A generator has the numbers, but not the name."""
    usable = [c for c in table if c.is_designed and len(c.counts) == 2 + _middles(c)]
    reason = "products of other columns, whose interactions are analysed anyway"
    for column in (column for column in columns if column.numbers is not None):
        others = [other for other in usable if other is not column]
        for way in spelled_parts(column.name, [other.name for other in others]):
            parts = tuple(others[j] for j in way)
            if formula := product_like(column, parts):
                yield column, Role("computed", reason, sources=parts, formula=formula)
                break


def _middles(column: Profile) -> int:
    """Count the levels between the ends; labels have no such levels."""
    return 0 if column.numbers is None else len(column.counts) - 2


def combined(columns: list[Profile]) -> Found:
    """Find ratios and sums of two factors, which have more levels than either."""
    numeric = [c for c in columns if c.numbers is not None and not c.is_coded]
    operands = [column for column in numeric if column.is_designed][:_MOST_OPERANDS]
    for column in numeric[: 2 * _MOST_OPERANDS]:
        fewer = [c for c in operands if len(c.counts) < len(column.counts)]
        for pair in permutations(fewer, 2):
            for name, formula in OF_TWO.items() if determines(pair, [column]) else ():
                if equals(column, formula(gather(pair))):
                    reason = f"the {name} of {pair[0].name!r} and {pair[1].name!r}"
                    yield column, Role("computed", reason, None, pair, formula)


def numberings(columns: list[Profile]) -> Found:
    """Find columns that number the runs or the treatments, or mark the centre runs."""
    designed = [column for column in columns if column.is_designed]
    first = min(map(columns.index, designed), default=0)
    for j, column in enumerate(columns):
        if column.is_order and column.counts.max() == 1:
            if j < first or (np.diff(column.levels[column.filled]) > 0).all():
                yield column, BOOKKEEPING
        elif len(column.counts) > 3 and (column.is_numbering or column.numbers is None):
            fixed = tuple(
                other
                for other in designed
                if len(other.counts) < len(column.counts)
                and determines([column], [other])
            )
            if len(fixed) > max(1, len(designed) / 2) and determines(fixed, [column]):
                reason = "numbering the combinations of the factors"
                yield column, Role("identifier", reason, sources=fixed)
        elif len(column.counts) == 2 and column.is_numbering:
            middles = [c.levels == 1 for c in designed if _middles(c) == 1]
            marks = column.levels == column.counts.argmin()
            if any(
                np.array_equal(a & b, marks) and np.array_equal(a, b)
                for a, b in combinations(middles[:3], 2)
            ):
                yield column, BOOKKEEPING
