"""Turn a user's table, response and `force` into candidates for selection."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._messages import Argument, Message, Name
from .._typing import FloatArray, IntArray
from .._validation import quoted, warn
from ..design._blocks import Blocks
from ..design._candidates import Candidates, build_candidates
from ..design._effects import Effects
from ..design._error_model import ErrorModel
from ..design._runs import Runs
from ..design._size import Size
from ..regression._least_squares import independent_model
from ..tables._coding import is_used
from ..tables._response import Response

FEWEST_RUNS = 4


@dataclass(frozen=True)
class Experiment:
    """The candidates, which omit unused columns, and the way back to the table.

    Attributes
    ----------
    effects
        All effects of the table.
    used
        The table's column for each factor of the candidates.
    positions
        For each candidate, its position in `effects`.
    size
        Counts the effects of the whole table.
    shortlist
        The factors that the candidates are limited to, if they are.
    """

    effects: Effects
    runs: Runs
    response: Response
    candidates: Candidates
    used: IntArray
    positions: IntArray
    size: Size
    shortlist: list[str] | None

    @property
    def curved(self) -> list[str]:
        """The factors whose squares are among the effects."""
        effects = self.effects
        return [effects.factors[j] for j in effects.parents[effects.is_square, 0]]

    def build(self, runs: IntArray, which: Any = slice(None)) -> FloatArray:
        """Return some runs of some candidates, in coded units."""
        return self.effects.build(self.runs.coded[runs], self.positions[which])

    def observed(self, error_model: ErrorModel) -> Experiment:
        """Drop the outliers and average the readings. No candidate moves."""
        runs, response = self.runs.observed(self.response, error_model)
        if runs is self.runs:
            return self
        offered = self.candidates.effects
        coded = runs.coded[:, self.positions[offered.is_main]]
        candidates = build_candidates(offered, coded, response, runs.blocks)
        candidates = _force(candidates, self.candidates.forced)
        return replace(self, runs=runs, response=response, candidates=candidates)

    def name(self, effect: int) -> str:
        return self.effects.names[self.positions[effect]]

    def place(self, model: Iterable[int]) -> IntArray:
        """Return where a model's effects stand in `effects`, in rising order."""
        return np.sort(self.positions[list(model)])

    def name_model(self, model: Iterable[int]) -> list[str]:
        names = self.effects.names
        return [names[i] for i in self.place(model).tolist()]

    def per_column(self, values: FloatArray) -> FloatArray:
        """Spread one value per factor over the table's columns, 0 for an unused one."""
        spread = np.zeros(len(self.effects.factors))
        spread[self.used] = values
        return spread


def prepare_experiment(
    effects: Effects,
    runs: Runs,
    response: Response,
    interactions: bool,
    force: list[int],
    size: Size,
    shortlist: list[str] | None,
) -> Experiment:
    used = np.flatnonzero([is_used(rule) for rule in runs.coding.values()])
    if shortlist is not None:
        used = np.flatnonzero(np.isin(effects.factors, shortlist))
    columns = _order_columns(effects, runs.coded, used, response.unit)
    offered, positions = effects.restrict(columns, interactions)
    whole = np.array_equal(columns, np.arange(runs.coded.shape[1]))
    coded = runs.coded if whole else runs.coded[:, columns]
    candidates = build_candidates(offered, coded, response, runs.blocks)
    wanted = offered.mains_of(np.flatnonzero(np.isin(used, force)))
    return Experiment(
        effects,
        runs,
        response,
        _force(candidates, wanted),
        used,
        positions,
        size,
        shortlist,
    )


def prepare_under(
    experiment: Experiment, error_model: ErrorModel, effects: Effects
) -> Experiment:
    """Prepare all these effects on the scale and the runs of an error model."""
    runs, response = experiment.runs.observed(experiment.response, error_model)
    return prepare_experiment(
        effects,
        runs,
        error_model.response(response),
        True,
        [],
        experiment.size,
        experiment.shortlist,
    )


def check_room(n_runs: int, blocks: Blocks, n_forced: int) -> None:
    """Require a residual degree of freedom beside the blocks and the forced effects."""
    room = n_runs - blocks.df - 2
    if room < 1:
        raise ValueError(
            Message(
                Name("block"),
                f" takes {blocks.df + 1} means, which leaves too few of the {n_runs} "
                "runs to test any effect. Name columns whose levels each hold several "
                "runs.",
            )
        )
    if n_forced > room:
        raise ValueError(
            Message(
                Name("force"),
                f" holds {n_forced} columns, but {n_runs} runs can fit at most {room} "
                "effects. Force fewer columns.",
            )
        )


def warn_of_lost_factors(experiment: Experiment, force: list[int]) -> None:
    """Say which main effects the blocks or the other forced columns determine."""
    candidates, effects = experiment.candidates, experiment.candidates.effects
    if lost := np.flatnonzero(candidates.confounded & effects.is_main).tolist():
        warn(
            f"Confounded with the blocks, so these runs say nothing of it: "
            f"{quoted(experiment.name_model(lost))}."
        )
    if not force:
        return
    kept = experiment.used[list(candidates.factors([*candidates.forced, *lost]))]
    if skipped := np.setdiff1d(np.intersect1d(force, experiment.used), kept).tolist():
        names = [experiment.effects.factors[int(j)] for j in skipped]
        warn(
            Message(
                "Not forced, because determined by the other columns in ",
                Argument("force"),
                f": {quoted(names)}.",
            )
        )


def _order_columns(
    effects: Effects, coded: FloatArray, used: IntArray, y: FloatArray
) -> IntArray:
    """List the coded columns of the factors, with levels in an order free of names.

    Draws and tie-breaks go by position, so renaming a level must not move it.
    """
    columns = np.array(effects.mains_of(used), dtype=np.intp)
    keys = np.zeros((2, len(columns)))
    for i in np.flatnonzero(effects.widths[effects.owner[columns]] > 1):
        level = y[coded[:, columns[i]] > 0]
        keys[:, i] = abs(level.mean()), np.mean(level**2)
    return columns[np.lexsort((*keys.round(10), effects.owner[columns]))]


def _force(candidates: Candidates, wanted: Iterable[int]) -> Candidates:
    """Put these main effects in every model, each at the head of its aliases."""
    forced = independent_model(candidates, wanted, candidates.max_size)
    representative = candidates.representative.copy()
    for effect in forced:
        representative[representative == representative[effect]] = effect
    return replace(candidates, representative=representative, forced=forced)
