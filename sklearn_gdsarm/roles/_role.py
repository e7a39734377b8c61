"""The role of a column, and what a name or a column's own cells say of it."""

from dataclasses import dataclass
from typing import Literal

from ._names import is_block_name, is_bookkeeping
from ._profile import Profile
from ._relations import Formula

Kind = Literal[
    "factor",
    "covariate",
    "block",
    "whole plot",
    "response",
    "replicate",
    "measurement",
    "computed",
    "twin",
    "dummy",
    "identifier",
    "note",
]
_ANALYSED = ("factor", "covariate", "block", "whole plot")


@dataclass(frozen=True)
class Role:
    """What a column is taken for.

    Attributes
    ----------
    reason
        Completes "left out as"; or says why a column that stays is in doubt.
    suspected
        What a column that stays may really be.
    sources
        The columns that fix its value, if any do.
    formula
        Gives that value from theirs, where the runs so far may not show it.
    """

    kind: Kind
    reason: str = ""
    suspected: Kind | None = None
    sources: tuple[Profile, ...] = ()
    formula: Formula | None = None

    @property
    def is_analysed(self) -> bool:
        """Tell whether the column belongs in X."""
        return self.kind in _ANALYSED


BOOKKEEPING = Role("identifier", "bookkeeping")


def plain_role(column: Profile) -> Role | None:
    """Judge a column by itself, as in a table of any kind."""
    if column.filled.sum() <= (len(column.levels) > 4) * 2:
        return Role("note", "empty, or nearly")
    block = is_block_name(column.name)
    if (
        not column.name
        or (block and len(column.counts) == 1)
        or is_bookkeeping(column.name, column.is_distinct_label, column.looks_set)
    ):
        return BOOKKEEPING
    if column.marked:
        return Role("measurement", "other responses")
    if column.is_note:
        return Role("note", "notes or identifiers")
    return Role("block") if block else None
