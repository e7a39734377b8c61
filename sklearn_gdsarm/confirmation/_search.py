"""Find the effects of a whole table that go most with the residual of a model."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
from scipy.linalg import solve_triangular

from .._typing import BoolArray, FloatArray, IntArray
from ..design._aliases import variations
from ..design._effect import Effect
from ..design._effects import Effects
from ..design._sample import Sample
from ..regression._least_squares import DEPENDENT
from ._curves import Curves
from ._model import QRModel

# Each source offers a few effects. They are ranked again with the cost of choosing
# them, so the exact number hardly matters.
_FEW = 5
# Past this many that are not allowed, a source is given up for one step.
_MOST_TRIED = 100


class TableSearch:
    """Looks among the listed effects, all curves, and products with a selected column.

    So it costs in proportion to the effects that are found. The `strength` of an
    effect is about the sum of squares that it would take off the residual.
    """

    def __init__(self, sample: Sample, listed: Effects, interactions: bool) -> None:
        if not interactions:
            listed = listed.only(listed.keys(np.flatnonzero(~listed.is_interaction)))
        self._sample = sample
        self._listed = listed
        self._interactions = interactions
        self._coded = sample.runs.coded
        self._variations = variations(listed, self._coded, sample.known)
        self._mains = _Beside(
            lambda weights: weights @ self._coded, self._variations[listed.is_main]
        )
        self._curves = None
        if sample.has_bends:
            curves = Curves(sample)
            self._curves = curves, _Beside(curves.sums, curves.variations())

    def offers(
        self,
        model: QRModel,
        residual: FloatArray,
        selected: Iterable[int],
        allowed: Callable[[Effect], bool],
    ) -> list[Effect]:
        """List a few effects from each source."""
        listed = self._listed
        strength = self._listed_strength(model, residual)
        sources: list[Iterable[Effect]] = [
            listed.keys(_strongest(strength * kind))
            for kind in (listed.is_main, listed.is_product)
        ]
        leading = np.unique([*selected, *self._sample.forced]).astype(np.intp)
        if self._interactions and len(leading):
            scan = self._sample.runs.pair_scan
            pairs = scan.rough_pairs(residual, _MOST_TRIED, leading)
            sources.append(Effect.product(*pair) for pair in pairs.tolist())
        # The curves of selected columns cost less, so they are a source of their own.
        is_leading = np.isin(np.arange(self._coded.shape[1]), leading)
        sources += self._strongest_curves(model, residual, is_leading, ~is_leading)
        squared = leading[self._sample.has_square[leading]].tolist()
        found = list(filter(allowed, (Effect.product(i, i) for i in squared)))
        for source in sources:
            found += islice(filter(allowed, source), _FEW)
        return found

    def curves_of(
        self, model: QRModel, residual: FloatArray, columns: list[int]
    ) -> list[Effect]:
        """List a few curves of these coded columns alone."""
        among = np.isin(np.arange(self._coded.shape[1]), columns)
        return list(chain(*self._strongest_curves(model, residual, among)))

    def strongest_of_each(
        self, model: QRModel, residual: FloatArray, columns: IntArray
    ) -> dict[Effect, float]:
        """Give the strengths of some columns' slopes, best products and best curves."""
        listed = self._listed
        strength = self._listed_strength(model, residual)
        products = np.flatnonzero(listed.is_product & (strength > 0))
        products = products[np.argsort(-strength[products], kind="stable")]
        held, first = np.unique(listed.columns[products], return_index=True)
        chosen = np.append(columns, products[first[np.isin(held, columns)] // 2])
        found = dict(zip(listed.keys(chosen), strength[chosen].tolist(), strict=True))
        if self._curves:
            curves, beside = self._curves
            strength = beside.strength(model, residual)
            places = strength.argmax(axis=1)
            wanted = np.isin(curves.columns, columns) & strength.any(axis=1)
            for row in np.flatnonzero(wanted).tolist():
                found[curves.effect(row, places[row])] = strength[row, places[row]]
        return found

    def best_pairs(self, residual: FloatArray) -> list[Effect]:
        """List a few products of any two columns."""
        if not self._interactions:
            return []
        pairs = self._sample.runs.pair_scan.best_pairs(residual, _FEW)
        return [Effect.product(*pair) for pair in pairs.tolist()]

    def _listed_strength(self, model: QRModel, residual: FloatArray) -> FloatArray:
        """For a main effect it is exact, since columns are often much alike."""
        left = self._variations.copy()
        left[self._listed.is_main] = self._mains.left(model)
        return self._listed.weighted_sums(self._coded, residual) ** 2 / left

    def _strongest_curves(
        self, model: QRModel, residual: FloatArray, *groups: BoolArray
    ) -> Iterator[list[Effect]]:
        """For each group of coded columns, list the best curve of a few."""
        if self._curves is None:
            return
        curves, beside = self._curves
        strength = beside.strength(model, residual)
        places = strength.argmax(axis=1)
        for marks in groups:
            rows = _strongest(strength.max(axis=1) * marks[curves.columns])[:_FEW]
            best = [curves.effect(row, places[row]) for row in rows]
            yield best
            # Beside the slope, the two bends at one knot fit equally well.
            yield [bend.mirrored() for bend in best if bend.is_bend]


class _Beside:
    """The variation that a model leaves of many columns, which `sums` multiplies with.

    Their inner products with an effect are kept from one model to the next.
    """

    def __init__(
        self, sums: Callable[[FloatArray], FloatArray], variations: FloatArray
    ) -> None:
        self._sums = sums
        self._variations = variations
        self._inner: dict[Effect, FloatArray] = {}

    def strength(self, model: QRModel, residual: FloatArray) -> FloatArray:
        return self._sums(residual) ** 2 / self.left(model)

    def left(self, model: QRModel) -> FloatArray:
        """Return inf for a column of which nothing is left."""
        left = self._variations.copy()
        if len(model):
            along = solve_triangular(model.r, self._recall(model), trans="T")
            left -= np.einsum("ec,ec->c", along, along).reshape(left.shape)
        left[left <= DEPENDENT * self._variations] = np.inf
        return left

    def _recall(self, model: QRModel) -> Sequence[FloatArray]:
        inner = self._inner
        for i, effect in enumerate(model.effects):
            own = inner.pop(effect, None)  # the latest come last
            if own is None:
                own = self._sums(model.q @ model.r[:, i]).ravel()
            inner[effect] = own
        self._inner = dict(list(inner.items())[-len(model) - _FEW :])
        return [inner[effect] for effect in model.effects]


def _strongest(strength: FloatArray) -> list[int]:
    some = np.flatnonzero(strength > 0)
    return some[np.argsort(-strength[some], kind="stable")[:_MOST_TRIED]].tolist()
