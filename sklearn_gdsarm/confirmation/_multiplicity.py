"""What a model costs: the log of the number of models like it in the whole table.

docs/method.md gives the formula.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from .._typing import FloatArray, IntArray
from ..design._effect import Effect, columns_of
from ..design._sample import Sample


class Multiplicity:
    """The forced effects are active, and are not in any `model` here."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._owner = sample.mains.owner.tolist()
        self._forced = set(sample.forced.tolist())
        self._n_free = sample.size.n_mains - sample.n_forced

    def cost(self, model: Sequence[Effect]) -> float:
        """Count the choices of active columns, of their bends, and of products."""
        active = self._active(model)
        choices = [
            (self._n_free, len(active - self._forced)),
            *self._bends(model, active),
            *self._products(model, active),
        ]
        return sum(math.log(math.comb(n, k)) for n, k in choices)

    def added_costs(
        self, model: Sequence[Effect], offers: Sequence[Effect]
    ) -> FloatArray:
        """Return what each offer adds to a model's cost. Many offers cost the same."""
        owner = self._owner
        active = {owner[i] for i in self._active(model)}
        involved = active | {owner[i] for i in columns_of(model)}
        known: dict[Hashable, float] = {}
        costs = []
        for offer in offers:
            first = owner[offer.first]
            alike: Hashable = offer.is_bend, offer.first
            if offer.is_product:
                parents = (first in active) + (owner[offer.second] in active)
                alike = "product", offer.kind, parents
            elif first not in involved:
                alike = offer.is_bend, self._traits[offer.first]
            if alike not in known:
                known[alike] = self.cost([*model, offer])
            costs.append(known[alike])
        return np.array(costs) - self.cost(model)

    def _active(self, model: Sequence[Effect]) -> set[int]:
        """A column is active through its slope or a bend."""
        return {e.first for e in model if not e.is_product} | self._forced

    @cached_property
    def _n_bends(self) -> IntArray:
        sample = self._sample
        if not sample.has_bends:
            return np.zeros(len(self._owner), dtype=np.intp)
        return 2 * sample.runs.knots.usable.sum(axis=1) * sample.has_square

    @cached_property
    def _traits(self) -> list[tuple[int, ...]]:
        """All that the cost of a coded column goes by, while it is in no effect."""
        sample = self._sample
        traits = sample.mains.widths[self._owner], sample.has_square, self._n_bends
        return list(map(tuple, np.column_stack(traits).tolist()))

    def _bends(
        self, model: Sequence[Effect], active: set[int]
    ) -> list[tuple[int, int]]:
        taken = Counter(effect.first for effect in model if effect.is_bend)
        if not taken:
            return []
        bendable = int(np.count_nonzero(self._n_bends[list(active)]))
        return [(bendable, len(taken)), *((self._n_bends[i], taken[i]) for i in taken)]

    def _products(
        self, model: Sequence[Effect], active: set[int]
    ) -> list[tuple[int, int]]:
        """Interactions and squares are told apart by their number of active parents."""
        owner = self._owner
        factors = {owner[i] for i in active}
        taken = Counter(
            (
                e.is_interaction,
                (owner[e.first] in factors) + (owner[e.second] in factors),
            )
            for e in model
            if e.is_product
        )
        if not taken:
            return []
        size = self._sample.size
        widths = self._sample.mains.widths[list(factors)]
        width = int(widths.sum())
        two_parents = (width**2 - int(widths @ widths)) // 2
        one_parent = width * (size.n_mains - width)
        curved = int(self._sample.has_square[list(active)].sum())
        offered = {
            (True, 0): size.n_pairs - one_parent - two_parents,
            (True, 1): one_parent,
            (True, 2): two_parents,
            (False, 0): size.n_squares - curved,
            (False, 2): curved,
        }
        return [(offered[kind], count) for kind, count in taken.items()]
