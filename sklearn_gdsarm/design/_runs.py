"""The runs of an experiment in coded form, before any effect is built."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._typing import FloatArray, IntArray
from ..tables._coding import Coding, apply_coding, code_blocks, number_plots
from ..tables._response import Response, make_response
from ..tables._table import Table
from ._blocks import Blocks, make_blocks
from ._effects import Effects, list_mains
from ._error_model import ErrorModel
from ._knots import Knots, find_knots
from ._plots import Plots, same_settings
from ._scan import PairScan


@dataclass(frozen=True)
class Runs:
    """`coded` has a row for each run, and the coded columns of `coding`.

    `whole_plots` are those that a column names.
    """

    coding: dict[str, Coding]
    coded: FloatArray
    blocks: Blocks
    whole_plots: Plots | None = None

    @cached_property
    def plots(self) -> Plots:
        """The whole plots; or else the repeats, within blocks if most are there."""
        if self.whole_plots or self.repeats.are_mostly_repeats or not self.blocks.df:
            return self.whole_plots or self.repeats
        return same_settings(self.coded)

    @cached_property
    def mains(self) -> Effects:
        return list_mains(self.coding)

    @cached_property
    def pair_scan(self) -> PairScan:
        return PairScan(self.coded, self.mains.owner)

    @cached_property
    def knots(self) -> Knots:
        return find_knots(self.coded)

    def plots_under(self, error_model: ErrorModel) -> Plots | None:
        """Named whole plots always count; repeats only with a variance ratio."""
        return self.plots if error_model.ratio or self.whole_plots else None

    @cached_property
    def repeats(self) -> Plots:
        """The groups of runs with the same settings, block and whole plot."""
        tables = [self.coded, self.blocks.columns.round(9)]
        if self.whole_plots:
            tables.append(1.0 * self.whole_plots.groups[:, None])
        return same_settings(*tables)

    def units(self, error_model: ErrorModel) -> IntArray:
        """Give each row the number of the observation that it is part of, or -1."""
        trusted = error_model.trusted(len(self.coded))
        groups = (
            self.repeats.groups if error_model.averaged else np.arange(len(trusted))
        )
        numbers = np.full(len(trusted), -1)
        numbers[trusted] = Plots.of(groups[trusted]).groups
        return numbers

    def observed(
        self, response: Response, error_model: ErrorModel
    ) -> tuple[Runs, Response]:
        """Drop the outliers, and average the readings. y keeps its scale."""
        if not error_model.outliers and not error_model.averaged:
            return self, response
        units = self.units(error_model)
        kept = np.flatnonzero(units >= 0)
        first = kept[np.unique(units[kept], return_index=True)[1]]
        totals = np.bincount(units[kept], response.values[kept])
        plots = self.whole_plots and Plots.of(self.whole_plots.groups[first])
        runs = Runs(self.coding, self.coded[first], self.blocks.take(first), plots)
        means = make_response(totals / np.bincount(units[kept]))
        return runs, replace(means, step=0.0 if means.is_constant else response.step)


def code_runs(coding: dict[str, Coding], table: Table) -> Runs:
    blocks = make_blocks(code_blocks(coding, table))
    numbers = number_plots(coding, table)
    plots = None if numbers is None else Plots(numbers)
    return Runs(coding, apply_coding(coding, table), blocks, plots)
