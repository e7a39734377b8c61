"""Columns that were measured on the runs, and the covariates among them."""

import numpy as np

from ._names import stem
from ._profile import Profile
from ._relations import chance_of_fit, chance_of_gain, share_explained, unit
from ._role import Found, Role
from ._settings import fits_design

# The p-value, after its search, that convinces; and that raises a doubt.
_SURE, _LIKELY = 1e-3, 0.05
# What explains this share of the response is that response in another form, or the
# numbers it was worked out from. The next share is more than a covariate usually does.
_SAME, _SUSPECT = 0.95, 0.8
# Replicates' standard deviations differ by less than this factor.
_ALIKE = 4
# Past this many outcomes, none is tested.
_MOST_TESTED = 48

_REPLICATE = Role("replicate", "replicates of the response")
_OUTCOME = Role("measurement", "other outcomes, by their many values", "factor")


def siblings(column: Profile, table: list[Profile]) -> list[Profile]:
    """List the columns that a name such as y1, y2, y3 joins, this one included."""
    group = [
        c for c in table if c.numbers is not None and stem(c.name) == stem(column.name)
    ]
    # Where the factors are numbered too, as in x1 to x9, a name says nothing.
    inputs = [c for c in table if c.is_designed] or [c for c in table if not c.is_note]
    if inputs and inputs[0] in group:
        return [column]
    return [other for other in group if other is column or not other.looks_set]


def are_alike(columns: list[Profile]) -> bool:
    """Tell whether columns differ by no more than replicates of one quantity would."""
    table = np.column_stack([column.values for column in columns])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 3:
        return True
    shifts, spreads = table.mean(axis=0), table.std(axis=0)
    # Replicates made on different days can be shifted, but not past the runs' spread.
    noise = (table - shifts).std(axis=1, ddof=1).mean() / np.sqrt(len(table))
    allowed = max(table.mean(axis=1).std() / 2, 2 * _ALIKE * noise)
    return bool(spreads.max() <= _ALIKE * spreads.min() and np.ptp(shifts) <= allowed)


def is_spread_of(column: Profile, group: list[Profile]) -> bool:
    spread = np.column_stack([member.values for member in group]).std(axis=1)
    return bool((unit(spread) @ unit(column.values)) ** 2 > _SUSPECT)


def numbered_like(columns: list[Profile], table: list[Profile], y: Profile) -> Found:
    group = [c for c in siblings(y, table) if c in columns]
    role = Role("measurement", "other measurements, numbered like the response")
    if group and are_alike([*group, y]):
        role = _REPLICATE
    yield from ((column, role) for column in group)


def after_response(
    columns: list[Profile], table: list[Profile], y: Profile, designed: bool
) -> Found:
    """Judge what stands after the response, unless the factors stand there too."""
    later = [column for column in columns if table.index(column) > table.index(y)]
    factors = [c for c in columns if c.is_designed and c not in later]
    before = len(columns) > len(later)
    if designed:
        before = len(factors) > sum(column.is_designed for column in later)
    for column in later if before else ():
        if designed and fits_design(column, factors):
            doubt = "it stands after the response, but its levels look designed"
            yield column, Role("factor", doubt, "measurement")
        elif not designed and share_explained(y, [column]) < _SUSPECT:
            yield column, Role("factor", other="no factor")
        elif len(column.counts) > 1:
            yield column, Role("measurement", "other measurements, after the response")


def many_valued(columns: list[Profile], ys: list[Profile], in_file: bool) -> Found:
    """In a design, several columns of many values are outcomes. A covariate stays."""
    factors = [c for c in columns if c.is_designed and not c.is_uneven]
    group = [c for c in columns if c.is_measured and not c.is_serial]
    if group:
        group += [
            c
            for c in columns
            if c.is_designed and c.is_uneven and not fits_design(c, factors)
        ]
    several = len(group) > 1 and (in_file or len(group) >= len(factors))
    # Where settings were weighed, so were the amounts that were held constant.
    several &= not any(factor.is_scattered for factor in factors)
    # The response may have been worked out from them, as a mean or a difference is.
    sources = max(share_explained(y, group[:_MOST_TESTED]) for y in ys) > _SAME
    tested = bool(factors) and len(group) <= _MOST_TESTED
    for column in group:
        explained = chance_of_fit(column, factors) if tested else 1.0
        others = [*factors, *(c for c in group if c is not column)]
        gain = min(chance_of_gain(y, column, others) for y in ys) if tested else 1.0
        alone = max(share_explained(y, [column]) for y in ys)
        readings = len(alike := siblings(column, columns)) > 1 and are_alike(alike)
        if readings and sources:
            yield column, _REPLICATE
        elif alone > _SAME:
            yield column, Role("measurement", "the response in another form", "factor")
        elif explained < _SURE and share_explained(column, factors) > 1 / 2:
            yield (
                column,
                Role("measurement", "outcomes that the factors explain", "factor"),
            )
        elif several and not (column.is_clustered and explained > _LIKELY):
            needed = gain * len(group) < _SURE and explained > _LIKELY
            if sources or readings or not needed:
                yield column, _OUTCOME


def covariate(column: Profile, ys: list[Profile]) -> Role | None:
    """Describe a column of many values that explains suspiciously much."""
    share = max((share_explained(y, [column]) for y in ys), default=0)
    if share < _SUSPECT:
        return None
    doubt = f"it has many values and explains {share:.0%} of the response by itself"
    return Role("covariate", doubt, "measurement")
