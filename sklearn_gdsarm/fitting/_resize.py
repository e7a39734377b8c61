"""Bring a selection within `min_factors` and `max_factors`."""

from dataclasses import replace

from ..regression._stepwise import top_up
from ..results._findings import Capped
from ._problem import Problem
from ._selection import Selection


def selected_factors(problem: Problem, selection: Selection) -> set[str]:
    candidates = problem.candidates
    selected = candidates.factors(selection.model) | selection.factors
    return {candidates.effects.factors[j] for j in selected}


def topped_up(problem: Problem, selection: Selection, least: int) -> Selection:
    model = top_up(problem.candidates, selection.model, selection.factors, least)
    return replace(selection, model=model)


def with_cap_noted(
    problem: Problem, selection: Selection, wanted: set[str], most: int | None
) -> Selection:
    """Name the `wanted` factors that had no room."""
    dropped = wanted - selected_factors(problem, selection)
    if not (most and dropped):
        return selection
    names = [name for name in problem.effects.factors if name in dropped]
    return replace(selection, findings=[*selection.findings, Capped(int(most), names)])
