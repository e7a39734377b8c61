"""A column that a few factors determine is no factor of its own.

The generated factors of a fraction are determined too. They look just like the factors
that they come from, so a column goes only if it does not.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations

import numpy as np

from ._names import share_a_word
from ._profile import Profile, profile_numbers
from ._relations import count_settings, determines, unit
from ._role import Found, Role

# So many factors are "a few", and they are sought among the first so many.
_FEW = 3
_MOST_SOURCES = 12
# Two columns of length 1 are on one line if their correlation is this close to 1.
_LINE = 1e-6

_COPY = "coded copies of factors that are given in other units"
_NAMES = "names for the levels of another factor"
_FIXED = "fixed by the combinations of other factors"

Sources = tuple[Profile, ...]


def determined(columns: list[Profile], after_response: Collection[Profile]) -> Found:
    """Judge the columns from those with most levels, which explain the others away."""
    left = list(columns)
    for column, role in _copies(columns):
        left.remove(column)
        yield column, role
    for column in sorted(left, key=lambda c: -len(c.counts)):
        others = [other for other in left if other.is_designed and other is not column]
        if found := _judge(column, others, column in after_response):
            left.remove(column)
            yield column, found


def _judge(column: Profile, factors: list[Profile], is_late: bool) -> Role | None:
    if len(column.counts) < 2:
        return None
    is_label = column.is_numbering or column.numbers is None
    if sources := _centre_sources(column, factors):
        return Role("identifier", "labels of the centre runs", None, sources)
    coarser = [other for other in factors if len(other.counts) < len(column.counts)]
    if not column.is_coded and (sources := _find_sources(column, coarser, is_label)):
        if is_label:
            return Role("identifier", _FIXED, None, sources)
        return Role("computed", _FIXED, "factor", sources)

    # By its levels it could be a generated factor. So it matters how it is written.
    natural = [other for other in factors if not other.is_coded]
    if column.is_coded and (sources := _find_sources(column, natural, False)):
        if is_late:
            return Role("computed", _FIXED, "factor", sources)
        if all(source.numbers is not None for source in sources):
            doubt = "it is coded, and fixed by factors in their own units"
            return Role("factor", doubt, "no factor")
    return None


def _find_sources(column: Profile, factors: list[Profile], is_label: bool) -> Sources:
    """Find a few factors that fix a column, though their settings recur.

    Settings that never recur fix anything. Only a label, such as the number of the
    treatment, can be told there: it fixes its factors in turn.
    """
    n_runs = len(column.levels)
    if is_label:
        fixed = tuple(other for other in factors if determines([column], other))
        if len(fixed) > 1 and determines(fixed, column):
            return fixed
    if len(column.counts) > n_runs / 2:
        return ()
    for size in range(2, _FEW + 1):
        for sources in combinations(factors[:_MOST_SOURCES], size):
            if determines(sources, column) and count_settings(sources) <= n_runs / 2:
                return sources
    return ()


def _centre_sources(column: Profile, factors: list[Profile]) -> Sources:
    """Find the factors for which a column says how many are at their middle level."""
    graded = [c for c in factors if c.numbers is not None and len(c.counts) in (3, 5)]
    if len(graded) < 2 or len(column.counts) > 3:
        return ()
    if column.numbers is not None and len(column.counts) == 3 and column.imbalance <= 1:
        return ()  # it has a middle level itself
    midway = np.sum([c.levels == len(c.counts) // 2 for c in graded], axis=0)
    ring = profile_numbers("", 1.0 * midway)
    is_centre = midway == len(graded)
    return tuple(graded) if is_centre.any() and determines([ring], column) else ()


def _copies(columns: list[Profile]) -> Found:
    """Find factors that stand twice, and keep each in its natural units."""
    groups = list(_with_the_same_levels(columns))
    for group in groups:
        kept, *others = sorted(
            group, key=lambda c: (c.is_coded, c.is_numbering, c.numbers is None)
        )
        for other in others:
            if _is_copy(other, kept, lone=len(groups) == 1):
                yield other, Role("coded copy", _COPY, sources=(kept,))
            elif other.numbers is None and len(other.counts) > 2:
                yield other, Role("coded copy", _NAMES, sources=(kept,))
            elif _is_written_otherwise(other, kept):
                doubt = f"it changes only together with {kept.name!r}"
                yield other, Role("factor", doubt, "no factor")


def _with_the_same_levels(columns: list[Profile]) -> Iterator[list[Profile]]:
    """Group the columns that split the runs alike."""
    same = defaultdict(list)
    for column in (c for c in columns if c.is_designed or c.is_coded):
        _, first, which = np.unique(_completed(column, columns).levels, True, True)
        same[first[which].tobytes()].append(column)
    return (group for group in same.values() if len(group) > 1)


def _completed(column: Profile, columns: list[Profile]) -> Profile:
    """For a column with blanks, find a full one that agrees wherever it is filled."""
    if column.is_designed and not column.filled.all():
        for other in (c for c in columns if c.is_designed and c.filled.all()):
            if len(other.counts) == len(column.counts) and determines([other], column):
                return other
    return column


def _is_copy(other: Profile, kept: Profile, lone: bool) -> bool:
    """Two real factors can share a column too, as can a factor and the day."""
    if re.sub(r"\d", "", kept.name) == re.sub(r"\d", "", other.name):
        return False
    if kept.numbers is not None and other.numbers is not None:
        both = kept.filled & other.filled
        order = np.diff(other.levels[both][np.argsort(kept.levels[both])])
        monotone = (order >= 0).all() or (order <= 0).all()
        if np.array_equal(kept.distinct, other.distinct) or not monotone:
            return False
        if _is_shifted_or_scaled(other, kept):
            return True
    natural = kept.numbers is not None and not kept.is_numbering
    coded = (other.is_coded or other.is_numbering) and (natural or not lone)
    return coded or share_a_word(kept.name, other.name)


def _is_written_otherwise(other: Profile, kept: Profile) -> bool:
    """Two factors that a design gives one column usually have the same levels too."""
    numeric = kept.numbers is not None and other.numbers is not None
    return numeric and not np.array_equal(kept.distinct, other.distinct)


def _is_shifted_or_scaled(other: Profile, kept: Profile) -> bool:
    """Any two levels are on a line, and so is a centre. There only a shift tells."""
    if len(kept.counts) <= 3:
        return bool(np.isclose(np.ptp(other.distinct), np.ptp(kept.distinct)))
    return bool(abs(unit(other.values) @ unit(kept.values)) > 1 - _LINE)
