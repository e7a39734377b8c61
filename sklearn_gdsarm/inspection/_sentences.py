"""The answer in plain words. Each size is a difference of predictions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from .._hashing import generic_fractions
from .._messages import Message, rows_in_words
from .._report import count, format_levels, format_ratio, format_size, in_words
from .._typing import FloatArray, IntArray
from ..results._result import FitResult
from ..results._verdicts import Verdicts
from ._shape import describe_shape

_MOST_SENTENCES = 8
# Past this many combinations of the other factors, a fixed sample of them is averaged.
_MOST_SETTINGS = 4096
_NO_SIZE = "has no rows to show its effect"

# For some factors, the rows of their coded columns to average over.
Setting = dict[int, FloatArray]


def state_answer(result: FitResult, verdicts: Verdicts) -> list[str]:
    """Say which factors matter, and then what each effect does, largest first."""
    sentences = list(_Sizes(result).sentences())
    lines = [_headline(result, verdicts), *sentences[:_MOST_SENTENCES]]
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
    if sentences and result.left_out:
        lines.append(
            Message("These sizes leave out ", rows_in_words(result.left_out), ".")
        )
    return lines


def _headline(result: FitResult, verdicts: Verdicts) -> str:
    response = result.subject
    total = count(len(result.factors), "factor")
    sure = verdicts.important
    unsure = verdicts.possible
    if sure:
        verb = "matters" if len(sure) == 1 else "matter"
        more = f" So may {in_words(unsure)}." if unsure else ""
        words = f"{len(sure)} of {total} {verb} for {response}: {in_words(sure)}.{more}"
    elif unsure:
        words = (
            f"No factor is sure to matter for {response}, but {in_words(unsure)} may."
        )
    elif result.lack_of_fit:
        words = f"No factor was found for {response}, but the runs contradict that."
    else:
        words = (
            f"No factor stands out from the noise in {response}. That does not show "
            "that none matters: effects about as large as the noise can hide in these "
            "runs."
        )
    if forced := verdicts.forced:
        words += f" Forced into the model, but not shown to matter: {in_words(forced)}."
    return words


class _Sizes:
    """Compares predictions of the reported fit, averaged over the other factors.

    Those take the design's own levels, or on a table their observed shares. Where
    curvature is of unknown origin, no model
    knows what one factor does at the centre, so its factors keep to their ends.
    """

    def __init__(self, result: FitResult) -> None:
        self._result = result
        self._effects = result.effects
        effects = result.effects
        active = result.active
        is_curve = effects.is_square[active] | effects.is_bend[active]
        self._curved = set(effects.parents[active[is_curve], 0].tolist())
        self._bends = effects.keys(active[effects.is_bend[active]])
        shared = result.aliased_squares if result.unknown_curvature else active[:0]
        self._centred = set(effects.parents[shared, 0].tolist())
        self._usual: Setting = {}
        self._shares: dict[int, FloatArray] = {}
        for j in np.unique(effects.parents[active]).tolist():
            columns = effects.mains_of([j])
            own = result.settings.get(effects.factors[j])
            if len(columns) > 1:
                self._usual[j] = self._labels(j, columns)
            elif own is None or j in self._centred:
                self._usual[j] = result.coded_levels[:, columns]
            else:
                self._usual[j] = own[0, :, None]
                self._shares[j] = own[1]
            if effects.centres is not None and j not in self._shares:
                self._shares[j] = _observed_shares(effects.centres[columns])

    def sentences(self) -> Iterator[str]:
        result = self._result
        effects = self._effects
        sizes = result.sizes
        relative = sizes / sizes.max(initial=1e-300)
        bent = {bend.first for bend in self._bends}
        untold = set(bent)
        for effect in result.active[np.argsort(-relative.round(9), kind="stable")]:
            first = int(effects.columns[effect, 0])
            if result.mixture and result.parents(effects.names[effect]) & {
                *result.mixture.components
            }:
                continue  # no run can change one component alone
            if effects.is_interaction[effect]:
                words = self._interaction(effect)
            elif first in untold:
                untold.remove(first)
                words = self._shape(first)
            elif first in bent:
                continue
            elif effects.is_main[effect]:
                words = self._main_effect(first)
            else:
                words = self._curve(first, effect in result.aliased_squares)
            yield self._hedge(effect, words)

    def _hedge(self, effect: int, sentence: str) -> str:
        """Keep an effect that is less likely than not from reading as a fact."""
        result = self._result
        name = self._effects.names[effect]
        unknown = effect in result.aliased_squares
        same = [name, *result.aliases[name]] if unknown else [name]
        probability = sum(result.evidence.effects.get(e, 0.0) for e in same)
        if name in result.only_forced:
            reason = "forced, and not clear"
        elif result.parents(name) & {slip.factor for slip in result.slips}:
            reason = "it rests on a likely slip"
        elif result.probabilities and probability < 0.5:
            reason = f"probability {probability:.2f}"
        else:
            return sentence
        if unknown:  # it starts with a word, and the others with a name
            sentence = sentence[0].lower() + sentence[1:]
        return f"Perhaps ({reason}): {sentence}"

    def _main_effect(self, column: int) -> str:
        effects = self._effects
        active = self._result.active
        paired = effects.parents[active[effects.is_interaction[active]]]
        average = " on average" if effects.owner[column] in paired else ""
        change = self._change(column, {})
        return f"{effects.names[column]} {change}{average} ({self._step(column)})."

    def _interaction(self, effect: int) -> str:
        pair = self._effects.columns[effect].tolist()
        given, changed = pair
        # The factor that has no effect of its own needs the explaining.
        if given not in self._result.active and changed in self._result.active:
            given, changed = changed, given
        j = int(self._effects.owner[given])
        factor = self._effects.factors[j]
        level = self._effects.levels[given]
        if level is None:
            sides = self._sides(given)
            words = self._level_words(given)
        else:
            others = [i for i in self._effects.mains_of([j]) if i != given]
            sides = self._labels(j, others), self._labels(j, [given])
            words = [f"not {level}", level]
        corners = self._result.unseen.get(self._effects.names[effect], [])
        unseen = {corner[pair.index(given)] for corner in corners}
        low, high = [
            f"{_NO_SIZE if end in unseen else self._change(changed, {j: sides[end]})} "
            f"where {factor} is {words[end]}"
            for end in (0, 1)
        ]
        name = self._effects.names[changed]
        return f"{name} ({self._step(changed)}) {high}, and {low}."

    def _curve(self, column: int, of_unknown_origin: bool) -> str:
        j = int(self._effects.owner[column])
        (low, high) = self._sides(column)
        ends = self._predict({j: np.vstack([low, high])})
        middle: Setting = {j: (low + high) / 2}
        for k in self._centred & set(self._usual) if of_unknown_origin else ():
            middle[k] = self._usual[k].mean(axis=0, keepdims=True)
        gap = self._predict(middle) - ends
        size = f"{format_size(abs(gap))} {'higher' if gap > 0 else 'lower'}"
        if of_unknown_origin:
            return (
                f"At the centre, {self._result.subject} is {size} than straight lines "
                "would give. These runs cannot say which factor bends it."
            )
        name = self._effects.names[column]
        response = self._result.subject
        return (
            f"{name} has a curve: midway, {response} is {size} "
            f"than its average at the ends ({self._step(column)})."
        )

    def _shape(self, column: int) -> str:
        """Follow a column with bends through its usual values."""
        j = int(self._effects.owner[column])
        name = self._effects.names[column]
        return describe_shape(
            name,
            self._result,
            sorted({bend.knot for bend in self._bends if bend.first == column}),
            lambda value: self._predict({j: np.array([[value]])}),
        )

    def _change(self, column: int, given: Setting) -> str:
        j = int(self._effects.owner[column])
        error_model = self._result.fit.error_model
        low, high = [self._predict({**given, j: side}) for side in self._sides(column)]
        if abs(high - low) <= 1e-12 * max(abs(low), abs(high)):
            return f"does not change {self._result.subject}"
        verb = "raises" if high > low else "lowers"
        words = f"{verb} {self._result.subject} by {format_size(abs(high - low))}"
        if error_model.scale == "log" and min(low, high) > 0 and not error_model.shift:
            return f"{words}, a factor of {format_ratio(max(high / low, low / high))}"
        return words

    def _predict(self, setting: Setting) -> float:
        options = {**self._usual, **setting}
        shares = {j: np.full(len(rows), 1 / len(rows)) for j, rows in options.items()}
        shares |= {j: own for j, own in self._shares.items() if j not in setting}
        error_model = self._result.fit.error_model
        coef = self._result.fit.regression.coef
        if error_model.scale == "linear":
            # Only a curve is then not linear in its factor.
            for j in options.keys() - self._curved:
                options[j] = (shares[j] @ options[j])[None]
                shares[j] = np.ones(1)
        chosen, weights = _combinations(list(shares.values()))
        effects = self._effects
        active = self._result.active
        # Only the columns in use are laid out, since a table may have thousands.
        used = np.flatnonzero(np.isin(effects.owner, list(options)))
        coded = np.hstack([options[j][chosen[:, k]] for k, j in enumerate(options)])
        part = replace(
            effects,
            columns=used.searchsorted(effects.columns),
            centres=None if effects.centres is None else effects.centres[used],
        )
        z = coef[0] + part.build(coded, active) @ coef[1:]
        return float(weights @ error_model.restore(z))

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


def _observed_shares(means: FloatArray) -> FloatArray:
    """Return the share of the rows at each level, from its coded columns' means."""
    if len(means) > 1:
        return means / 2 + 1 / len(means)
    return np.array([1 - means[0], 1 + means[0]]) / 2


def _combinations(shares: list[FloatArray]) -> tuple[IntArray, FloatArray]:
    """Combine a level of each factor in every way, and give each row its weight."""
    if prod(map(len, shares)) <= _MOST_SETTINGS:
        chosen = np.array(list(product(*(range(len(own)) for own in shares))))
        return chosen, np.prod(list(map(np.take, shares, chosen.T)), axis=0)
    draws = generic_fractions(np.arange(_MOST_SETTINGS * len(shares)))
    columns = zip(shares, draws.reshape(-1, len(shares)).T, strict=True)
    chosen = np.transpose([own.cumsum()[:-1].searchsorted(u) for own, u in columns])
    return chosen, np.full(_MOST_SETTINGS, 1 / _MOST_SETTINGS)
