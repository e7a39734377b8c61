"""Weigh effects of the whole table by the log evidence that a model gains with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._typing import FloatArray
from ..design._aliases import unit_columns
from ..design._effects import EffectKey, Effects
from ..design._sample import Sample
from ..regression._least_squares import DEPENDENT
from ..regression._ranks import tame
from ._evidence import log_choices, log_likelihood


@dataclass(frozen=True)
class Span:
    """A model's effects, forced ones aside, and the QR factors of their columns."""

    effects: tuple[EffectKey, ...]
    q: FloatArray
    r: FloatArray

    def without(self, position: int) -> "Span":
        turn, r = np.linalg.qr(np.delete(self.r, position, axis=1))
        effects = self.effects[:position] + self.effects[position + 1 :]
        return Span(effects, self.q @ turn, r)


class Weigher:
    """In table mode it measures each gain on a tamed response, and else on y itself.

    `effects` is any listing of the table's effects: it only has to say how they are
    built. Two classes have no ranks, so they are never tamed.
    """

    def __init__(self, sample: Sample, effects: Effects) -> None:
        self.sample = sample
        self.effects = effects
        self._tames = sample.is_table and not sample.response.is_binary
        self._y = sample.response.unit
        self.df = len(self._y) - 1 - sample.known.shape[1]

    def columns(self, keys: Sequence[EffectKey]) -> FloatArray:
        """Build effects at length 1, and take out what is in every model."""
        runs = self.sample.runs
        built = self.effects.only(keys).build(runs.coded)
        return self.sample.remove_known(unit_columns(built, runs.blocks.basis))

    def span(self, keys: Sequence[EffectKey]) -> Span:
        return Span(tuple(keys), *np.linalg.qr(self.columns(keys)))

    def extended(self, span: Span, key: EffectKey) -> Span | None:
        """Add an effect, unless the others determine it."""
        column = self.columns([key])[:, 0]
        along = np.zeros(len(span.effects))
        for _ in range(2):  # the second pass removes the rounding error of the first
            part = column @ span.q
            column = column - span.q @ part
            along += part
        length = float(np.linalg.norm(column))
        if length**2 <= DEPENDENT:
            return None
        r = np.pad(span.r, (0, 1))
        r[:, -1] = [*along, length]
        return Span((*span.effects, key), np.column_stack([span.q, column / length]), r)

    def residual(self, span: Span, y: FloatArray) -> FloatArray:
        rest = self.sample.remove_known(y)
        return rest - span.q @ (rest @ span.q)

    def is_exact(self, span: Span) -> bool:
        residual = self.residual(span, self._y)
        return bool(residual @ residual <= self.sample.response.rss_floor)

    def response(self, span: Span) -> FloatArray:
        """Return the response on which an addition to this model is judged."""
        if not self._tames:
            return self._y
        return tame(self._y, lambda values: values - self.residual(span, values))

    def best(
        self,
        span: Span,
        y: FloatArray,
        offers: list[EffectKey],
        rows_needed: FloatArray,
    ) -> EffectKey | None:
        """Choose an offer by its fit to y, less the log of the choices that it adds.

        Its agreement with the residual must come from enough rows. They are counted by
        the squared t statistic with a sandwich variance, to which no row adds over 1.
        """
        columns = self.columns(offers)
        new = columns - span.q @ (span.q.T @ columns)
        left = np.sum(new**2, axis=0)
        residual = self.residual(span, y)
        agreement = (residual @ new) ** 2
        has_rows = agreement >= rows_needed * (residual**2 @ new**2)
        free = np.flatnonzero((left > DEPENDENT) & has_rows)
        if not len(free):
            return None
        explained = agreement[free] / left[free]
        rss = np.maximum(
            residual @ residual - explained, self.sample.response.rss_floor
        )
        costs = [log_choices(self.sample, [*span.effects, offers[i]]) for i in free]
        merit = -(self.df - len(span.effects)) / 2 * np.log(rss) - costs
        # The last two levels of a factor tie. Their names must not decide between them.
        alone = np.abs(self._y @ columns)[free]
        return offers[free[np.lexsort((-alone.round(9), -merit.round(6)))[0]]]

    def gain(self, span: Span, position: int, y: FloatArray | None = None) -> float:
        """Return the log evidence that an effect adds to the others of its model.

        It is measured on `y`, which by default is the response that the others tame.
        """
        if not self._tames or self.is_exact(span):  # ranks would only blur an exact fit
            y = self._y
        elif y is None:
            y = self.response(span.without(position))
        others = span.effects[:position] + span.effects[position + 1 :]
        columns = _padded(span.r)
        y = self._coordinates(span, y)
        with_it = log_likelihood(self.sample, columns, y)
        without = log_likelihood(self.sample, np.delete(columns, position, axis=0), y)
        cost = log_choices(self.sample, span.effects) - log_choices(self.sample, others)
        return with_it - without - cost

    def gains(self, span: Span) -> dict[EffectKey, float]:
        return {key: self.gain(span, i) for i, key in enumerate(span.effects)}

    def forced_gains(self, model: Sequence[EffectKey]) -> dict[EffectKey, float]:
        """Weigh the forced effects of a model as if nothing were forced."""
        forced = {(column,) for column in self.sample.forced.tolist()}
        if not forced:
            return {}
        free = Weigher(replace(self.sample, force=[]), self.effects)
        span = free.span(model)
        return {key: free.gain(span, i) for i, key in enumerate(model) if key in forced}

    def log_evidence(self, span: Span) -> float:
        """Return that of a whole model, always for y itself."""
        y = self._coordinates(span, self._y)
        likelihood = log_likelihood(self.sample, _padded(span.r), y)
        return likelihood - log_choices(self.sample, span.effects)

    def _coordinates(self, span: Span, y: FloatArray) -> FloatArray:
        """Reduce y to its parts along the model's basis, and the length of the rest."""
        return np.append(y @ span.q, np.linalg.norm(self.residual(span, y)))


def _padded(r: FloatArray) -> FloatArray:
    """Give each effect a row, in the coordinates that y is reduced to."""
    return np.column_stack([r.T, np.zeros(len(r))])
