"""Build a model again from nothing, keeping only what the evidence bears.

The best few of thousands of effects look real to BIC, and false products hold one
another up. So a selector's answer is only a proposal. docs/method.md has the steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._typing import FloatArray
from ..design._effects import EffectKey, Effects
from ..design._sample import Sample
from ..regression._exact import most_for_exact_fit
from ._offers import Rules, Search
from ._weigher import Span, Weigher


@dataclass(frozen=True)
class Reach:
    """What the pass may add.

    Unless it `searches`, it adds nothing that was not proposed. With `all_pairs`, it
    ends by scanning the products that are not listed.
    """

    searches: bool = True
    interactions: bool = True
    all_pairs: bool = False
    heredity: str | None = None


def confirm(
    sample: Sample, listed: Effects, proposed: Sequence[EffectKey], reach: Reach
) -> tuple[EffectKey, ...]:
    """Return the confirmed model, without the forced effects."""
    search = None
    if reach.searches:
        search = Search(sample, listed, reach.interactions, reach.all_pairs)
    rules = Rules(sample, listed, reach.heredity)
    return _Confirmation(Weigher(sample, listed), rules, search).confirm(proposed)


@dataclass(frozen=True)
class _Confirmation:
    weigher: Weigher
    rules: Rules
    search: Search | None

    def confirm(self, proposed: Sequence[EffectKey]) -> tuple[EffectKey, ...]:
        if self.search:
            parents = [(column,) for key in proposed for column in key]
            proposed = [*proposed, *parents]
        span = self._grow(self.weigher.span([]), proposed, at_a_loss=True)
        seen = set()
        while frozenset(span.effects) not in seen:
            seen.add(frozenset(span.effects))
            for key in span.effects:
                span = self._reconsider(span, key, proposed)
            span = self._grow(span, proposed, at_a_loss=False)
            if frozenset(span.effects) in seen:
                span = self._add_hidden_pairs(span)
        return span.effects

    def _add_hidden_pairs(self, span: Span) -> Span:
        """Strong effects hide a product of other columns from the shortlist's scan."""
        weigher = self.weigher
        if not (self.search and span.effects) or weigher.is_exact(span):
            return span
        pairs = self.search.best_pairs(weigher.residual(span, weigher.response(span)))
        return self._grow(span, pairs, at_a_loss=False) if pairs else span

    def _grow(self, span: Span, proposed: Sequence[EffectKey], at_a_loss: bool) -> Span:
        """Add one effect at a time, and return the best model that is met.

        On few rows, several equal effects each lose until all are in. So proposed ones
        can be added `at_a_loss`. Only the best model so far may tame the response: a
        false effect bends the fit, and others would gain by bending it back.
        """
        weigher = self.weigher
        most = most_for_exact_fit(weigher.df + 1)
        best = span
        y = weigher.response(best)
        lead = 0.0
        while len(span.effects) < most and not weigher.is_exact(span):
            pending = [key for key in proposed if self.rules.allow(span.effects, key)]
            found = self._find(span, y, span.effects)
            larger, gain = self._add_best(span, y, [*pending, *found])
            if gain <= 0:
                larger, gain = self._add_best(span, y, pending if at_a_loss else [])
            if larger is None:
                break
            span = larger
            lead += gain
            # Each step at a loss was one more chance for noise to come out ahead.
            if lead > math.log(len(span.effects) - len(best.effects)):
                best = span
                y = weigher.response(best)
                lead = 0.0
        return best

    def _reconsider(
        self, span: Span, key: EffectKey, proposed: Sequence[EffectKey]
    ) -> Span:
        """Take an effect out, and put the best on offer in its place, if that gains.

        Later effects can make an early one needless, or show that it was a stand-in.
        """
        smaller = span.without(span.effects.index(key))
        if not self.rules.keep_heredity(smaller.effects):
            return span
        if self.weigher.is_exact(span):
            return smaller if self.weigher.is_exact(smaller) else span
        y = self.weigher.response(smaller)
        offers = [key, *self._find(smaller, y, span.effects)]
        offers += filter(partial(self.rules.allow, smaller.effects), proposed)
        larger, gain = self._add_best(smaller, y, offers)
        return larger if larger and gain > 0 else smaller

    def _find(
        self, span: Span, y: FloatArray, model: Sequence[EffectKey]
    ) -> list[EffectKey]:
        """Search the whole table, and the products with the columns of `model`."""
        if self.search is None:
            return []
        residual = self.weigher.residual(span, y)
        selected = (column for key in model for column in key)
        allowed = partial(self.rules.allow, span.effects)
        return self.search.offers(span, residual, selected, allowed)

    def _add_best(
        self, span: Span, y: FloatArray, offers: list[EffectKey]
    ) -> tuple[Span | None, float]:
        """Add the offer that fits best for what it costs to choose. Give its gain."""
        offers = list(dict.fromkeys(offers))
        key = self.weigher.best(span, y, offers, self.rules.rows_to_agree(offers))
        larger = None if key is None else self.weigher.extended(span, key)
        if larger is None:
            return None, -np.inf
        return larger, self.weigher.gain(larger, len(span.effects), y)
