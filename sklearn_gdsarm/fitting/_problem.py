"""Turn a user's table, response and `force` into candidates for selection."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._messages import RUNS, Argument, Message, Name
from .._typing import BoolArray, FloatArray, IntArray, Model
from .._validation import quoted, warn
from ..design._blocks import Blocks
from ..design._candidates import Candidates, build_candidates
from ..design._effect import Effect
from ..design._effects import Effects
from ..design._error_model import ErrorModel
from ..design._redundancy import repeats_its_parents
from ..design._runs import Runs
from ..design._sample import Sample
from ..regression._least_squares import independent_model
from ..tables._response import Response

FEWEST_RUNS = 4


@dataclass(frozen=True)
class Problem:
    """The candidates, which omit unused columns, and the way back to the table.

    Attributes
    ----------
    effects
        All effects of the table.
    used
        The table's column for each factor of the candidates.
    positions
        For each candidate, its position in `effects`.
    shortlist
        The factors that the selector ran on, if not all.
    """

    effects: Effects
    sample: Sample
    candidates: Candidates
    used: IntArray
    positions: IntArray
    shortlist: list[str] | None

    @property
    def runs(self) -> Runs:
        return self.sample.runs

    @property
    def response(self) -> Response:
        return self.sample.response

    @property
    def columns(self) -> IntArray:
        """The coded columns that the candidates are made of, in rising order."""
        return np.sort(self.positions[self.candidates.effects.is_main])

    @property
    def curved(self) -> list[str]:
        """The factors whose squares are among the effects."""
        effects = self.effects
        return [effects.factors[j] for j in effects.parents[effects.is_square, 0]]

    def build(self, runs: IntArray, which: Any = slice(None)) -> FloatArray:
        """Return some runs of some candidates, in coded units."""
        return self.effects.build(self.runs.coded[runs], self.positions[which])

    def observed(self, error_model: ErrorModel) -> Problem:
        """Drop the outliers and average the readings. No candidate moves."""
        runs, response = self.runs.observed(self.response, error_model)
        return self if runs is self.runs else self.on(runs, response)

    def on(self, runs: Runs, response: Response) -> Problem:
        """Make the same candidates of other runs, or for another response."""
        offered = self.candidates.effects
        coded = runs.coded[:, self.positions[offered.is_main]]
        candidates = build_candidates(offered, coded, response, runs.blocks)
        candidates = _force(candidates, self.candidates.forced)
        sample = replace(self.sample, runs=runs, response=response)
        return replace(self, sample=sample, candidates=candidates)

    def name(self, effect: int) -> str:
        return self.effects.names[self.positions[effect]]

    def place(self, model: Iterable[int]) -> IntArray:
        """Return where a model's effects stand in `effects`, in rising order."""
        return np.sort(self.positions[list(model)])

    def keys(self, model: Iterable[int]) -> list[Effect]:
        return self.effects.keys(self.positions[list(model)].tolist())

    def find(self, keys: Sequence[Effect]) -> Model:
        """Undo `keys`."""
        places = self.effects.places(keys)
        order = np.argsort(self.positions)
        return tuple(order[self.positions.searchsorted(places, sorter=order)].tolist())

    def name_model(self, model: Iterable[int]) -> list[str]:
        names = self.effects.names
        return [names[i] for i in self.place(model).tolist()]

    def per_column(self, values: FloatArray) -> FloatArray:
        """Spread one value per factor over the table's columns, 0 for an unused one."""
        spread = np.zeros(len(self.effects.factors))
        spread[self.used] = values
        return spread


def worth_trying(sample: Sample, effects: Effects, interactions: bool) -> BoolArray:
    """Mark the effects that a selector chooses among."""
    wanted = interactions | ~effects.is_interaction
    if sample.is_table:
        wanted &= ~repeats_its_parents(effects, sample.runs.coded)
    return wanted


def prepare_problem(
    sample: Sample,
    effects: Effects,
    wanted: BoolArray,
    columns: IntArray,
    shortlist: list[str] | None = None,
) -> Problem:
    """Make candidates of the `wanted` effects of some coded columns."""
    runs = sample.runs
    used = np.unique(effects.owner[columns])
    columns = _order_columns(effects, runs.coded, columns, sample.response.unit)
    offered, positions = effects.restrict(columns, wanted)
    whole = np.array_equal(columns, np.arange(runs.coded.shape[1]))
    coded = runs.coded if whole else runs.coded[:, columns]
    candidates = build_candidates(offered, coded, sample.response, runs.blocks)
    forced = np.flatnonzero(np.isin(columns, sample.forced)).tolist()
    return Problem(
        effects, sample, _force(candidates, forced), used, positions, shortlist
    )


def prepare_under(
    problem: Problem, error_model: ErrorModel, effects: Effects
) -> Problem:
    """Prepare all these effects on the scale and the runs of an error model."""
    runs, response = problem.runs.observed(problem.response, error_model)
    response = error_model.response(response)
    sample = replace(problem.sample, runs=runs, response=response, force=[])
    wanted = worth_trying(sample, effects, True)
    return prepare_problem(sample, effects, wanted, problem.columns, problem.shortlist)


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


def warn_of_lost_factors(problem: Problem) -> None:
    """Say which main effects the blocks or the other forced columns determine."""
    candidates = problem.candidates
    effects = problem.candidates.effects
    if lost := np.flatnonzero(candidates.confounded & effects.is_main).tolist():
        warn(
            Message(
                "Confounded with the blocks, so these ",
                RUNS,
                f" say nothing of it: {quoted(problem.name_model(lost))}.",
            )
        )
    if not (force := problem.sample.force):
        return
    kept = problem.used[list(candidates.factors([*candidates.forced, *lost]))]
    if skipped := np.setdiff1d(np.intersect1d(force, problem.used), kept).tolist():
        names = [problem.effects.factors[int(j)] for j in skipped]
        warn(
            Message(
                "Not forced, because determined by the other columns in ",
                Argument("force"),
                f": {quoted(names)}.",
            )
        )


def _order_columns(
    effects: Effects, coded: FloatArray, columns: IntArray, y: FloatArray
) -> IntArray:
    """Sort some coded columns by factor, with levels in an order free of names.

    Draws and tie-breaks go by position, so renaming a level must not move it.
    """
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
