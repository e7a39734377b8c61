"""The effects that the confirming pass may add to a model."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from .._typing import FloatArray
from ..design._aliases import unit_columns, variations
from ..design._effects import EffectKey, Effects
from ..design._redundancy import repeats_its_parents
from ..design._sample import Sample
from ..regression._heredity import PARENTS_NEEDED
from ..regression._least_squares import DEPENDENT
from ._weigher import Span

# Each source offers a few effects. They are ranked again with the cost of choosing
# them, so the exact number hardly matters.
_FEW = 5
# Past this many that are not allowed, a source is given up for one step.
_MOST_TRIED = 100
# An effect with this share of its sum of squares in one row rests on that row.
# Among all the products of skewed columns, many come near that, so they get less.
_ONE_ROW = 0.9
_ONE_ROW_OF_PRODUCT = 0.6
# Where half of y is one value, as with two classes, ranks cannot make it normal. An
# effect must then rest on so many rows, or on this share of them.
_ROWS_WITHOUT_RANKS = 10
_SHARE_WITHOUT_RANKS = 1 / 8


class Rules:
    """Says which effects a model may hold. `effects` says how they are built."""

    def __init__(self, sample: Sample, effects: Effects, heredity: str | None) -> None:
        self._sample = sample
        self._effects = effects
        self._parents_needed = PARENTS_NEEDED[heredity]
        self._sound: dict[EffectKey, bool] = {}
        y = sample.response.values
        n_tied = np.unique(y, return_counts=True)[1].max()
        self._n_untied = len(y) - n_tied
        self._rows_needed = 0.0
        if sample.is_table and 2 * n_tied >= len(y):
            self._rows_needed = min(_ROWS_WITHOUT_RANKS, _SHARE_WITHOUT_RANKS * len(y))

    def rows_to_agree(self, keys: Sequence[EffectKey]) -> FloatArray:
        """Return the rows in which each effect must agree with the residual.

        Else a few rows that the model misses would each get products of their own. A
        tiny class has too few rows for that, so a main effect needs only half of them.
        """
        of_main = min(self._rows_needed, self._n_untied / 2)
        return np.array([of_main if len(k) == 1 else self._rows_needed for k in keys])

    def allow(self, model: Sequence[EffectKey], key: EffectKey) -> bool:
        """Tell whether an effect may be added."""
        if key in model or not self._has_parents(model, key):
            return False
        if not self._sample.is_table:  # a design gives every effect its runs
            return True
        if key not in self._sound:
            self._sound[key] = self._is_sound(key)
        return self._sound[key]

    def keep_heredity(self, model: Sequence[EffectKey]) -> bool:
        return all(self._has_parents(model, key) for key in model)

    def _has_parents(self, model: Sequence[EffectKey], key: EffectKey) -> bool:
        if len(key) == 1 or not self._parents_needed:
            return True
        owner = self._effects.owner
        mains = [other[0] for other in model if len(other) == 1]
        active = owner[[*mains, *self._sample.forced]]
        return np.isin(owner[list(key)], active).sum() >= self._parents_needed

    def _is_sound(self, key: EffectKey) -> bool:
        """Tell whether an effect holds more than its parents, in enough rows."""
        runs = self._sample.runs
        effect = self._effects.only([key])
        if len(key) == 2 and repeats_its_parents(effect, runs.coded)[0]:
            return False
        column = unit_columns(effect.build(runs.coded), runs.blocks.basis)[:, 0]
        if not column.any():
            return False
        squares = column**2
        is_y_itself = 1 - (column @ self._sample.response.unit) ** 2 <= DEPENDENT
        has_rows = is_y_itself or 1 / (squares @ squares) >= self._rows_needed
        most = _ONE_ROW if len(key) == 1 else _ONE_ROW_OF_PRODUCT
        return bool(has_rows and squares.max() < most)


class Search:
    """Finds the effects that go most with the residual of a model.

    It looks among the listed effects, and among the products of a selected column with
    any other. So it costs in proportion to the effects that are found.
    """

    def __init__(
        self, sample: Sample, listed: Effects, interactions: bool, all_pairs: bool
    ) -> None:
        if not interactions:
            listed = listed.only(listed.keys(np.flatnonzero(~listed.is_interaction)))
        self._sample = sample
        self._listed = listed
        self._all_pairs = all_pairs
        self._coded = sample.runs.coded
        self._scan = sample.runs.pair_scan if interactions else None
        self._variations = variations(listed, self._coded, sample.known)

    def offers(
        self,
        span: Span,
        residual: FloatArray,
        selected: Iterable[int],
        allowed: Callable[[EffectKey], bool],
    ) -> list[EffectKey]:
        """List a few main effects, a few listed products, and a few further ones."""
        strength = self._strength(span, residual)
        sources: list[Iterable[EffectKey]] = []
        for kind in (self._listed.is_main, ~self._listed.is_main):
            some = np.flatnonzero(kind & (strength > 0))
            best = some[np.argsort(-strength[some], kind="stable")[:_MOST_TRIED]]
            sources.append(self._listed.keys(best))

        leading = np.unique([*selected, *self._sample.forced]).astype(np.intp)
        if self._scan and len(leading):
            pairs = self._scan.rough_pairs(residual, _MOST_TRIED, leading)
            sources.append(map(tuple, pairs.tolist()))
        squared = leading[self._sample.has_square[leading]].tolist()
        found: list[EffectKey] = [(i, i) for i in squared if allowed((i, i))]
        for source in sources:
            found += islice(filter(allowed, source), _FEW)
        return found

    def best_pairs(self, residual: FloatArray) -> list[EffectKey]:
        """List a few products of any two columns, if all pairs are to be scanned."""
        if not (self._scan and self._all_pairs):
            return []
        return list(map(tuple, self._scan.best_pairs(residual, _FEW).tolist()))

    def _strength(self, span: Span, residual: FloatArray) -> FloatArray:
        """Return about the sum of squares that each listed effect would take off.

        For a main effect it is exact, since columns of a table are often much alike.
        """
        left = self._variations.copy()
        left[self._listed.is_main] -= np.sum((span.q.T @ self._coded) ** 2, axis=0)
        left[left <= DEPENDENT * self._variations] = np.inf
        return self._listed.weighted_sums(self._coded, residual) ** 2 / left
