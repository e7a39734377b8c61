"""One effect, by its kind and its coded columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

MAIN, INTERACTION, SQUARE, MAX, MIN = range(5)
BEND_WORDS = {MAX: "max", MIN: "min"}


class Effect(NamedTuple):
    """One effect, by its coded columns. Only an interaction has two different ones.

    A bend is ``max(column, knot)`` or ``min(column, knot)``, in coded units.
    """

    kind: int
    first: int
    second: int
    knot: float = 0.0

    @classmethod
    def main(cls, column: int) -> Effect:
        return cls(MAIN, column, column)

    @classmethod
    def product(cls, first: int, second: int) -> Effect:
        return cls(SQUARE if first == second else INTERACTION, first, second)

    @classmethod
    def bend(cls, kind: int, column: int, knot: float) -> Effect:
        return cls(kind, column, column, knot)

    def mirrored(self) -> Effect:
        """Return the other bend at the same knot."""
        return self._replace(kind=MAX + MIN - self.kind)

    @property
    def is_main(self) -> bool:
        return self.kind == MAIN

    @property
    def is_interaction(self) -> bool:
        return self.kind == INTERACTION

    @property
    def is_product(self) -> bool:
        """Tell whether it is an interaction or a square."""
        return self.kind in (INTERACTION, SQUARE)

    @property
    def is_bend(self) -> bool:
        return self.kind in BEND_WORDS


def columns_of(effects: Iterable[Effect]) -> list[int]:
    """List the coded columns of some effects, each where it first occurs."""
    return list(dict.fromkeys(i for e in effects for i in (e.first, e.second)))
