"""Bring a selection within `min_factors` and `max_factors`."""

from dataclasses import replace

import numpy as np

from .._typing import Model
from ..regression._heredity import enforce_heredity
from ..regression._least_squares import residual_ss
from ..regression._stepwise import top_up
from ..results._findings import Capped
from ._experiment import Experiment
from ._importance import factor_importances
from ._selection import Selection


def resize(
    experiment: Experiment,
    selection: Selection,
    least: int,
    most: int | None,
    heredity: str | None,
) -> Selection:
    candidates = experiment.candidates
    selected = candidates.factors(selection.model) | selection.factors
    model = selection.model
    factors = selection.factors
    if most is not None and len(selected) > most:
        cap = _Cap(experiment, selection, heredity)
        kept = cap.choose(most)
        model = cap.model_of(kept)
        factors &= kept
    model = top_up(candidates, model, factors, least)

    findings = selection.findings
    if most and (dropped := selected - candidates.factors(model) - factors):
        names = [candidates.effects.factors[j] for j in sorted(dropped)]
        findings = [*findings, Capped(int(most), names)]
    return replace(selection, model=model, factors=factors, findings=findings)


class _Cap:
    """Chooses among the factors of a selection, by their importance."""

    def __init__(
        self, experiment: Experiment, selection: Selection, heredity: str | None
    ) -> None:
        self._candidates = experiment.candidates
        self._model = selection.model
        self._heredity = heredity
        held = self._candidates.factors(selection.model)
        self._without_effects = selection.factors - held
        selected = sorted(held | selection.factors)
        importances = factor_importances(
            experiment, selection.model, selected, selection.error_model
        )[experiment.used[selected]]
        order = np.argsort(-importances.round(9), kind="stable")
        self._order = [selected[i] for i in order]

    def model_of(self, factors: set[int]) -> Model:
        candidates = self._candidates
        within = (e for e in self._model if candidates.factors([e]) <= factors)
        return enforce_heredity(candidates, tuple(within), self._heredity)

    def choose(self, most: int) -> set[int]:
        """Take the factors in turn. One that owes its place to a partner brings it.

        If there is no room for both, it waits until the others have had their turn.
        """
        kept = self._candidates.factors(self._candidates.forced)
        for n_options in (1, None):
            for factor in self._order:
                if factor not in kept and len(kept) < most:
                    options = self._options(kept, factor)[:n_options]
                    kept = next((some for some in options if len(some) <= most), kept)
        return kept

    def _options(self, kept: set[int], factor: int) -> list[set[int]]:
        """List the ways to add a factor, by what each added factor explains."""
        candidates = self._candidates
        own = (candidates.factors([effect]) for effect in self._model)
        groups = [{factor}, *(parents for parents in own if factor in parents)]
        options = [
            larger
            for larger in (kept | group for group in groups)
            if larger
            <= candidates.factors(self.model_of(larger)) | self._without_effects
        ]
        before, *after = residual_ss(
            candidates, list(map(self.model_of, [kept, *options]))
        )
        gains = (before - np.array(after)) / [len(some - kept) for some in options]
        return [options[i] for i in np.argsort(-gains, kind="stable")]
