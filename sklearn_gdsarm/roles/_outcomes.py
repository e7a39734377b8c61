"""Columns that were measured on the runs, or computed from such measurements."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, permutations, takewhile

from ._names import is_stored_fit_name, stem
from ._profile import Profile
from ._relations import (
    CENTRES,
    OF_TWO,
    SPREADS,
    are_alike,
    correlation,
    equals,
    explain,
    gather,
    is_rescaled,
    is_stored_fit,
)
from ._role import Role
from ._settings import Found, fits_design

# The chance of a fit, after its search, that convinces; and that raises a doubt.
_SURE, _LIKELY = 1e-3, 0.05
# A column is needed if it makes the chance of the fit this many times smaller.
_NEEDED = 1e-3
_MOST_OUTCOMES, _WIDEST = 24, 10
NEARLY_ALONE = 0.8

STORED = Role("computed", "stored fits or residuals")
_REPLICATE = Role("replicate", "replicates of the response")


def summaries(columns: list[Profile]) -> Iterator[tuple[Profile, str, list[Profile]]]:
    """Yield each column that is a mean, a deviation or the like, and what of."""
    loose = [c for c in columns if c.numbers is not None and not c.looks_set]
    loose = loose[-_MOST_OUTCOMES:]
    groups = [
        loose[start:stop]
        for start, stop in combinations(range(len(loose) + 1), 2)
        if 1 < stop - start <= _WIDEST
    ]
    groups += [group for group in _by_stem(loose).values() if len(group) > 1]
    found: set[Profile] = set()
    for group in sorted(groups, key=len, reverse=True):
        # The mean of some values is also the mean of them and itself.
        if len(group) == len(loose) or found & set(group) or not are_alike(group):
            continue
        rows = gather(group)
        for name, formula in (CENTRES | SPREADS).items():
            result = formula(rows)
            for column in reversed(loose):
                if column not in (*group, *found) and equals(column, result):
                    found.add(column)
                    yield column, name, group


def siblings(column: Profile, table: list[Profile]) -> list[Profile]:
    """List the columns that a name such as y1, y2, y3 joins, this one included."""
    numeric = [other for other in table if other.numbers is not None]
    group = _by_stem(numeric).get(stem(column.name), [column])
    # Where the factors are numbered too, as in x1 to x9, a name says nothing.
    if next(other for other in table if other.is_designed) in group:
        return [column]
    return [other for other in group if other is column or not other.looks_set]


def stored_fits(
    columns: list[Profile], table: list[Profile], ys: list[Profile]
) -> Found:
    """A factor can have the slope of a fit too, so numbers count only after y."""
    names = [column.name for column in table if not column.looks_set]
    for column in columns:
        if column.numbers is not None and not column.is_coded:
            earlier = [y for y in ys if table.index(y) < table.index(column)]
            fits = len(column.counts) > 2 and any(
                is_stored_fit(column, y) for y in earlier
            )
            if fits or is_stored_fit_name(column.name, names):
                yield column, STORED


def relatives(columns: list[Profile], table: list[Profile], ys: list[Profile]) -> Found:
    """Find what the responses were made from, and what was made from measurements."""
    for column, name, group in summaries([c for c in table if c in (*columns, *ys)]):
        if column in ys:
            yield from ((member, _REPLICATE) for member in group)
        else:
            what = f"the {name} of {group[0].name!r} to {group[-1].name!r}"
            yield column, Role("computed", what)
    for y in ys:
        group = [c for c in siblings(y, table) if c in (*columns, y)]
        role = Role("measurement", "other measurements, numbered like the response")
        if len(group) > 1:
            role = _REPLICATE if are_alike(group) else role
            yield from ((column, role) for column in group)
    measured = [column for column in columns if column.is_measured][-_WIDEST:]
    for y in ys:
        for pair in combinations(measured, 2):
            if _are_bound((*pair, y)):
                role = Role("measurement", "bound to the response by a formula")
                yield from ((column, role) for column in pair)


def measurements(
    columns: list[Profile], table: list[Profile], ys: list[Profile], placed: bool
) -> Found:
    """Judge what is left by where it stands, and by whether the factors explain it."""
    at = min(map(table.index, ys))
    designed = [column for column in columns if column.is_designed]
    factors = [column for column in designed if table.index(column) < at]
    later = [column for column in columns if table.index(column) > at]
    if len(factors) <= len(designed) / 2:  # the response stands before the factors
        beside, factors, later = later, designed, []
    else:
        beside = [column for column in reversed(columns) if column not in later]
    for column in later:
        if fits_design(column, factors):
            doubt = "it stands after the response, but its levels look designed"
            yield column, Role("factor", doubt, "measurement")
        elif len(column.counts) > 1:
            yield column, Role("measurement", "other measurements, after the response")

    measured = [c for c in columns if c.is_measured and not (c in later or c.is_serial)]
    chances = {}
    for column in measured[: 2 * _MOST_OUTCOMES] if factors else ():
        chances[column], share = explain(column, factors)
        if any(is_rescaled(column, y) for y in ys):
            yield column, Role("measurement", "the response in other units")
        elif chances[column] < _SURE and share > 0.5:
            reason = "other measurements, which the factors explain"
            yield column, Role("measurement", reason)

    group = list(takewhile(measured.__contains__, beside))
    if not placed:
        group = measured if len(measured) >= len(factors) else []
    others = sum(column.is_measured for column in later)
    if factors and group and (len(group) > 1 or others > 1):
        free = [column for column in group if chances.get(column, 1) > _LIKELY]
        inputs = _inputs_among(free[: 2 * _MOST_OUTCOMES], factors, ys[0])
        role = Role("measurement", "a group of measurements beside the response")
        if len(free) < len(group) or not inputs:
            yield from ((column, role) for column in group if column not in inputs)


def _inputs_among(
    group: list[Profile], factors: list[Profile], y: Profile
) -> list[Profile]:
    """List the columns that look set, or that explain y without being a copy of it."""
    apart = [c for c in group if correlation(c.values, y.values) ** 2 < NEARLY_ALONE]
    chance = explain(y, [*factors, *apart])[0]
    return [
        column
        for column in apart
        if column.is_clustered
        or chance
        < _NEEDED * explain(y, [c for c in (*factors, *apart) if c is not column])[0]
    ]


def _are_bound(trio: tuple[Profile, ...]) -> bool:
    return any(
        equals(result, formula(gather(pair)))
        for result, *pair in permutations(trio)
        for formula in OF_TWO.values()
    )


def _by_stem(columns: list[Profile]) -> dict[str, list[Profile]]:
    groups = defaultdict(list)
    for column in columns:
        groups[stem(column.name)].append(column)
    return groups
