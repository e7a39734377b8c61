"""Give each column of a table its role, by the rules of docs/files.md in turn."""

from collections.abc import Collection

from ..tables._coding import MOST_DESIGNED_LEVELS
from ..tables._mixture import find_components
from . import _names as names
from ._determined import determined
from ._outcomes import (
    after_response,
    are_alike,
    covariate,
    is_spread_of,
    many_valued,
    numbered_like,
    siblings,
)
from ._profile import Profile
from ._relations import determines
from ._role import BOOKKEEPING, Found, Kind, Role
from ._settings import (
    counters,
    is_design,
    numberings,
    orders_within,
    products,
    squares,
)

# A column with no more cells than this is empty, but for a remark or a total.
_STRAY_CELLS = 2
_WITH_BLANKS = Role("note", "bookkeeping with blanks")


def assign_roles(
    table: list[Profile],
    responses: list[Profile],
    kept: Collection[Profile] = (),
    in_file: bool = True,
) -> dict[Profile, Role]:
    """Judge every column. Those in `kept` stay in the analysis whatever they are.

    `in_file` says that the responses stand where their user put them.
    """
    roles = {column: Role("response") for column in responses}

    def settle(found: Found) -> None:
        for column, role in found:
            if column not in kept or role.kind in ("block", "whole plot"):
                roles.setdefault(column, role)

    def left() -> list[Profile]:
        return [column for column in table if column not in roles]

    settle((column, role) for column in left() if (role := _plain_role(column)))
    named = left()
    if designed := is_design(named):
        settle(_named_in_designs(left(), table))
        settle(products(left(), named))
        settle(numberings(left()))
        late = _after_the_response(left(), table, responses) if in_file else []
        settle(determined(left(), late))
        groups = [c for c in table if c in kept or roles.get(c) == Role("block")]
        settle(orders_within(left(), groups))
    roles.update({c: Role("factor") for c in left() if c in kept and c.is_measured})
    if responses and (designed or in_file):
        for y in responses:
            settle(numbered_like(left(), [c for c in table if c in (*named, y)], y))
        settle(after_response(left(), table, min(responses, key=table.index), designed))
    if responses and designed:
        settle(many_valued(left(), responses, in_file))
        if in_file:
            settle(counters(left(), responses[0]))
    few = designed or sum(column.is_measured for column in named) <= len(named) / 2
    rest = left()
    if in_file:
        settle(squares(rest))
    settle(_doubts(rest, table, responses, designed, few, in_file))
    return {column: roles.get(column, Role("factor")) for column in table}


def named_roles(
    table: list[Profile], responses: list[Profile], factors: Collection[Profile]
) -> dict[Profile, Role]:
    """Take the factors that the user names, and beside them only blocks and plots."""
    others = [column for column in table if column not in factors]
    found = dict(_named_in_designs([*others, *factors], table))
    found |= {column: role for column in others if (role := _plain_role(column))}
    roles = {
        c: role for c, role in found.items() if role.kind in ("block", "whole plot")
    }
    roles |= {c: Role("factor") for c in factors} | {
        c: Role("response") for c in responses
    }
    unnamed = Role("note", "not among the factors")
    return {column: roles.get(column, unnamed) for column in table}


def guess_response(table: list[Profile], kept: Collection[Profile]) -> list[Profile]:
    """Return the last measurement, or all its replicates; nothing if there is none."""
    offered = [
        column
        for column in table
        if column.numbers is not None
        and not (column in kept or column.hidden or column.is_order)
        and not _plain_role(column)
    ]
    most = min(MOST_DESIGNED_LEVELS, len(table[0].levels) / 2)
    measured = [column for column in offered if len(column.counts) > most]
    if not measured:
        last = [column for column in table if column.name and not column.hidden][-1:]
        return [column for column in last if column in offered]
    if not is_design([column for column in table if not _plain_role(column)]):
        return measured[-1:]

    stored = {column for column, _ in _named_in_designs(measured, table)}
    groups = [[c for c in siblings(last, table) if c in offered] for last in measured]
    replicates = [group for group in groups if len(group) > 1 and are_alike(group)]
    for column, group in zip(reversed(measured), reversed(groups), strict=True):
        if group in replicates:
            return group
        spread = any(is_spread_of(column, some) for some in replicates[-1:])
        if not (spread or column in stored or names.says(names.SPREAD, column.name)):
            return [column]
    return measured[-1:]


