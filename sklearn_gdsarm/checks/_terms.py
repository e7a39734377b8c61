"""The terms of an analysis of variance: factors, pairs and squares, each as a whole."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from .._typing import FloatArray
from ..design._aliases import find_representatives, unit_columns
from ..design._levels import is_measured
from ..design._runs import Runs
from ..results._result import FitResult
from ..tables._coding import distinct_levels, is_numeric

# One factor for a main effect, two for an interaction, and one twice for a square.
Key = tuple[int, ...]


@dataclass(frozen=True)
class Term:
    """`names` and `factors` are those of all the terms that have these columns."""

    names: list[str]
    factors: list[str]
    columns: FloatArray
    is_main: bool
    is_active: bool


class Terms:
    """Numbers are coded about the middle of their range, and labels sum to zero.

    Each term is tested where the others are zero. The middle of a skewed measurement
    is far from most runs, so those in `measured` are coded about their means. A
    factor's bends are part of its main effect.
    """

    def __init__(self, result: FitResult, runs: Runs) -> None:
        self._result = result
        self._runs = runs
        effects = result.effects
        self._coded = {}
        self._curved = []
        self.measured = []
        coded = _with_exact_sum(result, runs.coded)
        for name in result.factors if result.shortlist is None else result.important:
            j = effects.factors.index(name)
            own = coded[:, effects.owner == j]
            if own.shape[1] > 1 and own.any():
                own = own[:, (own > 0).any(axis=0)]
                self._coded[j] = (own[:, :-1] - own[:, -1:]) / 2
            elif np.ptp(own):
                self._coded[j] = 2 * (own - own.min()) / np.ptp(own) - 1
                if is_measured(result.coding[name], own[:, 0]) and not result.mixture:
                    self._coded[j] -= self._coded[j].mean()
                    self.measured.append(name)
                if is_numeric(result.coding[name]) and len(distinct_levels(own)) > 2:
                    self._curved.append(j)
        self._active = {self._key(effect) for effect in result.active}

    def second_order(self) -> list[Key]:
        pairs = combinations(self._coded, 2)
        return [*self._mains(), *pairs, *((j, j) for j in self._curved)]

    def mains_and_active(self) -> list[Key]:
        active = (key for key in self._active if set(key) <= set(self._coded))
        return in_order({*self._mains(), *active})

    def n_columns(self, keys: list[Key]) -> int:
        widths = {j: coded.shape[1] for j, coded in self._coded.items()}
        return sum(int(np.prod([widths[j] for j in key])) for key in keys)

    def build(self, keys: list[Key]) -> list[Term]:
        return [self._term(key, self._columns(key)) for key in keys]

    def as_fitted(self) -> list[Term]:
        """Give each active term the very columns that it has in the fit."""
        columns = self._result.columns(self._runs.coded)
        keys = [self._key(effect) for effect in self._result.active]
        return [
            self._term(key, columns[:, [own == key for own in keys]])
            for key in in_order(self._active)
        ]

    def _mains(self) -> list[Key]:
        return [(j,) for j in self._coded]

    def _key(self, effect: int) -> Key:
        effects = self._result.effects
        parents = tuple(effects.parents[effect].tolist())
        return parents if effects.is_product[effect] else parents[:1]

    def _columns(self, key: Key) -> FloatArray:
        if len(key) == 1:
            effects = self._result.effects
            own = effects.is_bend & (effects.parents[:, 0] == key[0])
            return np.hstack(
                [self._coded[key[0]], effects.build(self._runs.coded, own)]
            )
        first = self._coded[key[0]]
        second = self._coded[key[1]]
        return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)

    def _term(self, key: Key, columns: FloatArray) -> Term:
        names = [self._result.effects.factors[j] for j in key]
        name = f"{names[0]}^2" if len(set(key)) < len(key) else ":".join(names)
        return Term([name], names, columns, len(key) == 1, key in self._active)


def _with_exact_sum(result: FitResult, coded: FloatArray) -> FloatArray:
    """Undo the rounding of a mixture's shares, which would pass for an effect."""
    if not result.mixture:
        return coded
    names = result.mixture.components
    columns = [result.effects.names.index(name) for name in names]
    low, high = np.array(
        [[result.coding[n]["low"], result.coding[n]["high"]] for n in names], float
    ).T
    amounts = low + (coded[:, columns] + 1) / 2 * (high - low)
    amounts *= result.mixture.total / amounts.sum(axis=1, keepdims=True)
    exact = coded.copy()
    exact[:, columns] = 2 * (amounts - low) / (high - low) - 1
    return exact


def merge_aliases(terms: list[Term], runs: Runs) -> tuple[list[Term], list[str]]:
    """Put terms with one column on one line. Also name those that no run can show."""
    merged: dict[int, Term] = {}
    lost = []
    units = [unit_columns(term.columns, runs.blocks.basis) for term in terms]
    single = [u[:, 0] * (u.shape[1] == 1) for u in units]
    representatives = find_representatives(
        np.reshape(single, (len(terms), len(runs.coded)))
    )
    for i, (term, unit) in enumerate(zip(terms, units, strict=True)):
        if not unit.any():
            lost += term.names
        elif first := merged.get(representatives[i]):
            merged[representatives[i]] = replace(
                first,
                names=first.names + term.names,
                factors=first.factors + term.factors,
                is_active=first.is_active or term.is_active,
            )
        else:
            merged[i] = term
    return list(merged.values()), lost


def in_order(keys: Iterable[Key]) -> list[Key]:
    """Sort main effects first, then interactions, then squares."""
    return sorted(keys, key=lambda key: (len(key), len(set(key)) < len(key), key))
