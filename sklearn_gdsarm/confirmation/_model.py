"""A model as the QR factors of its columns, which grow and shrink without a refit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray
from ..design._effect import Effect
from ..regression._least_squares import DEPENDENT


@dataclass(frozen=True)
class QRModel:
    """A model's effects, forced ones aside. Their columns are ``q @ r``."""

    effects: tuple[Effect, ...]
    q: FloatArray
    r: FloatArray

    def __len__(self) -> int:
        return len(self.effects)

    def others(self, dropped: Collection[Effect]) -> tuple[Effect, ...]:
        return tuple(effect for effect in self.effects if effect not in dropped)

    def remove(self, values: FloatArray) -> FloatArray:
        """Take out of some columns what the model explains of them."""
        return values - self.q @ (self.q.T @ values)

    def without(self, dropped: Collection[Effect]) -> QRModel:
        kept = [effect not in dropped for effect in self.effects]
        turn, r = np.linalg.qr(self.r[:, kept])
        return QRModel(self.others(dropped), self.q @ turn, r)

    def extended(self, effects: Sequence[Effect], columns: FloatArray) -> QRModel:
        """Add effects in turn, but for any that those before it determine."""
        along = np.zeros((len(self), len(effects)))
        for _ in range(2):  # the second pass removes the rounding error of the first
            part = self.q.T @ columns
            columns = columns - self.q @ part
            along += part
        q, whole = np.linalg.qr(columns)
        kept = _independent(whole)
        turn, r = np.linalg.qr(whole[:, kept])
        below = np.zeros((len(kept), len(self)))
        return QRModel(
            (*self.effects, *(effects[i] for i in kept)),
            np.hstack([self.q, q @ turn]),
            np.block([[self.r, along[:, kept]], [below, r]]),
        )


def _independent(columns: FloatArray) -> list[int]:
    kept = []
    for i in range(columns.shape[1]):
        new = columns[:, i]
        if (square := new @ new) > DEPENDENT:
            kept.append(i)
            columns = columns - np.outer(new, new @ columns / square)
    return kept
