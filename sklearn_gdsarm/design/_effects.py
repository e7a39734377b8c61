"""The table of effects: each one's kind, factors, name and column."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._numerics import shortest
from .._typing import BoolArray, FloatArray, IntArray
from .._validation import check_list, quoted, refuse
from ..tables._coding import Coding, column_levels, decode
from ._effect import BEND_WORDS, INTERACTION, MAIN, MAX, SQUARE, Effect
from ._pairs import all_pairs

NO_PAIRS = np.empty((0, 2), dtype=np.intp)
# A name rounds a knot by at most this share of it, and of its column's deviation.
_KNOT_ROUNDING = 2e-3


class _Layout(NamedTuple):
    """The coded columns of products, and where each product has its own among them."""

    used: IntArray
    n_paired: int
    pairs: tuple[IntArray, ...]
    squares: IntArray


@dataclass(frozen=True, eq=False)
class Effects:
    """Main effects, then interactions in lexicographic order, squares, and bends.

    A factor has one coded column, or one for each of its levels. An effect is a coded
    column, the product of two from different factors, or the square or a bend of one.
    A wide table has only some of its interactions listed, and any table only the bends
    that are in use.

    Attributes
    ----------
    factors
        The names of the factors.
    owner, levels : (n_coded,)
        The factor of each coded column, and the level that it marks, if any.
    columns : (n_effects, 2)
        The coded columns of each effect. Only an interaction has two different ones.
    kind, knots : (n_effects,)
        Only a bend has a knot.
    centres : (n_coded,) or None
        What is taken off each coded column before it is multiplied: in table mode, its
        mean. A main effect is always the coded column itself.
    knot_names
        How each bend's knot is written, in its column's own units.
    """

    factors: list[str]
    owner: IntArray
    levels: list[str | None]
    columns: IntArray
    kind: IntArray
    knots: FloatArray
    centres: FloatArray | None = None
    knot_names: Mapping[Effect, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def parents(self) -> IntArray:
        """The two factors of each effect; only an interaction's differ."""
        return self.owner[self.columns]

    @cached_property
    def is_main(self) -> BoolArray:
        return self.kind == MAIN

    @cached_property
    def is_interaction(self) -> BoolArray:
        return self.kind == INTERACTION

    @cached_property
    def is_square(self) -> BoolArray:
        return self.kind == SQUARE

    @cached_property
    def is_product(self) -> BoolArray:
        return self.is_interaction | self.is_square

    @cached_property
    def is_bend(self) -> BoolArray:
        return self.kind >= MAX

    @cached_property
    def bends(self) -> list[Effect]:
        return self.keys(np.flatnonzero(self.is_bend))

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
        for i, j in self.columns[self.is_product].tolist():
            if i == j or (name := f"{names[i]}:{names[j]}") in taken:
                name = unique("{}^2" if i == j else "{}:{}", names[i], names[j])
            taken.add(name)
            names.append(name)
        for bend in self.bends:
            pattern = BEND_WORDS[bend.kind] + "({}, {})"
            names.append(unique(pattern, names[bend.first], self.knot_names[bend]))
        return names

    def mains_of(self, factors: Iterable[int]) -> list[int]:
        wanted = set(factors)
        return [i for i, j in enumerate(self.owner.tolist()) if j in wanted]

    def with_main_in(self, model: Iterable[int]) -> BoolArray:
        """Mark the factors that have a main effect, or a bend, in the model."""
        marked = np.zeros(len(self.factors), dtype=bool)
        marked[self.parents[[e for e in model if not self.is_product[e]], 0]] = True
        return marked

    def keys(self, which: Iterable[int]) -> list[Effect]:
        rows = np.fromiter(which, np.intp)
        fields = self.kind[rows], *self.columns[rows].T, self.knots[rows]
        return list(map(Effect, *(part.tolist() for part in fields)))

    def only(self, keys: Sequence[Effect]) -> Effects:
        """Tabulate just these effects, in this order, be they listed here or not."""
        kind, columns, knots = _as_arrays(keys)
        return replace(self, columns=columns, kind=kind, knots=knots)

    def build(self, coded: FloatArray, which: Any = slice(None)) -> FloatArray:
        """Multiply coded columns to give a column for each of some effects."""
        first, second = self.columns[which].T
        is_product = self.is_product[which]
        built = coded[:, first]
        other = coded[:, second]
        if self.centres is not None:
            built -= self.centres[first] * is_product
            other -= self.centres[second]
        np.multiply(built, other, out=built, where=is_product)
        for k in np.flatnonzero(self.is_bend[which]) if self.bends else ():
            bend = np.maximum if self.kind[which][k] == MAX else np.minimum
            bend(built[:, k], self.knots[which][k], out=built[:, k])
        return built

    def weighted_sums(self, coded: FloatArray, weights: FloatArray) -> FloatArray:
        """Return ``weights @ build(coded)`` without building the products."""
        part = self.multiplied(coded)
        products = self.product_sums(part * weights[:, None], part)
        bends = weights @ self._build_bends(coded)
        return np.concatenate([weights @ coded, products, bends])

    def sums_of_squares(self, coded: FloatArray) -> FloatArray:
        """Return that of each effect's column, without building the products."""
        squares = self.multiplied(coded) ** 2
        mains = np.einsum("rc,rc->c", coded, coded)
        bends = np.sum(self._build_bends(coded) ** 2, axis=0)
        return np.concatenate([mains, self.product_sums(squares, squares), bends])

    def multiplied(self, coded: FloatArray) -> FloatArray:
        """Return the columns that products are made of, those of interactions first."""
        used = self._layout.used
        return coded[:, used] - (0 if self.centres is None else self.centres[used])

    def product_sums(self, left: FloatArray, right: FloatArray) -> FloatArray:
        """For each product, sum its first column of `left` times its second of `right`.

        Both have the columns of `multiplied`.
        """
        _, n_paired, pairs, squares = self._layout
        sums = (left[:, :n_paired].T @ right[:, :n_paired])[pairs]
        if not len(squares):
            return sums
        return np.append(sums, np.einsum("rc,rc->c", left, right)[squares])

    @cached_property
    def _layout(self) -> _Layout:
        pairs = self.columns[self.is_interaction]
        squared = self.columns[self.is_square, 0]
        paired = np.flatnonzero(np.bincount(pairs.ravel()))
        used = np.append(paired, squared[~np.isin(squared, paired)])
        place = np.zeros(len(self.owner), dtype=np.intp)
        place[used] = np.arange(len(used))
        return _Layout(used, len(paired), tuple(place[pairs.T]), place[squared])

    def _build_bends(self, coded: FloatArray) -> FloatArray:
        return self.build(coded, self.is_bend) if self.bends else coded[:, :0]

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
            self.knots[kept],
            None if self.centres is None else self.centres[coded],
        )
        return part, kept

    def locate(self, kind: IntArray, columns: IntArray) -> IntArray:
        """Find effects, other than bends, from their kinds and coded columns."""
        digits = len(self.owner) ** np.array([2, 1, 0], dtype=np.int64)
        keys = np.column_stack([self.kind, self.columns]) @ digits
        return np.searchsorted(keys, np.column_stack([kind, columns]) @ digits)

    def places(self, keys: Sequence[Effect]) -> IntArray:
        """Undo `keys`."""
        wanted = self.only(keys)
        places = self.locate(wanted.kind, wanted.columns)
        first = len(self) - len(self.bends)
        places[wanted.is_bend] = [first + self.bends.index(b) for b in wanted.bends]
        return places


