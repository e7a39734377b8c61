"""The table of effects: each one's kind, factors, name and column."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from .._validation import check_list, quoted, refuse
from ..tables._coding import Coding, column_levels
from ._pairs import all_pairs

_MAIN, _INTERACTION, _SQUARE = range(3)
NO_PAIRS = np.empty((0, 2), dtype=np.intp)

# An effect as its coded columns: one for a main effect, and one twice for a square.
EffectKey = tuple[int, ...]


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
    centres : (n_coded,) or None
        What is taken off each coded column before it is multiplied: in table mode, its
        mean. A main effect is always the coded column itself.
    """

    factors: list[str]
    owner: IntArray
    levels: list[str | None]
    columns: IntArray
    kind: IntArray
    centres: FloatArray | None = None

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

    def keys(self, which: Iterable[int]) -> list[EffectKey]:
        return [
            tuple(self.columns[effect, : 1 if self.is_main[effect] else 2].tolist())
            for effect in which
        ]

    def only(self, keys: Sequence[EffectKey]) -> Effects:
        """Tabulate just these effects, in this order, be they listed here or not."""
        columns = np.array([(key[0], key[-1]) for key in keys], dtype=np.intp)
        kinds = [
            _MAIN if len(key) == 1 else _SQUARE if key[0] == key[1] else _INTERACTION
            for key in keys
        ]
        return replace(
            self, columns=columns.reshape(-1, 2), kind=np.array(kinds, dtype=np.intp)
        )

    def build(self, coded: FloatArray, which: Any = slice(None)) -> FloatArray:
        """Multiply coded columns to give a column for each of some effects."""
        first, second = self.columns[which].T
        is_product = ~self.is_main[which]
        built = coded[:, first]
        other = coded[:, second]
        if self.centres is not None:
            built -= self.centres[first] * is_product
            other -= self.centres[second]
        np.multiply(built, other, out=built, where=is_product)
        return built

    def weighted_sums(self, coded: FloatArray, weights: FloatArray) -> FloatArray:
        """Return ``weights @ build(coded)`` without building the effects."""
        part, places = self.multiplied(coded)
        products = ((part.T * weights) @ part)[places]
        return np.concatenate([weights @ coded, products])

    def sums_of_squares(self, coded: FloatArray) -> FloatArray:
        """Return that of each effect's column, without building it."""
        part, places = self.multiplied(coded)
        squares = part**2
        mains = np.einsum("rc,rc->c", coded, coded)
        return np.concatenate([mains, (squares.T @ squares)[places]])

    def multiplied(self, coded: FloatArray) -> tuple[FloatArray, tuple[IntArray, ...]]:
        """Return the columns that products are made of, and each product's two."""
        products = self.columns[~self.is_main]
        used = np.flatnonzero(np.bincount(products.ravel()))
        part = coded if len(used) == coded.shape[1] else coded[:, used]
        if self.centres is not None:
            part = part - self.centres[used]
        return part, tuple(used.searchsorted(products.T))

    def find(self, argument: str, terms: Any) -> IntArray:
        """Look effects up by name. An interaction may be written either way round."""
        names = self.names
        pairs = self.columns.tolist()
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

    def restrict(self, coded: IntArray, offered: BoolArray) -> tuple[Effects, IntArray]:
        """Tabulate the `offered` effects of some coded columns, in their order.

        Also say where each stands here.
        """
        used, owner = np.unique(self.owner[coded], return_inverse=True)
        place = np.full(len(self.owner), -1)
        place[coded] = np.arange(len(coded))
        columns = np.sort(place[self.columns], axis=1)
        kept = np.flatnonzero(offered & (columns[:, 0] >= 0))
        kept = kept[np.lexsort((columns[kept, 1], columns[kept, 0], self.kind[kept]))]
        part = Effects(
            [self.factors[j] for j in used],
            owner,
            [self.levels[i] for i in coded],
            columns[kept],
            self.kind[kept],
            None if self.centres is None else self.centres[coded],
        )
        return part, kept

    def locate(self, kind: IntArray, columns: IntArray) -> IntArray:
        """Find effects from their kinds and coded columns."""
        digits = len(self.owner) ** np.array([2, 1, 0], dtype=np.int64)
        keys = np.column_stack([self.kind, self.columns]) @ digits
        return np.searchsorted(keys, np.column_stack([kind, columns]) @ digits)


def list_effects(
    coding: Mapping[str, Coding],
    curved: Collection[str] = (),
    pairs: IntArray | None = None,
    centres: FloatArray | None = None,
) -> Effects:
    """Tabulate the effects of a table. The factors in `curved` have squares.

    `pairs` are the coded columns of the interactions, in order; by default all.
    """
    curved = set(curved)
    factors = list(coding)
    levels = [column_levels(rule) for rule in coding.values()]
    owner = np.repeat(np.arange(len(factors)), [len(some) for some in levels])
    squared = np.array([factors[j] in curved for j in owner], dtype=bool)
    mains = np.column_stack([np.arange(len(owner))] * 2)
    parts = [mains, all_pairs(owner) if pairs is None else pairs, mains[squared]]
    kind = np.repeat([_MAIN, _INTERACTION, _SQUARE], [len(part) for part in parts])
    marked = [level for some in levels for level in some]
    return Effects(factors, owner, marked, np.vstack(parts), kind, centres)


def list_mains(coding: Mapping[str, Coding]) -> Effects:
    return list_effects(coding, (), NO_PAIRS)


def count_pairs(n_factors: int) -> int:
    return n_factors * (n_factors - 1) // 2
