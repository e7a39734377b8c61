"""Turn a user's table, response and `force` into candidates for selection."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._typing import FloatArray, IntArray, Model
from .._validation import check_list, quoted, warn
from ..design._candidates import Candidates, build_candidates
from ..design._effects import effect_names, effect_positions
from ..regression._least_squares import independent_model
from ..tables._coding import Coding, apply_coding, is_used
from ..tables._response import Response
from ..tables._table import Table, find_column


@dataclass(frozen=True)
class Experiment:
    """The candidates, which omit unused columns, and the way back to the table.

    Attributes
    ----------
    coded : (n_runs, n_columns)
    used
        The table's column for each factor of the candidates.
    positions
        For each candidate, its position among all effects of the table.
    names
        The names of all effects of the table.
    """

    coded: FloatArray
    candidates: Candidates
    used: IntArray
    positions: IntArray
    names: list[str]

    def name(self, effect: int) -> str:
        return self.names[self.positions[effect]]

    def name_model(self, model: Iterable[int]) -> list[str]:
        return [self.name(effect) for effect in sorted(model)]

    def per_column(self, values: FloatArray) -> FloatArray:
        """Spread one value per factor over the table's columns, 0 for an unused one."""
        spread = np.zeros(self.coded.shape[1])
        spread[self.used] = values
        return spread


def prepare_experiment(
    table: Table,
    coding: dict[str, Coding],
    response: Response,
    interactions: bool,
    force: list[int],
) -> Experiment:
    coded = apply_coding(coding, table)
    used = np.flatnonzero([is_used(rule) for rule in coding.values()])
    factors = coded if len(used) == len(coding) else coded[:, used]
    candidates = build_candidates(factors, response, interactions)

    wanted = np.flatnonzero(np.isin(used, force)).tolist()
    forced = independent_model(candidates, wanted, candidates.max_size)
    if skipped := [table.names[used[j]] for j in wanted if j not in forced]:
        warn(
            f"Not forced, because determined by the other columns in force: "
            f"{quoted(skipped)}."
        )
    positions = effect_positions(used[candidates.parents], len(coding))
    names = effect_names(table.names)
    return Experiment(coded, _force(candidates, forced), used, positions, names)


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
    for factor in forced:
        leader[leader == leader[factor]] = factor
    return replace(candidates, leader=leader, forced=forced)
