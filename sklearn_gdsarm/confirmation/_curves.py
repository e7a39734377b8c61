"""The squares and bends of all columns of a table, scanned without being built."""

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray, IntArray
from ..design._effect import MAX, MIN, Effect
from ..design._sample import Sample


class Curves:
    """Each curved column has a row here: its bends of both kinds, and then its square.

    A sum over a bend needs only the sums over the bins between the knots.
    """

    def __init__(self, sample: Sample) -> None:
        self.columns = np.flatnonzero(sample.has_square)
        self._sample = sample
        self._knots = sample.runs.knots.values[self.columns]
        usable = sample.runs.knots.usable[self.columns]
        self._usable = np.column_stack([usable, usable, np.ones(len(usable), bool)])
        self._pieces = list(chunks(len(self.columns), len(sample.runs.coded)))
        self._bins = [self._find_bins(piece) for piece in self._pieces]

    @property
    def shape(self) -> tuple[int, ...]:
        return self._usable.shape

    def effect(self, row: int, place: int) -> Effect:
        column = int(self.columns[row])
        kind, decile = divmod(place, self._knots.shape[1])
        if kind == 2:
            return Effect.product(column, column)
        return Effect.bend((MAX, MIN)[kind], column, float(self._knots[row, decile]))

    def sums(self, weights: FloatArray, power: int = 1) -> FloatArray:
        """Return the weighted sum of a power of each curve."""
        sums = np.empty(self.shape)
        for piece, bins in zip(self._pieces, self._bins, strict=True):
            values = self._values(piece)
            knots = self._knots[piece]
            places = bins + (knots.shape[1] + 1) * np.arange(len(bins))[:, None]
            powers = values if power == 1 else values**power
            in_bins = [
                np.bincount(places.ravel(), own.ravel(), knots.size + len(knots))
                for own in (np.tile(weights, len(bins)), weights * powers)
            ]
            rising = np.reshape(in_bins, (2, len(knots), -1))
            below = rising.cumsum(axis=2)[:, :, :-1]
            above = rising[:, :, ::-1].cumsum(axis=2)[:, :, -2::-1]
            values -= self._sample.means[self.columns[piece], None]
            values **= 2 * power
            sums[piece] = np.column_stack(
                [
                    knots**power * below[0] + above[1],
                    below[1] + knots**power * above[0],
                    values @ weights,
                ]
            )
        return sums

    def variations(self) -> FloatArray:
        """Return what the known effects leave of each curve; inf if it is unusable."""
        ones = np.ones(len(self._sample.runs.coded))
        left = self.sums(ones, power=2) - self.sums(ones) ** 2 / len(ones)
        for column in self._sample.known.T:
            left -= self.sums(column) ** 2
        return np.where(self._usable & (left > 0), left, np.inf)

    def _values(self, piece: slice) -> FloatArray:
        """Return a copy of some columns, as rows."""
        return self._sample.runs.coded.T[self.columns[piece]]

    def _find_bins(self, piece: slice) -> IntArray:
        """Count the knots below each value."""
        values = self._values(piece)
        bins = np.zeros(values.shape, dtype=np.uint8)
        for knots in self._knots[piece].T:
            bins += values > knots[:, None]
        return bins
