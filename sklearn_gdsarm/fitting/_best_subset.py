"""Among the factors of a selection, find the few that fit best together."""

from dataclasses import replace

import numpy as np

from .._typing import FloatArray, Model
from ..design._candidates import Candidates
from ..regression._heredity import enforce_heredity
from ..regression._least_squares import independent_model, residual_ss
from ._problem import Problem
from ._selection import Selection

# The search fits about this many models. It is exhaustive for up to ten factors.
_MOST_FITS = 30_000

Factors = frozenset[int]


def best_subset(
    problem: Problem, selection: Selection, most: int, heredity: str | None
) -> tuple[Factors, Model]:
    """Return at most so many factors, and their effects. The search is a beam.

    It adds one factor at a time, or the two of an interaction.
    """
    subsets = _Subsets(problem, selection, heredity)
    candidates = problem.candidates
    selected = candidates.factors(selection.model) | selection.factors
    steps = {frozenset(candidates.factors([effect])) for effect in selection.model}
    steps |= {frozenset([factor]) for factor in selected}
    width = max(1, _MOST_FITS // (most * len(selected)))

    start = frozenset(candidates.factors(candidates.forced))
    reached: list[set[Factors]] = [set() for _ in range(most + 1)]
    reached[len(start)].add(start)
    leaders = []
    for of_one_size in reached:
        beam = subsets.ranked(of_one_size)[:width]
        leaders += beam[:1]
        for larger in {factors | step for factors in beam for step in steps}:
            if len(beam[0]) < len(larger) <= most:
                reached[len(larger)].add(larger)
    best = subsets.ranked(set(leaders))[0]
    return best, subsets.within(best)


class _Subsets:
    """Some factors have those effects of the selection that hold no other factor.

    If the pass is to extend their model, each is tried with its slope and square too,
    which a relative may have carried so far. A factor that is important without an
    effect is tried with its main effect.
    """

    def __init__(
        self, problem: Problem, selection: Selection, heredity: str | None
    ) -> None:
        candidates = problem.candidates
        effects = candidates.effects
        held = candidates.factors(selection.model)
        spare = effects.mains_of(selection.factors - held)
        if problem.sample.is_table and selection.weighed:
            lone = [j for j in held if effects.widths[j] == 1]
            is_own = (
                np.isin(effects.parents[:, 0], lone) & ~candidates.is_aliased_square
            )
            spare += np.flatnonzero(
                is_own & (effects.is_main | effects.is_square)
            ).tolist()
        self._model = selection.model
        self._spare = [effect for effect in spare if effect not in selection.model]
        self._heredity = heredity
        pool = [*self._model, *self._spare]
        self._parents = {effect: candidates.factors([effect]) for effect in pool}
        self._candidates = _reduced(_as_reported(problem, selection), pool)

    def ranked(self, subsets: set[Factors]) -> list[Factors]:
        """Sort them by their residual sums of squares, and ties by their columns."""
        listed = sorted(subsets, key=lambda factors: (-len(factors), sorted(factors)))
        logs = np.log(self._rss([self._with_spares(factors) for factors in listed]))
        return [listed[i] for i in np.argsort(logs.round(7), kind="stable")]

    def within(self, factors: Factors) -> Model:
        within = tuple(e for e in self._model if self._parents[e] <= factors)
        return enforce_heredity(self._candidates, within, self._heredity)

    def _with_spares(self, factors: Factors) -> Model:
        spare = (e for e in self._spare if self._parents[e] <= factors)
        return (*self.within(factors), *spare)

    def _rss(self, models: list[Model]) -> FloatArray:
        candidates = self._candidates
        rss = residual_ss(candidates, models)
        for i in np.flatnonzero(np.isinf(rss)):  # a slope can repeat two bends
            usable = independent_model(candidates, models[i], candidates.max_size)
            [rss[i]] = residual_ss(candidates, [usable])
        return rss


def _as_reported(problem: Problem, selection: Selection) -> Candidates:
    """Return the candidates without any outliers, and on the favoured scale."""
    error_model = selection.error_model
    observed = problem.observed(error_model)
    if error_model.scale == "linear":
        return observed.candidates
    return observed.on(
        observed.runs, error_model.response(observed.response)
    ).candidates


def _reduced(candidates: Candidates, pool: list[int]) -> Candidates:
    """Rotate some effects and y into as few rows, with the same inner products."""
    r = np.linalg.qr(np.vstack([candidates.columns[pool], candidates.y]).T)[1]
    columns = np.zeros((len(candidates.columns), len(r)))
    columns[pool] = r.T[:-1]
    return replace(candidates, columns=columns, y=r[:, -1])
