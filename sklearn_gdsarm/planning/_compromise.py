"""One setting for several goals, by desirability (Derringer and Suich, 1980)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from .._report import (
    Part,
    Prose,
    ReportTable,
    format_interval,
    format_level,
    format_levels,
)
from .._typing import FloatArray
from ..design._levels import coded_levels
from ..tables._coding import is_numeric
from ._best import TRIFLE, Adviser
from ._search import Run, is_graded

# Two settings of a number conflict if they are this share of its range apart.
_APART = 0.25
# Where a response is unacceptable, this slope still leads the search towards better.
_LEAK = 1e-3
_LEVEL = 0.9


@dataclass(frozen=True)
class Aim:
    """A response, and the goal for it."""

    adviser: Adviser
    goal: str | float

    @property
    def name(self) -> str:
        return self.adviser.data.result.subject

    @cached_property
    def _range(self) -> tuple[float, float]:
        """The lowest and highest response so far, outliers aside."""
        y = self.adviser.data.response.values
        trusted = y[self.adviser.rank(y)]
        return trusted.min(), trusted.max()

    def score(self, predicted: FloatArray) -> FloatArray:
        """Rise from 0 at the worst response so far to 1 at the best, or the target."""
        low, high = self._range
        target = float({"max": high, "min": low}.get(str(self.goal), self.goal))
        scores = np.ones(len(predicted))
        if target > low:
            scores = np.minimum(scores, (predicted - low) / (target - low))
        if target < high:
            scores = np.minimum(scores, (high - predicted) / (high - target))
        return scores


def compromise(aims: Sequence[Aim]) -> list[Part]:
    """Name the conflicts, and maximise the geometric mean of the desirabilities."""
    first = aims[0].adviser
    coding = first.data.result.coding
    moved = [n for n in coding if any(n in aim.adviser.moved for aim in aims)]
    if not moved:
        return []
    conflicts = Prose(
        list(_conflicts(aims)) or ["The goals do not conflict."], bullets=True
    )
    recoders = [_recoder(first, aim.adviser) for aim in aims]
    if None in recoders:
        reason = "No compromise is given: some level has no run for one response."
        return [conflicts, Prose([reason])]

    def loss(coded: FloatArray) -> FloatArray:
        scores = [
            aim.score(aim.adviser.forecaster.means(recode(coded)))
            for aim, recode in zip(aims, filter(None, recoders), strict=True)
        ]
        return -_overall(scores) - _LEAK * np.minimum(scores, 0).sum(axis=0)

    run = first.choose(
        loss, first.rank(loss(first.data.runs.coded)), moved, moved, TRIFLE / 10
    )
    settings = [[name, format_level(run[name].tolist()[0])] for name in moved]
    return [
        conflicts,
        ReportTable("One compromise", ["Factor", "Set to"], settings),
        *_forecasts(aims, run),
    ]


def _overall(scores: Sequence[FloatArray]) -> FloatArray:
    return np.prod(np.maximum(scores, 0), axis=0) ** (1 / len(scores))


def _conflicts(aims: Sequence[Aim]) -> Iterator[str]:
    runs = [aim.adviser.best_run(aim.goal) for aim in aims]
    for (a, run_a), (b, run_b) in combinations(zip(aims, runs, strict=True), 2):
        for name in (name for name in a.adviser.moved if name in b.adviser.moved):
            result = a.adviser.data.result
            ours, theirs = run_a[name].tolist()[0], run_b[name].tolist()[0]
            apart = ours != theirs
            if is_graded(result.coding[name]):
                low, high = result.low_and_high(name)
                apart = abs(ours - theirs) > _APART * abs(high - low)
            if apart:
                words = format_levels([ours, theirs])
                yield (
                    f"Conflict over {name}: {a.name} is best at {words[0]}, and "
                    f"{b.name} at {words[1]}."
                )


def _forecasts(aims: Sequence[Aim], run: Run) -> list[Part]:
    rows, scores = [], []
    notes: list[str] = []
    for aim in aims:
        guess = aim.adviser.forecast(run, _LEVEL)
        middle, low, high = format_interval(
            guess.predicted[0], guess.low[0], guess.high[0]
        )
        scores.append(np.maximum(aim.score(guess.predicted), 0))
        rows.append(
            [
                aim.name,
                format_level(aim.goal),
                middle,
                f"{low} to {high}",
                f"{scores[-1][0]:.2f}",
            ]
        )
        notes += guess.notes
    header = ["Response", "Goal", "Forecast", f"{_LEVEL:.0%} interval", "Desirability"]
    meaning = (
        "A desirability runs from 0 at the worst response so far to 1 at the best, or "
        f"at the target. Their geometric mean here is {_overall(scores)[0]:.2f}."
    )
    return [
        ReportTable("Forecasts there", header, rows),
        Prose([meaning, *dict.fromkeys(notes)], bullets=True),
    ]


def _recoder(
    source: Adviser, target: Adviser
) -> Callable[[FloatArray], FloatArray] | None:
    """Map one coding to another. They differ if the responses lack different runs."""
    ours, theirs = source.data.result, target.data.result
    numbers = {}
    for name, rule in ours.coding.items():
        other = theirs.coding[name]
        if is_numeric(rule) and is_numeric(other):
            numbers[name] = float(rule["low"]), float(rule["high"])
        elif name in (*ours.factors, *theirs.factors) and rule != other:
            return None
    low, high = coded_levels(theirs.coding, numbers)
    return lambda coded: low + (coded + 1) / 2 * (high - low)
