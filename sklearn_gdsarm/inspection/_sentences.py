"""The answer in plain words. Each size is a difference of predictions."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from .._hashing import generic_fractions
from .._report import count, format_levels, format_size, in_words
from .._typing import FloatArray
from .._validation import name_row
from ..results._result import LIKELY, FitResult

_MOST_SENTENCES = 8
# Past this many combinations of the other factors, a fixed sample of them is averaged.
_MOST_SETTINGS = 4096

# For some factors, the rows of their coded columns to average over.
Setting = dict[int, FloatArray]


def state_answer(result: FitResult) -> list[str]:
    """Say which factors matter, and then what each effect does, largest first."""
    sentences = list(_Sizes(result).sentences())
    lines = [_headline(result), *sentences[:_MOST_SENTENCES]]
    if rest := len(sentences[_MOST_SENTENCES:]):
        lines.append(f"The table of active effects has {rest} more.")
    if result.mixture and set(result.mixture.components) & set(result.important):
        lines.append(
            "A component of a mixture cannot be changed alone, so it has no size here. "
            "The equation gives the response of any blend."
        )
    error_model = result.fit.error_model
    if sentences and error_model.scale != "linear":
        lines.append(
            f"These sizes come from {error_model.name(result.subject)}, averaged "
            f"over the other factors; they grow with {result.subject}."
        )
    rows = [name_row(run) for run in result.left_out]
    if sentences and rows:
        lines.append(f"These sizes leave out {in_words(rows)}.")
    return lines


def _headline(result: FitResult) -> str:
    response, total = result.subject, count(len(result.factors), "factor")
    sure = [f for f in result.important if result.probabilities.get(f, 1) >= LIKELY]
    unsure = [f for f in result.important if f not in sure]
    if sure:
        verb = "matters" if len(sure) == 1 else "matter"
        more = f" So may {in_words(unsure)}." if unsure else ""
        return f"{len(sure)} of {total} {verb} for {response}: {in_words(sure)}.{more}"
    if unsure:
        return (
            f"No factor is sure to matter for {response}, but {in_words(unsure)} may."
        )
    return (
        f"No factor stands out from the noise in {response}. That does not show that "
        "none matters: effects about as large as the noise can hide in these runs."
    )


class _Sizes:
    """Compares predictions of the reported fit, averaged over the other factors.

    Those take their levels in turn; one with a curve or many values is at its mean.
    """

    def __init__(self, result: FitResult) -> None:
        self._result, self._effects = result, result.effects
        effects, active = result.effects, result.active
        squares = active[effects.is_square[active]]
        self._curved = set(effects.parents[squares, 0].tolist())
        self._usual: Setting = {}
        for j in np.unique(effects.parents[active]).tolist():
            columns = effects.mains_of([j])
            if len(columns) > 1:
                self._usual[j] = self._labels(j, columns)
            elif j in self._curved or effects.factors[j] in result.levels:
                self._usual[j] = np.zeros((1, 1))
            else:
                self._usual[j] = result.coded_levels[:, columns]

    def sentences(self) -> Iterator[str]:
        result, effects = self._result, self._effects
        sizes = result.sizes
        relative = sizes / sizes.max(initial=1e-300)
        for effect in result.active[np.argsort(-relative.round(9), kind="stable")]:
            first, second = effects.columns[effect].tolist()
            if result.mixture and result.parents(effects.names[effect]) & {
                *result.mixture.components
            }:
                continue  # no run can change one component alone
            if effects.is_main[effect]:
                yield self._main_effect(first)
            elif effects.is_interaction[effect]:
                yield self._interaction(first, second)
            else:
                yield self._curve(first, effect in result.aliased_squares)

    def _main_effect(self, column: int) -> str:
        effects, active = self._effects, self._result.active
        paired = effects.parents[active[effects.is_interaction[active]]]
        average = " on average" if effects.owner[column] in paired else ""
        change = self._change(column, {})
        return f"{effects.names[column]} {change}{average} ({self._step(column)})."

    def _interaction(self, given: int, changed: int) -> str:
        # The factor that has no effect of its own needs the explaining.
        if given not in self._result.active and changed in self._result.active:
            given, changed = changed, given
        j = int(self._effects.owner[given])
        factor, level = self._effects.factors[j], self._effects.levels[given]
        if level is None:
            sides, words = self._sides(given), self._level_words(given)
        else:
            others = [i for i in self._effects.mains_of([j]) if i != given]
            sides = self._labels(j, others), self._labels(j, [given])
            words = [f"not {level}", level]
        low, high = [
            f"{self._change(changed, {j: side})} where {factor} is {word}"
            for side, word in zip(sides, words, strict=True)
        ]
        name = self._effects.names[changed]
        return f"{name} ({self._step(changed)}) {high}, and {low}."

    def _curve(self, column: int, of_unknown_origin: bool) -> str:
        j, (low, high) = int(self._effects.owner[column]), self._sides(column)
        ends = self._predict({j: np.vstack([low, high])})
        gap = self._predict({j: (low + high) / 2}) - ends
        size = f"{format_size(abs(gap))} {'higher' if gap > 0 else 'lower'}"
        if of_unknown_origin:
            return (
                f"At the centre, {self._result.subject} is {size} than straight lines "
                "would give. These runs cannot say which factor bends it."
            )
        name, response = self._effects.names[column], self._result.subject
        return (
            f"{name} has a curve: midway, {response} is {size} "
            f"than its average at the ends ({self._step(column)})."
        )

    def _change(self, column: int, given: Setting) -> str:
        j, error_model = int(self._effects.owner[column]), self._result.fit.error_model
        low, high = [self._predict({**given, j: side}) for side in self._sides(column)]
        if abs(high - low) <= 1e-12 * max(abs(low), abs(high)):
            return f"does not change {self._result.subject}"
        verb = "raises" if high > low else "lowers"
        words = f"{verb} {self._result.subject} by {format_size(abs(high - low))}"
        if error_model.scale == "log" and min(low, high) > 0 and not error_model.shift:
            return f"{words}, a factor of {format_size(max(high / low, low / high))}"
        return words

    def _predict(self, setting: Setting) -> float:
        options = {**self._usual, **setting}
        error_model = self._result.fit.error_model
        coef = self._result.fit.regression.coef
        if error_model.scale == "linear":
            # Only a curve is then not linear in its factor.
            for j in options.keys() - self._curved:
                options[j] = options[j].mean(axis=0, keepdims=True)
        counts = [len(rows) for rows in options.values()]
        if prod(counts) <= _MOST_SETTINGS:
            chosen = np.array(list(product(*map(range, counts))))
        else:
            draws = generic_fractions(np.arange(_MOST_SETTINGS * len(counts)))
            chosen = (draws.reshape(-1, len(counts)) * counts).astype(int)
        coded = np.zeros((len(chosen), len(self._effects.owner)))
        for (j, rows), which in zip(options.items(), chosen.T, strict=True):
            coded[:, self._effects.owner == j] = rows[which]
        return float(
            error_model.restore(coef[0] + self._result.columns(coded) @ coef[1:]).mean()
        )

    def _sides(self, column: int) -> tuple[FloatArray, FloatArray]:
        """Return what an effect goes from, and what it goes to."""
        if self._effects.levels[column] is None:
            low, high = self._result.coded_levels[:, column]
            return np.array([[low]]), np.array([[high]])
        j = int(self._effects.owner[column])
        return self._labels(j, self._baseline(column)), self._labels(j, [column])

    def _baseline(self, column: int) -> list[int]:
        """List the levels that this one is compared with: those with no effect."""
        own = self._effects.mains_of([self._effects.owner[column]])
        others = [i for i in own if i != column]
        return [i for i in others if i not in self._result.active] or others

    def _labels(self, j: int, columns: list[int]) -> FloatArray:
        """Return the coded rows of some levels of a many-level factor."""
        own = np.array(self._effects.mains_of([j]))
        return 2 * ((np.array(columns)[:, None] == own) - 1 / len(own))

    def _step(self, column: int) -> str:
        if self._effects.levels[column] is None:
            return "from {} to {}".format(*self._level_words(column))
        rest = [str(self._effects.levels[i]) for i in self._baseline(column)]
        return f"against {in_words(rest) if len(rest) < 4 else 'other levels'}"

    def _level_words(self, column: int) -> list[str]:
        factor = self._effects.factors[self._effects.owner[column]]
        return format_levels(self._result.low_and_high(factor))
