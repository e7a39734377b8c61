"""The answer in plain words, with each effect in the units of the response."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._report import count, format_level, format_size, in_words
from .._validation import name_row
from ..results._result import LIKELY, FitResult

_MOST_SENTENCES = 8


def state_answer(result: FitResult) -> list[str]:
    """Say which factors matter, and then what each effect does, largest first."""
    response, total = result.subject, count(len(result.factors), "factor")
    sure = [f for f in result.important if result.probabilities.get(f, 1) >= LIKELY]
    unsure = [f for f in result.important if f not in sure]
    if sure:
        verb = "matters" if len(sure) == 1 else "matter"
        more = f" So may {in_words(unsure)}." if unsure else ""
        lines = [
            f"{len(sure)} of {total} {verb} for {response}: {in_words(sure)}.{more}"
        ]
    elif unsure:
        lines = [
            f"No factor is sure to matter for {response}, but {in_words(unsure)} may."
        ]
    else:
        lines = [
            f"No factor stands out from the noise in {response}. That does not show "
            "that none matters: effects about as large as the noise can hide in "
            "these runs."
        ]
    sentences = list(_Sizes(result).sentences(result.unknown_curvature))
    lines += sentences[:_MOST_SENTENCES]
    if rest := len(sentences[_MOST_SENTENCES:]):
        lines.append(f"The table of active effects has {rest} more.")
    view, fit = result.fit.view, result.fit.regression
    if sentences and view.scale != "linear":
        lines.append(
            f"These sizes come from {view.name(response)}, with the other factors "
            f"midway; they grow with {response}."
        )
    if sentences and view.outliers:
        dropped = fit.n_runs < result.stated.regression.n_runs
        row = in_words([name_row(run) for run in view.outliers])
        lines.append(f"These sizes {'leave out' if dropped else 'rest on'} {row}.")
    return lines


class _Sizes:
    """Reads changes of the response off the fit that the runs favour."""

    def __init__(self, result: FitResult) -> None:
        self._coding, self._response = result.coding, result.subject
        self._effects, self._active = result.effects, result.active
        self._view, self._fit = result.fit.view, result.fit.regression

    def sentences(self, nameless: list[str]) -> Iterator[str]:
        effects, active = self._effects, self._active
        paired = effects.columns[active[effects.is_interaction[active]]]
        mains = active[effects.is_main[active]]
        order = np.argsort(-np.abs(self._fit.coef[1:]).round(12), kind="stable")
        for effect in active[order].tolist():
            first, second = effects.columns[effect].tolist()
            name = effects.names[first]
            if effects.is_main[effect]:
                average = " on average" * (first in paired)
                yield f"{name} {self._change(first)}{average} ({self._step(first)})."
            elif effects.is_interaction[effect]:
                # The factor that has no effect of its own needs the explaining.
                if first not in mains and second in mains:
                    first, second = second, first
                low, high = (
                    f"{self._change(second, {first: side})} where "
                    f"{self._at(first, side)}"
                    for side in (-1, 1)
                )
                yield (
                    f"{effects.names[second]} ({self._step(second)}) {high}, and {low}."
                )
            else:
                ends = (self._value({first: -1}) + self._value({first: 1})) / 2
                gap = self._value({}) - ends
                size = f"{format_size(abs(gap))} {'higher' if gap > 0 else 'lower'}"
                yield (
                    f"At the centre, {self._response} is {size} than straight lines "
                    "would give. These runs cannot say which factor bends it."
                    if effects.names[effect] in nameless
                    else f"{name} has a curve: midway, {self._response} is {size} than "
                    f"its average at the ends ({self._step(first)})."
                )

    def _value(self, setting: dict[int, int]) -> float:
        coded = np.zeros((1, len(self._effects.owner)))
        coded[0, list(setting)] = list(setting.values())
        z = self._effects.build(coded, self._active) @ self._fit.coef[1:]
        return float(self._view.restore(self._fit.coef[0] + z)[0])

    def _change(self, column: int, others: dict[int, int] | None = None) -> str:
        low, high = (self._value({**(others or {}), column: end}) for end in (-1, 1))
        verb = "raises" if high > low else "lowers"
        words = f"{verb} {self._response} by {format_size(abs(high - low))}"
        if self._view.scale == "log" and min(low, high) > 0 and not self._view.shift:
            return f"{words}, a factor of {format_size(max(high / low, low / high))}"
        return words

    def _rule(self, column: int) -> tuple[str, Any]:
        factor = self._effects.factors[self._effects.owner[column]]
        return factor, self._coding[factor]

    def _step(self, column: int) -> str:
        effects = self._effects
        if effects.levels[column] is not None:
            own = effects.mains_of([effects.owner[column]])
            rest = [
                str(effects.levels[i]) for i in own if i not in (*self._active, column)
            ]
            return f"against {in_words(rest) if 0 < len(rest) < 4 else 'other levels'}"
        return f"from {self._level(column, -1)} to {self._level(column, 1)}"

    def _at(self, column: int, side: int) -> str:
        factor, level = self._rule(column)[0], self._effects.levels[column]
        if level is None:
            return f"{factor} is {self._level(column, side)}"
        return f"{factor} is {'not ' * (side < 0)}{level}"

    def _level(self, column: int, side: int) -> str:
        rule = self._rule(column)[1]
        value = rule["high" if side > 0 else "low"]
        return (
            format_size(value, 3)
            if rule["kind"] == "continuous"
            else format_level(value)
        )
