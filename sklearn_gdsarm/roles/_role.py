"""The role of a column."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from .._typing import FloatArray
from ._profile import Profile

Kind = Literal[
    "factor",
    "covariate",
    "block",
    "whole plot",
    "response",
    "replicate",
    "measurement",
    "computed",
    "coded copy",
    "dummy",
    "identifier",
    "note",
]


@dataclass(frozen=True)
class Role:
    """What a column is taken for.

    Attributes
    ----------
    reason
        Completes "left out as"; or says why a column that stays is in doubt.
    other
        What else it could be, if its role is in doubt.
    sources, formula
        The columns that fix its value, if any do; and how, if it is their product.
    """

    kind: Kind
    reason: str = ""
    other: Kind | Literal["labels", "no factor"] | None = None
    sources: tuple[Profile, ...] = ()
    formula: Callable[[FloatArray], FloatArray] | None = None

    @property
    def is_analysed(self) -> bool:
        """Tell whether the column belongs in X."""
        return self.kind in ("factor", "covariate", "block", "whole plot")

    @property
    def may_be_no_factor(self) -> bool:
        """Tell whether it is analysed, though it is no sure part of the design."""
        elsewhere = self.other in ("no factor", "measurement", "identifier")
        return self.is_analysed and elsewhere


Found = Iterator[tuple[Profile, Role]]
BOOKKEEPING = Role("identifier", "bookkeeping")