def _plain_role(column: Profile) -> Role | None:
    """Judge a column by itself, as in a table of any kind."""
    if column.filled.sum() <= min(_STRAY_CELLS, (len(column.levels) - 1) // 2):
        reason = "errors of formulas" if column.has_errors else "empty, or nearly"
        return Role("note", reason)
    looks = column.is_distinct_label, column.looks_set
    if column.is_clock and len(column.counts) > MOST_DESIGNED_LEVELS:
        return BOOKKEEPING
    if not column.name or names.is_bookkeeping(column.name, *looks):
        return BOOKKEEPING
    if column.marked:
        return Role("measurement", "other responses")
    if column.is_note:
        return Role("note", "notes or identifiers")
    return _grouping(column, "block") if names.says(names.BLOCK, column.name) else None


def _grouping(column: Profile, kind: Kind) -> Role:
    if len(column.counts) == 1:
        return BOOKKEEPING
    return Role(kind) if column.filled.all() else _WITH_BLANKS


def _named_in_designs(columns: list[Profile], table: list[Profile]) -> Found:
    """Find stored fits, dummies, whole plots and replicates, by their names."""
    measured = [column.name for column in table if not column.looks_set]
    for column in columns:
        name = column.name
        numeric = column.numbers is not None and not column.is_coded
        others = [c for c in columns if c.is_designed and c is not column]
        if numeric and names.is_stored_fit_name(name, measured):
            yield column, Role("computed", "stored fits or residuals")
        elif names.says(names.REPEAT, name) and not column.filled.all():
            yield column, _WITH_BLANKS
        elif not column.is_designed:
            continue
        elif names.says(names.DUMMY, name):
            yield column, Role("dummy", "dummies, which no factor was assigned to")
        elif names.says(names.WHOLE_PLOT, name) and len(column.counts) > 2:
            if any(determines([column], other) for other in others):
                yield column, _grouping(column, "whole plot")
        elif names.says(names.REPEAT, name) and column.is_numbering:
            if determines(others, column):
                continue
            yield column, _grouping(column, "block")


def _doubts(
    rest: list[Profile],
    table: list[Profile],
    ys: list[Profile],
    designed: bool,
    few: bool,
    in_file: bool,
) -> Found:
    """Judge the columns that no rule has settled: each alone, then by its place."""
    later = _after_the_response(rest, table, ys) if in_file else []
    planned = _planned(rest) if in_file and not designed else []
    for column in rest:
        role = _role_in_doubt(column, rest, ys, designed, few)
        if column in planned and role.other == "no factor":
            role = Role("factor")
        if column in later and not role.other:
            role = Role("factor", other="measurement")
        if designed and role.kind == "covariate" and not column.filled.all():
            role = Role("note", "incomplete, and no part of the design")
        yield column, role


def _after_the_response(
    columns: list[Profile], table: list[Profile], ys: list[Profile]
) -> list[Profile]:
    """List those that stand after it, if most columns stand before."""
    at = min(map(table.index, ys), default=len(table))
    return [c for c in columns if c in table[at:]] if 2 * at >= len(table) else []


def _planned(columns: list[Profile]) -> list[Profile]:
    """List those that have many values by design: to fill a space, or in a mixture."""
    even = [c for c in columns if c.is_measured and c.is_evenly_spread]
    if len(even) > len(columns) / 2:
        return even
    varied = [c for c in columns if c.numbers is not None and len(c.counts) > 1]
    mixture = find_components({c.name: c.values for c in varied if c.filled.all()})
    return [c for c in varied if mixture and c.name in mixture[0]]


def _role_in_doubt(
    column: Profile, rest: list[Profile], ys: list[Profile], designed: bool, few: bool
) -> Role:
    """`few` says that most columns have a few levels, by design or not."""
    numbered = len(column.counts) > MOST_DESIGNED_LEVELS and column.is_distinct_label
    if column.is_order or (few and numbered and column.numbers is not None):
        return Role("factor", "it looks like a run number", "identifier")
    if column.is_measured:
        suspect = covariate(column, ys) if few else None
        if suspect or designed:
            return suspect or Role("covariate", "it has many values", "no factor")
        return Role("factor", other="no factor")
    if column.is_date:
        return Role("factor", other="block")
    some_named = not all(c.name.isdecimal() for c in rest)
    if designed and some_named and column.name.isdecimal():
        doubt = "its name is a bare number beside named ones, so it may be spare"
        return Role("factor", doubt, "no factor")
    if designed and column.is_uneven:
        doubt = "its levels are uneven, like the scores of an outcome"
        return Role("factor", doubt, "no factor")
    if column.numbers is not None and len(column.counts) > 2:
        numberings_left = [c for c in rest if c.is_numbering]
        alone = numberings_left == [column] and column.distinct[0] == 1
        if alone or names.says(names.LABEL, column.name):
            return Role("factor", other="labels")
    return Role("factor")
