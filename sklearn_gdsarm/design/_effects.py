"""The table of effects: each one's kind, factors, name and column."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from .._validation import check_list, quoted, refuse
from ..tables._coding import Coding, column_levels
from ._pairs import all_pairs

_MAIN, _INTERACTION, _SQUARE = range(3)
_NO_PAIRS = np.empty((0, 2), dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Effects:
    """Main effects, then interactions in lexicographic order, then squares.

    A factor has one coded column, or one for each of its levels. An effect is a coded
    column, the product of two from different factors, or the square of one. A wide
    table has only some of its interactions listed.

    Attributes
    ----------
    factors
        The names of the factors.
    owner, levels : (n_coded,)
        The factor of each coded column, and the level that it marks, if any.
    columns : (n_effects, 2)
        The coded columns of each effect. Only an interaction has two different ones.
    kind : (n_effects,)
    """

    factors: list[str]
    owner: IntArray
    levels: list[str | None]
    columns: IntArray
    kind: IntArray

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def parents(self) -> IntArray:
        """The two factors of each effect; only an interaction's differ."""
        return self.owner[self.columns]

    @cached_property
    def is_main(self) -> BoolArray:
        return self.kind == _MAIN

    @cached_property
    def is_interaction(self) -> BoolArray:
        return self.kind == _INTERACTION

    @cached_property
    def is_square(self) -> BoolArray:
        return self.kind == _SQUARE

    @cached_property
    def widths(self) -> IntArray:
        """The number of coded columns of each factor."""
        return np.bincount(self.owner, minlength=len(self.factors))

    @cached_property
    def spread(self) -> IntArray:
        """For each effect, how many like it its factors have: one for each level."""
        widths = self.widths[self.parents]
        return np.where(self.is_interaction, widths.prod(axis=1), widths[:, 0])

    @cached_property
    def names(self) -> list[str]:
        """A different name for each effect.

        If the factors' own names make two alike, the later effect is written with
        brackets, as in ``(a):(b)`` beside a column ``a:b``.
        """
        taken = set(self.factors)

        def unique(pattern: str, *parts: str) -> str:
            while (name := pattern.format(*parts)) in taken:
                parts = tuple(f"({part})" for part in parts)
            taken.add(name)
            return name

        names = [
            self.factors[j]
            if level is None
            else unique("{}[{}]", self.factors[j], level)
            for j, level in zip(self.owner.tolist(), self.levels, strict=True)
        ]
        for i, j in self.columns[~self.is_main].tolist():
            if i == j or (name := f"{names[i]}:{names[j]}") in taken:
                name = unique("{}^2" if i == j else "{}:{}", names[i], names[j])
            taken.add(name)
            names.append(name)
        return names

    def mains_of(self, factors: Iterable[int]) -> list[int]:
        wanted = set(factors)
        return [i for i, j in enumerate(self.owner.tolist()) if j in wanted]

    def with_main_in(self, model: Iterable[int]) -> BoolArray:
        """Mark the factors that have a main effect in the model."""
        marked = np.zeros(len(self.factors), dtype=bool)
        marked[self.parents[[e for e in model if self.is_main[e]], 0]] = True
        return marked

    def build(self, coded: FloatArray, which: Any = slice(None)) -> FloatArray:
        """Multiply coded columns to give a column for each of some effects."""
        first, second = self.columns[which].T
        built = coded[:, first]
        np.multiply(built, coded[:, second], out=built, where=~self.is_main[which])
        return built

    def weighted_sums(self, coded: FloatArray, weights: FloatArray) -> FloatArray:
        """Return ``weights @ build(coded)`` without building the effects."""
        products = self.columns[~self.is_main]
        used = np.flatnonzero(np.bincount(products.ravel()))
        part = coded if len(used) == coded.shape[1] else coded[:, used]
        sums = ((part.T * weights) @ part)[tuple(used.searchsorted(products.T))]
        return np.concatenate([weights @ coded, sums])

    def find(self, argument: str, terms: Any) -> IntArray:
        """Look effects up by name. An interaction may be written either way round."""
        names, pairs = self.names, self.columns.tolist()
        position = {
            f"{names[j]}:{names[i]}": k for k, (i, j) in enumerate(pairs) if i != j
        }
        position.update({name: k for k, name in enumerate(names)})

        found: dict[int, None] = {}
        for term in check_list(argument, terms, "a list of effect names"):
            if not isinstance(term, str):
                raise refuse(argument, term, "effect names, as text", False)
            if term not in position:
                similar = get_close_matches(term, names[:5000]) or names
                raise ValueError(
                    f"{argument} holds {term!r}, which is no effect of X. Use a "
                    f"column's name, or two joined by a colon, such as "
                    f"{quoted(similar, 3)}."
                )
            if position[term] in found:
                raise ValueError(
                    f"{argument} holds the effect {term!r} twice. List it once."
                )
            found[position[term]] = None
        return np.array(list(found), dtype=np.intp)

    def restrict(self, coded: IntArray, interactions: bool) -> tuple[Effects, IntArray]:
        """Tabulate the effects of some coded columns, and say where they stand here."""
        used, owner = np.unique(self.owner[coded], return_inverse=True)
        part = _tabulate(
            [self.factors[j] for j in used],
            owner,
            [self.levels[i] for i in coded],
            np.isin(coded, self.columns[self.is_square]),
            None if interactions else _NO_PAIRS,
        )
        return part, self.locate(part.kind, np.sort(coded[part.columns], axis=1))

    def locate(self, kind: IntArray, columns: IntArray) -> IntArray:
        """Find effects from their kinds and coded columns."""
        digits = len(self.owner) ** np.array([2, 1, 0], dtype=np.int64)
        keys = np.column_stack([self.kind, self.columns]) @ digits
        return np.searchsorted(keys, np.column_stack([kind, columns]) @ digits)


def list_effects(
    coding: Mapping[str, Coding],
    curved: Collection[str] = (),
    pairs: IntArray | None = None,
) -> Effects:
    """Tabulate the effects of a table. The factors in `curved` have squares.

    `pairs` are the coded columns of the interactions, in order; by default all.
    """
    curved = set(curved)
    factors = list(coding)
    levels = [column_levels(rule) for rule in coding.values()]
    owner = np.repeat(np.arange(len(factors)), [len(some) for some in levels])
    squared = np.array([factors[j] in curved for j in owner], dtype=bool)
    return _tabulate(
        factors, owner, [x for some in levels for x in some], squared, pairs
    )


def list_mains(coding: Mapping[str, Coding]) -> Effects:
    return list_effects(coding, (), _NO_PAIRS)


def list_shortlisted(
    coding: Mapping[str, Coding], curved: Collection[str], shortlist: list[str] | None
) -> Effects:
    """Tabulate every main effect, and the interactions within any shortlist."""
    if shortlist is None:
        return list_effects(coding, curved)
    mains = list_mains(coding)
    columns = np.flatnonzero(np.isin(mains.factors, shortlist)[mains.owner])
    return list_effects(coding, curved, columns[all_pairs(mains.owner[columns])])


def count_pairs(n_factors: int) -> int:
    return n_factors * (n_factors - 1) // 2


def _tabulate(
    factors: list[str],
    owner: IntArray,
    levels: list[str | None],
    squared: BoolArray,
    pairs: IntArray | None,
) -> Effects:
    mains = np.column_stack([np.arange(len(owner))] * 2)
    parts = [mains, all_pairs(owner) if pairs is None else pairs, mains[squared]]
    kind = np.repeat([_MAIN, _INTERACTION, _SQUARE], [len(part) for part in parts])
    return Effects(factors, owner, levels, np.vstack(parts), kind)
