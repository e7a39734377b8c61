"""A user's design, as a simulation sees it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._limits import MAX_FACTORS, check_limit
from .._typing import FloatArray, IntArray
from ..design._curvature import curved_factors
from ..design._effects import Effects, list_effects
from ..design._runs import Runs, code_runs
from ..tables._coding import check_width, is_used, learn_coding
from ..tables._labels import dates_as_text, level_numbers
from ..tables._table import Table, find_column, find_columns, read_table


@dataclass(frozen=True)
class Design:
    """A design with all its possible effects.

    Attributes
    ----------
    factors
        The columns that are not blocks.
    numbers : (n_runs, n_columns)
        Coded values; for labels and blocks, the levels' numbers from 0.
    """

    table: Table
    runs: Runs
    effects: Effects
    factors: IntArray
    numbers: FloatArray

    def for_selectors(self) -> Any:
        """Return the coded design, with labels and blocks as they were given."""
        rules = self.runs.coding.values()
        return self.table.like(
            [
                self.table.column(j).copy()
                if "levels" in rule
                else self.numbers[:, j].copy()
                for j, rule in enumerate(rules)
            ]
        )


def code_design(
    design: Any, categorical: Any, block: Any, whole_plot: Any = None
) -> Design:
    """Read a design, all of whose columns must be blocks or factors that vary."""
    table = read_table(design)
    check_limit(len(table.names), MAX_FACTORS, "Factors in X", "Drop some columns.")
    coding = learn_coding(
        table,
        find_columns("categorical", categorical, table.names),
        find_columns("block", block, table.names),
        None
        if whole_plot is None
        else find_column("whole_plot", whole_plot, table.names),
    )
    check_width(coding, table.n_runs, MAX_FACTORS)
    runs = code_runs(coding, table)
    effects = list_effects(coding, curved_factors(coding, runs.coded, True))
    numbers = np.empty((table.n_runs, len(coding)), order="F")
    for j, (name, rule) in enumerate(coding.items()):
        if "levels" in rule:
            values = dates_as_text(table.column(j))
            numbers[:, j] = level_numbers(rule["levels"], values, name)
        elif runs.whole_plots and rule["kind"] == "whole_plot":
            numbers[:, j] = runs.whole_plots.groups
        elif is_used(rule):
            numbers[:, j] = runs.coded[:, effects.mains_of([j])[0]]
        else:
            raise ValueError(
                f"Column {name!r} of the design is no factor ({rule['kind']}). Drop it."
            )
    return Design(table, runs, effects, np.flatnonzero(effects.widths), numbers)