def list_effects(
    coding: Mapping[str, Coding],
    curved: Collection[str] = (),
    pairs: IntArray | None = None,
    centres: FloatArray | None = None,
    bends: Iterable[Effect] = (),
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
    kind = np.repeat([MAIN, INTERACTION, SQUARE], [len(part) for part in parts])
    marked = [level for some in levels for level in some]
    bends = sorted(set(bends))
    kinds, columns, knots = _as_arrays(bends)
    return Effects(
        factors,
        owner,
        marked,
        np.vstack([*parts, columns]),
        np.append(kind, kinds),
        np.append(np.zeros(len(kind)), knots),
        centres,
        {b: _name_knot(coding[factors[owner[b.first]]], b.knot) for b in bends},
    )


def list_mains(coding: Mapping[str, Coding]) -> Effects:
    return list_effects(coding, (), NO_PAIRS)


def count_pairs(n_factors: int) -> int:
    return n_factors * (n_factors - 1) // 2


def _as_arrays(keys: Sequence[Effect]) -> tuple[IntArray, IntArray, FloatArray]:
    table = np.array(keys, dtype=float).reshape(-1, len(Effect._fields))
    return table[:, 0].astype(np.intp), table[:, 1:3].astype(np.intp), table[:, 3]


def _name_knot(rule: Coding, knot: float) -> str:
    [value] = decode(rule, np.array([knot]))
    deviation = (rule["high"] - rule["low"]) / 2
    # The lower bound is for a knot at 0, which decoding leaves at a rounding error.
    size = min(max(abs(value), 1e-9 * deviation), deviation)
    return shortest(value, _KNOT_ROUNDING * size)
