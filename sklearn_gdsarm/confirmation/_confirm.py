"""Build a model again from nothing, keeping only what the evidence bears.

The best few of thousands of effects look real to BIC, and false products hold one
another up. So a selector's answer is only a proposal. docs/method.md has the steps.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._typing import FloatArray
from ..design._effect import Effect, columns_of
from ..design._effects import Effects
from ..design._sample import Sample
from ..regression._exact import most_for_exact_fit
from ._heredity import Heredity
from ._model import QRModel
from ._search import TableSearch
from ._weigher import Weigher


@dataclass(frozen=True)
class Reach:
    """What the pass may add.

    Unless it `searches`, it adds only what was proposed, and curves in columns that
    were. With `all_pairs`, it ends by scanning the products that are not listed.
    `factors` are the only columns of X that it may use.
    """

    searches: bool = True
    interactions: bool = True
    all_pairs: bool = False
    heredity: str | None = None
    factors: tuple[int, ...] | None = None


def confirm(
    sample: Sample, listed: Effects, proposed: Sequence[Effect], reach: Reach
) -> tuple[Effect, ...]:
    """Return the confirmed model, without the forced effects."""
    return _Pass(sample, listed, proposed, reach).run().effects


def extend(
    sample: Sample, listed: Effects, model: Sequence[Effect], reach: Reach
) -> tuple[Effect, ...]:
    """Add to a model whatever else has evidence, and take nothing out."""
    mains = map(Effect.main, sample.mains.mains_of(reach.factors or ()))
    return _Pass(sample, listed, list(mains), reach).extend(model).effects


class _Pass:
    def __init__(
        self, sample: Sample, listed: Effects, proposed: Sequence[Effect], reach: Reach
    ) -> None:
        self._sample = sample
        self._weigher = Weigher(sample)
        self._loss = self._weigher.loss
        self._heredity = Heredity(sample, reach.heredity)
        self._reach = reach
        self._search = TableSearch(sample, listed, reach.interactions)
        self._proposed = list(proposed)
        if reach.searches:
            self._proposed += [Effect.main(i) for i in columns_of(proposed)]

    def run(self) -> QRModel:
        model = self._grow(self._weigher.model([]), self._proposed, at_a_loss=True)
        seen = set()
        while frozenset(model.effects) not in seen:
            seen.add(frozenset(model.effects))
            for effect in model.effects:
                model = self._reconsider(model, effect)
            model = self._grow(model, self._proposed, at_a_loss=False)
            if frozenset(model.effects) in seen:
                model = self._add_hidden_pairs(model)
        return self._prune(model) if self._sample.is_table else model

    def extend(self, effects: Sequence[Effect]) -> QRModel:
        return self._grow(self._weigher.model(effects), self._proposed, at_a_loss=False)

    def _grow(
        self, model: QRModel, proposed: Sequence[Effect], at_a_loss: bool
    ) -> QRModel:
        """Add one effect at a time, and return the best model that is met.

        On few rows, several equal effects each lose until all are in. So proposed ones
        can be added `at_a_loss`. Only the best model so far may tame the response: a
        false effect bends the fit, and others would gain by bending it back.
        """
        most = most_for_exact_fit(self._sample.df + 1)
        best = model
        y = self._loss.response(best)
        lead = 0.0
        while len(model) < most and not self._loss.is_exact(model):
            pending = list(filter(self._allowed(model.effects), proposed))
            found = self._find(model, y, model.effects)
            step = self._weigher.add_best(model, y, [*pending, *found])
            if step is None or step.gain <= 0:
                step = self._weigher.add_best(model, y, pending) if at_a_loss else None
            if step is None:
                break
            model = step.model
            lead += step.gain
            # Each step at a loss was one more chance for noise to come out ahead.
            if lead > math.log(len(model) - len(best)):
                best = model
                y = self._loss.response(best)
                lead = 0.0
        return best

    def _reconsider(self, model: QRModel, effect: Effect) -> QRModel:
        """Take an effect out, and put the best on offer in its place, if that gains.

        Later effects can make an early one needless, or show that it was a stand-in.
        """
        if len(self._heredity.with_dependents(model.effects, effect)) > 1:
            return model
        smaller = model.without([effect])
        if self._loss.is_exact(model):
            return smaller if self._loss.is_exact(smaller) else model
        y = self._loss.response(smaller)
        offers = [effect, *self._find(smaller, y, model.effects)]
        offers += filter(self._allowed(smaller.effects), self._proposed)
        step = self._weigher.add_best(smaller, y, offers)
        return step.model if step and step.gain > 0 else smaller

    def _add_hidden_pairs(self, model: QRModel) -> QRModel:
        """Strong effects hide a product of other columns from the shortlist's scan."""
        scans = self._reach.searches and self._reach.all_pairs
        if not (scans and len(model)) or self._loss.is_exact(model):
            return model
        residual = self._loss.residual(model, self._loss.response(model))
        pairs = self._search.best_pairs(residual)
        return self._grow(model, pairs, at_a_loss=False) if pairs else model

    def _prune(self, model: QRModel) -> QRModel:
        """Drop what has no evidence, since the steps can end on a cycle of models."""
        while len(model):
            drops = [
                self._heredity.with_dependents(model.effects, effect)
                for effect in model.effects
            ]
            gains = self._weigher.gains(model, drops)
            if min(gains) > 0:
                break
            model = model.without(drops[gains.index(min(gains))])
        return model

    def _allowed(self, model: Sequence[Effect]) -> Callable[[Effect], bool]:
        allowed = self._heredity.allowed(model)
        if self._reach.factors is None:
            return allowed
        usable = set(self._sample.mains.mains_of(self._reach.factors))
        return lambda e: e.first in usable and e.second in usable and allowed(e)

    def _find(
        self, model: QRModel, y: FloatArray, selected: Sequence[Effect]
    ) -> list[Effect]:
        """Search the whole table, and the products with the `selected` columns."""
        residual = self._loss.residual(model, y)
        allowed = self._allowed(model.effects)
        if not self._reach.searches:
            columns = columns_of([e for e in self._proposed if not e.is_interaction])
            return list(
                filter(allowed, self._search.curves_of(model, residual, columns))
            )
        return self._search.offers(model, residual, columns_of(selected), allowed)
