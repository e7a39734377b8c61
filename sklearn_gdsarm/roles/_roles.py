"""Give each column of a table its role; docs/files.md lists the rules.

The numbers count first and the names second. A column in doubt stays, with a reason.
"""

from collections.abc import Collection

import numpy as np

from ..tables._coding import MOST_DESIGNED_LEVELS
from ._names import is_spread_name
from ._outcomes import (
    NEARLY_ALONE,
    measurements,
    relatives,
    siblings,
    stored_fits,
    summaries,
)
from ._profile import Profile
from ._relations import CENTRES, are_alike, correlation
from ._role import Role, plain_role
from ._settings import (
    Found,
    combined,
    is_design,
    named_settings,
    numberings,
    products,
    twins,
)


def assign_roles(
    table: list[Profile],
    responses: list[Profile],
    kept: Collection[Profile] = (),
    placed: bool = True,
) -> dict[Profile, Role]:
    """Judge every column. Those in `kept` stay in the analysis whatever they are.

    `placed` says that the responses stand where their user put them, as in a file.
    """
    roles = {column: Role("response") for column in responses}

    def settle(found: Found) -> None:
        for column, role in found:
            if column not in kept or role.kind in ("block", "whole plot"):
                roles.setdefault(column, role)

    def left() -> list[Profile]:
        return [column for column in table if column not in roles]

    settle((column, role) for column in left() if (role := plain_role(column)))
    named = left()
    designed = is_design(named)
    # A formula that meets a blank or a zero gives NaN, which matches nothing.
    with np.errstate(all="ignore"):
        if designed:
            settle(named_settings(left()))
            settle(stored_fits(left(), table, responses))
            settle(products(left(), named))
            settle(twins(left()))
            settle(combined(left()))
            settle(numberings(left()))
        roles.update({c: Role("factor") for c in left() if c in kept and c.is_measured})
        if designed and responses:
            settle(relatives(left(), table, responses))
            settle(measurements(left(), table, responses, placed))
        few = designed or sum(c.is_measured for c in named) <= len(named) / 2
        for column in left():
            roles[column] = (
                Role("factor")
                if column in kept
                else _role_in_doubt(column, responses, designed, few)
            )
    return {column: roles[column] for column in table}


def guess_response(table: list[Profile], kept: Collection[Profile]) -> list[Profile]:
    """Return the last measurement, or all its replicates; nothing if there is none."""
    offered = [
        column
        for column in table
        if column.numbers is not None
        and not (column in kept or column.hidden or column.is_order)
        and not plain_role(column)
    ]
    most = min(MOST_DESIGNED_LEVELS, len(table[0].levels) / 2)
    measured = [column for column in offered if len(column.counts) > most]
    if not measured:
        last = [column for column in table if column.name and not column.hidden][-1:]
        return [column for column in last if column in offered]
    if not is_design([column for column in table if not plain_role(column)]):
        return measured[-1:]

    with np.errstate(all="ignore"):
        made = {column: name for column, name, _ in summaries(offered)}
        spreads = {column for column, name in made.items() if name not in CENTRES}
        spreads |= {column for column in measured if is_spread_name(column.name)}
        spreads |= dict(stored_fits(measured[-12:], table, measured[-24:])).keys()
        plain = [column for column in measured if column not in spreads] or measured
        group = [c for c in siblings(plain[-1], table) if c in offered]
        alike = plain[-1] not in made and len(group) > 1 and are_alike(group)
    return group if alike else plain[-1:]


def _role_in_doubt(
    column: Profile, responses: list[Profile], designed: bool, few: bool
) -> Role:
    """`few` says that most columns have a few levels, by design or not."""
    numbered = len(column.counts) > MOST_DESIGNED_LEVELS and column.is_distinct_label
    if column.is_order or (few and numbered and column.numbers is not None):
        return Role("factor", "it looks like a run number", "identifier")
    if not column.is_measured:
        counts = column.counts
        uneven = (
            len(counts) > 3 and np.ptp(counts) > 1 and (counts != counts[::-1]).any()
        )
        if designed and uneven and column.numbers is not None and not column.is_coded:
            return Role(
                "factor", "its levels are uneven, like the scores of an outcome"
            )
        return Role("factor")
    share = max(
        (correlation(column.values, y.values) ** 2 for y in responses), default=0
    )
    if few and share >= NEARLY_ALONE:
        doubt = f"it has many values and explains {share:.0%} of the response by itself"
        return Role("covariate", doubt, "measurement")
    if designed:
        return Role("covariate", "the factors do not explain its many values")
    return Role("factor")
