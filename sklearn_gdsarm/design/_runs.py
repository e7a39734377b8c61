"""The runs of an experiment in coded form, before any effect is built."""

from dataclasses import dataclass
from functools import cached_property

from .._typing import FloatArray
from ..tables._coding import Coding, apply_coding, code_blocks, number_plots
from ..tables._table import Table
from ._blocks import Blocks, make_blocks
from ._plots import Plots, same_settings
from ._view import View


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

    def plots_under(self, view: View) -> Plots | None:
        """Named whole plots always count; repeats only if the view has a ratio."""
        return self.plots if view.ratio or self.whole_plots else None

    @cached_property
    def repeats(self) -> Plots:
        """The groups of runs with the same settings in the same block."""
        return same_settings(self.coded, self.blocks.columns.round(9))


def code_runs(coding: dict[str, Coding], table: Table) -> Runs:
    blocks = make_blocks(code_blocks(coding, table))
    numbers = number_plots(coding, table)
    plots = None if numbers is None else Plots(numbers)
    return Runs(coding, apply_coding(coding, table), blocks, plots)
