"""Turn a user's table, response and `force` into candidates for selection."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._typing import FloatArray, IntArray, Model
from .._validation import check_list, quoted, warn
from ..design._candidates import Candidates, build_candidates
from ..design._effects import Effects
from ..regression._least_squares import independent_model
from ..tables._coding import Coding, is_used
from ..tables._response import Response
from ..tables._table import Table, find_column


@dataclass(frozen=True)
class Experiment:
    """The candidates, which omit unused columns, and the way back to the table.

    Attributes
    ----------
    effects
        All effects of the table.
    coded : (n_runs, n_coded)
    used
        The table's column for each factor of the candidates.
    positions
        For each candidate, its position in `effects`.
    """

    effects: Effects
    coded: FloatArray
    candidates: Candidates
    used: IntArray
    positions: IntArray

    def name(self, effect: int) -> str:
        return self.effects.names[self.positions[effect]]

    def place(self, model: Iterable[int]) -> IntArray:
        """Return where a model's effects stand in `effects`, in rising order."""
        return np.sort(self.positions[list(model)])

    def name_model(self, model: Iterable[int]) -> list[str]:
        names = self.effects.names
        return [names[i] for i in sorted(self.positions[list(model)].tolist())]

    def per_column(self, values: FloatArray) -> FloatArray:
        """Spread one value per factor over the table's columns, 0 for an unused one."""
        spread = np.zeros(len(self.effects.factors))
        spread[self.used] = values
        return spread


def prepare_experiment(
    effects: Effects,
    coded: FloatArray,
    coding: dict[str, Coding],
    response: Response,
    interactions: bool,
    force: list[int],
) -> Experiment:
    used = np.flatnonzero([is_used(rule) for rule in coding.values()])
    columns = np.array(effects.mains_of(used), dtype=np.intp)
    offered, positions = effects.restrict(columns, interactions)
    whole = np.array_equal(columns, np.arange(coded.shape[1]))
    candidates = build_candidates(
        offered, coded if whole else coded[:, columns], response
    )

    wanted = np.flatnonzero(np.isin(used, force)).tolist()
    forced = independent_model(
        candidates, offered.mains_of(wanted), candidates.max_size
    )
    if skipped := [
        offered.factors[j] for j in wanted if j not in candidates.factors(forced)
    ]:
        warn(
            f"Not forced, because determined by the other columns in force: "
            f"{quoted(skipped)}."
        )
    return Experiment(effects, coded, _force(candidates, forced), used, positions)


def find_forced_columns(force: Any, table: Table) -> list[int]:
    """Return the indices of the columns that `force` names."""
    if force is None:
        return []
    items = check_list("force", force, "a list of column names or indices")
    columns = sorted({find_column("force", item, table.names) for item in items})
    if len(columns) > table.n_runs - 2:
        raise ValueError(
            f"force holds {len(columns)} columns, but {table.n_runs} runs can fit at "
            f"most {table.n_runs - 2} effects. Force fewer columns."
        )
    return columns


def _force(candidates: Candidates, forced: Model) -> Candidates:
    """Put these main effects in every model, each at the head of its aliases."""
    leader = candidates.leader.copy()
    for effect in forced:
        leader[leader == leader[effect]] = effect
    return replace(candidates, leader=leader, forced=forced)
