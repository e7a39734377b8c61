"""Choose runs by exchanging one at a time for a better one."""

from collections.abc import Callable
from itertools import product
from math import prod
from typing import Protocol

import numpy as np

from .._typing import FloatArray, IntArray
from ..design._effects import Effects
from ..design._plots import setting_keys
from ..results._access import TrainingData
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._overlap import Pairs, overlap_after_adding
from ._predictions import Normals
from ._region import Region
from ._ties import find_ties

# How many runs are tried in one exchange, as neighbours and at random.
_NEAR = 128
_FAR = 64
_PASSES = 3
_MOST_STARTS = 20
# Pairs x offered runs x exchanges in one pass, over all starts.
_WORK = 3_000_000


class Choices(Protocol):
    """The possible runs. A run names, for each column, the row of `coded` to copy."""

    coded: FloatArray
    count: int

    def draw(self, count: int, rng: np.random.RandomState) -> IntArray:
        """Return that many runs at random, or all of them if there are no more."""

    def near(self, run: IntArray, rng: np.random.RandomState) -> IntArray:
        """Return runs that are like this one."""


class LevelCombinations:
    """Any combination of the levels so far that lies in the region of the runs.

    Tied factors count as one, whose levels are their settings in the runs.
    """

    def __init__(self, data: TrainingData) -> None:
        self.coded = data.runs.coded
        self._effects = effects = data.result.effects
        self._region = Region(data)
        self._leaders = find_ties(data)
        self._rows = []
        sound = data.sound_rows
        old = np.zeros((len(sound), len(effects.widths)), dtype=np.intp)
        for j in range(len(effects.widths)):
            rows = np.array([0])
            own = self.coded[np.ix_(sound, self._leaders[effects.owner] == j)].round(6)
            if own.size:
                _, first, which = np.unique(own, True, True, axis=0)
                rows = sound[first]
                old[:, j] = rows[which.ravel()]
            if own.shape[1] == 1 and len(rows) > MOST_DESIGNED_LEVELS:  # a measurement
                evenly = np.linspace(0, len(rows) - 1, MOST_DESIGNED_LEVELS)
                rows = rows[evenly.astype(int)]
            self._rows.append(rows)
        order = np.argsort(setting_keys(self.coded[sound]), kind="stable")
        self._old = old[np.ix_(order, self._leaders)]
        self.count = prod(len(rows) for rows in self._rows)

    def draw(self, count: int, rng: np.random.RandomState) -> IntArray:
        if self.count > count:
            runs = np.column_stack([rng.choice(rows, count) for rows in self._rows])
        else:
            runs = np.array(list(product(*reversed(self._rows))))[:, ::-1]
        inside = self._inside(runs)
        if len(inside) == len(runs):
            return inside
        # With many factors few combinations are inside, but every old run is.
        old = rng.permutation(self._old)
        return np.vstack([inside, old[: len(runs) - len(inside)]])

    def _inside(self, runs: IntArray) -> IntArray:
        """Make tied factors follow their leader, and keep the runs in the region."""
        runs = runs[:, self._leaders]
        return runs[self._region.contains(code_choice(self, self._effects, runs))]

    def near(self, run: IntArray, rng: np.random.RandomState) -> IntArray:
        changes = [
            (j, row)
            for j, rows in enumerate(self._rows)
            for row in rows
            if row != run[j] and self._leaders[j] == j
        ]
        columns, rows = (
            rng.permutation(np.reshape(changes, (-1, 2)))[:_NEAR].astype(int).T
        )
        runs = np.tile(run, (len(rows), 1))
        runs[np.arange(len(rows)), columns] = rows
        return self._inside(runs)


class Listed:
    """The distinct rows of a table of candidates."""

    def __init__(self, coded: FloatArray, n_columns: int) -> None:
        self.coded = coded
        self._n_columns = n_columns
        self._rows = np.sort(np.unique(coded.round(9), axis=0, return_index=True)[1])
        self.count = len(self._rows)

    def draw(self, count: int, rng: np.random.RandomState) -> IntArray:
        return self._runs(rng.permutation(self._rows)[:count])

    def near(self, run: IntArray, rng: np.random.RandomState) -> IntArray:
        distances = np.count_nonzero(self.coded != self.coded[run[0]], axis=1)
        return self._runs(
            self._rows[np.argsort(distances[self._rows], kind="stable")[:_NEAR]]
        )

    def _runs(self, rows: IntArray) -> IntArray:
        return np.tile(rows[:, None], self._n_columns)


def code_choice(choices: Choices, effects: Effects, runs: IntArray) -> FloatArray:
    return choices.coded[runs[:, effects.owner], np.arange(len(effects.owner))]


def choose_runs(
    choices: Choices,
    effects: Effects,
    predict: Callable[[FloatArray], Normals],
    pairs: Pairs,
    n_runs: int,
    rng: np.random.RandomState,
) -> tuple[IntArray, float]:
    """Return the best runs from several starts, and their overlap."""

    def exchange(runs: IntArray, k: int) -> float:
        others = np.delete(runs, k, axis=0)
        offered = np.vstack(
            [runs[k], choices.near(runs[k], rng), choices.draw(_FAR, rng)]
        )
        offered = offered[np.sort(np.unique(offered, axis=0, return_index=True)[1])]
        # No run is repeated while another is left.
        uses = (offered[:, None] == others).all(axis=2).sum(axis=1)
        offered = offered[uses == uses.min()]
        forecasts = (
            predict(code_choice(choices, effects, r)) for r in (others, offered)
        )
        overlaps = overlap_after_adding(pairs, *forecasts)
        best = int(np.argmax(overlaps <= overlaps.min() * (1 + 1e-6)))
        runs[k] = offered[best]
        return float(overlaps[best])

    work = (
        max(len(pairs.weights), 500)
        * min(choices.count, _FAR + len(effects.owner))
        * n_runs
    )
    found = []
    for _ in range(np.clip(_WORK // work, 1, _MOST_STARTS)):
        runs = np.resize(
            rng.permutation(choices.draw(n_runs, rng)), (n_runs, len(effects.factors))
        )
        for _ in range(_PASSES):
            before = runs.copy()
            overlap = [exchange(runs, k) for k in range(n_runs)][-1]
            if (runs == before).all():
                break
        found.append((runs, overlap))
    lowest = min(overlap for _, overlap in found)
    return next(pair for pair in found if pair[1] <= lowest * (1 + 1e-6))
