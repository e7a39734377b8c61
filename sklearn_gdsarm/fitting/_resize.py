"""Bring a selection within `min_factors` and `max_factors`."""

from dataclasses import replace

from ..regression._stepwise import top_up
from ..results._findings import Capped
from ._experiment import Experiment
from ._selection import Selection


def selected_factors(experiment: Experiment, selection: Selection) -> set[str]:
    candidates = experiment.candidates
    selected = candidates.factors(selection.model) | selection.factors
    return {candidates.effects.factors[j] for j in selected}


def topped_up(experiment: Experiment, selection: Selection, least: int) -> Selection:
    model = top_up(experiment.candidates, selection.model, selection.factors, least)
    return replace(selection, model=model)


def with_cap_noted(
    experiment: Experiment, selection: Selection, wanted: set[str], most: int | None
) -> Selection:
    """Name the `wanted` factors that had no room."""
    dropped = wanted - selected_factors(experiment, selection)
    if not (most and dropped):
        return selection
    names = [name for name in experiment.effects.factors if name in dropped]
    return replace(selection, findings=[*selection.findings, Capped(int(most), names)])
