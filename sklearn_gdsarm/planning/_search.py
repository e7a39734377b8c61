"""Search the region of the runs for the settings with the lowest loss."""

from collections.abc import Callable, Collection, Mapping
from itertools import combinations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from ..results._access import TrainingData
from ..tables._coding import Coding, apply_coding, is_numeric
from ..tables._table import Table, read_table
from ._region import Region

# A run by column, each an array of one.
Run = dict[str, NDArray[Any]]

_STARTS = 8
_STEPS = 100
_NEAR = 15


class Search:
    """Moves some factors; those in `between` can stand between their levels.

    Those in `labels` never do, whatever they look like. Factors that are tied move as
    one, among the settings that they have in the runs. `ties` has the factors that are
    tied to each.
    """

    def __init__(
        self,
        data: TrainingData,
        table: Table,
        moved: list[str],
        between: Collection[str],
        labels: Collection[str],
        ties: Mapping[str, list[str]],
    ) -> None:
        self._data = data
        self._table = table
        self._region = Region(data, moved)
        self._labels = labels
        effects = data.result.effects
        # Each group of tied factors goes by the first of them that is moved.
        self._members: dict[str, list[str]] = {}
        for name in moved:
            if not self._members.keys() & ties[name]:
                self._members[name] = ties[name]
        self._columns = {
            name: effects.mains_of(map(effects.factors.index, members))
            for name, members in self._members.items()
        }
        # A line is best at an end of its range, unless the region cuts that end off.
        cut = [] if self._region.has_corners else self._region.graded
        self._options = {
            name: self._list_options(name, name in between or columns[0] in cut)
            for name, columns in self._columns.items()
        }
        self._on_ball = [name for name, own in self._columns.items() if own[0] in cut]

    def run(
        self, loss: Callable[[FloatArray], FloatArray], order: IntArray, trifle: float
    ) -> Run:
        """Start from the first runs of `order`. A gain below `trifle` is no gain."""
        found = [self._descend(loss, order[0], i, trifle) for i in order[:_STARTS]]
        least = min(lowest for lowest, _ in found)
        return next(run for lowest, run in found if lowest <= least + 10 * trifle)

    def _descend(
        self,
        loss: Callable[[FloatArray], FloatArray],
        best: int,
        start: int,
        trifle: float,
    ) -> tuple[float, Run]:
        """Change one factor at a time while that gains, or two along the ball."""
        old = self._data.runs.coded
        coded = old[best].copy()
        run: Run = {}
        for name, columns in self._columns.items():
            coded[columns] = old[start, columns]
            run |= self._settings(name, [start])
        groups = [[name] for name in self._columns] + list(
            map(list, combinations(self._on_ball, 2))
        )
        lowest = float(loss(coded[None])[0])
        settled = False
        while not settled:
            settled = True
            for group in groups:
                trials, picks = self._trials(coded, group)
                losses = loss(trials)
                if len(losses) and losses.min() < lowest - trifle:
                    i = losses.argmin()
                    coded = trials[i]
                    lowest = float(losses[i])
                    settled = False
                    for name, pick in zip(group, picks[i], strict=True):
                        settings = self._options[name][0]
                        run |= {n: values[[pick]] for n, values in settings.items()}
        return lowest, run

    def _trials(
        self, coded: FloatArray, group: list[str]
    ) -> tuple[FloatArray, IntArray]:
        """Vary one factor over all its options, or two over those near their own."""
        choices = []
        for name in group:
            rows = self._options[name][1]
            nearness = np.abs(rows - coded[self._columns[name]]).sum(axis=1)
            near = np.sort(np.argsort(nearness, kind="stable")[:_NEAR])
            choices.append(near if len(group) > 1 else np.arange(len(rows)))
        picks = np.array(list(product(*choices)))
        trials = np.tile(coded, (len(picks), 1))
        for name, pick in zip(group, picks.T, strict=True):
            trials[:, self._columns[name]] = self._options[name][1][pick]
        inside = self._region.contains(trials, 1e-6)
        return trials[inside], picks[inside]

    def _list_options(self, name: str, between: bool) -> tuple[Run, FloatArray]:
        """List the values that some tied factors may take, and their coded columns."""
        rule = self._data.runs.coding[name]
        own = self._data.runs.coded[:, self._columns[name]]
        sound = self._data.sound_rows
        rows = sound[np.unique(own[sound].round(6), axis=0, return_index=True)[1]]
        if not is_graded(rule) or name in self._labels or len(self._members[name]) > 1:
            return self._settings(name, rows), own[rows]
        ends = rows[[0, -1]]
        if not between:
            return self._settings(name, ends), own[ends]
        values = self._values(name)
        low, high = sorted(values[ends].astype(float))
        decimals = 2 - int(np.floor(np.log10(high - low)))
        whole = values.dtype.kind in "iu" and high - low >= 10
        steps = np.linspace(low, high, _STEPS + 1)
        steps = steps.round(min(decimals, 0) if whole else decimals).clip(low, high)
        steps = np.unique(np.append(steps, [low, high])) + 0.0
        if whole:
            steps = steps.astype(values.dtype)
        return {name: steps}, apply_coding({name: rule}, read_table({name: steps}))

    def _settings(self, name: str, rows: Any) -> Run:
        return {member: self._values(member)[rows] for member in self._members[name]}

    def _values(self, name: str) -> NDArray[Any]:
        return self._table.column(list(self._data.runs.coding).index(name))


def is_graded(rule: Coding) -> bool:
    return is_numeric(rule) and not isinstance(rule["low"], bool)
