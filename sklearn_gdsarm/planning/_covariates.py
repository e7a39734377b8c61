"""Measurements that nobody can set. A forecast holds each at its mean."""

from collections.abc import Collection

import numpy as np

from .._report import format_size, in_words
from .._typing import FloatArray
from ..design._levels import is_measured
from ..results._access import TrainingData
from ..tables._coding import decode
from ._search import Run


class Covariates:
    """Those of the `fixed` columns that are measurements."""

    def __init__(self, data: TrainingData, fixed: Collection[str]) -> None:
        effects = data.result.effects
        self._means: dict[int, float] = {}
        self.settings: Run = {}
        for i in effects.mains_of(map(effects.factors.index, fixed)):
            name = effects.factors[effects.owner[i]]
            rule = data.result.coding[name]
            column = data.runs.coded[:, i]
            if is_measured(rule, column):
                self._means[i] = float(column.mean())
                self.settings[name] = np.array(decode(rule, column.mean(keepdims=True)))

    def hold(self, coded: FloatArray) -> FloatArray:
        held = coded.copy()
        held[:, list(self._means)] = list(self._means.values())
        return held

    def notes(self) -> list[str]:
        held = [
            f"{name} at its mean ({format_size(mean[0], 3)})"
            for name, mean in self.settings.items()
        ]
        return [f"The forecast holds {in_words(held)}."] if held else []
